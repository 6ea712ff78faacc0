"""Simulated twins of the drives: one file for each family."""
