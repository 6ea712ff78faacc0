"""Tuning for steppers, whose gains follow from the robot's body alone."""
