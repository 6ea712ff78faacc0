"""Drives: one file for each family of motor drivers, and the ways to turn them off."""

BUILT_IN = {
    "tb6612": "robotd.hardware.drives.gpio:TB6612",
    "l298n": "robotd.hardware.drives.gpio:L298N",
    "drv8833": "robotd.hardware.drives.gpio:DRV8833",
    "drv8871": "robotd.hardware.drives.gpio:DRV8871",
    "mx1508": "robotd.hardware.drives.gpio:MX1508",
    "bts7960": "robotd.hardware.drives.gpio:BTS7960",
    "cytron": "robotd.hardware.drives.gpio:CYTRON",
    "l293d": "robotd.hardware.drives.gpio:L293D",
    "drv8835": "robotd.hardware.drives.gpio:DRV8835",
    "adafruit_motor_hat": "robotd.hardware.drives.pca9685:ADAFRUIT",
    "waveshare_motor_hat": "robotd.hardware.drives.pca9685:WAVESHARE",
    "balboa": "robotd.hardware.drives.balboa:BALBOA",
    "stepper": "robotd.hardware.drives.stepper:STEPPER",
}
