"""The Raspberry Pi itself: its pins, PWM, encoder counters and I2C bus."""

from robotd import old_names

__getattr__ = old_names(__name__)
