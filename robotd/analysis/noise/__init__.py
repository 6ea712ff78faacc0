"""Sensor noise, measured from a log or from the IMU itself."""

from robotd import old_names

__getattr__ = old_names(__name__)
