"""Logs that a sketch printed for people to read: a label before each value, not a header."""
