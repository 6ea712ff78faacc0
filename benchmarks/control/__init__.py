"""Benchmarks of how simulated robots stand, drive and stop."""
