"""Simulated twins of the IMUs, register by register: one file for each family."""
