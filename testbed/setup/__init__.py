"""A simulated person at a terminal, who answers `robotd setup`."""
