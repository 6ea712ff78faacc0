"""Running a law that is not robotd's own: loading it, timing it and recording its state."""
