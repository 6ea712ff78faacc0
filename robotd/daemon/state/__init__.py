"""What the daemon keeps in files: the calibration, the settings, the hold and the lock."""
