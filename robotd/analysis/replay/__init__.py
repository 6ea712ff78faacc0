"""Pitch filters run over an IMU log, and the picture of that."""

from robotd import old_names

__getattr__ = old_names(__name__)
