"""Drives: one file for each family of motor drivers, and the ways to turn them off."""
