"""Drives: one file for each family of motor drivers, and the ways to turn them off."""

BUILT_IN = {
    "tb6612": "robotd.hardware.drives.gpio:TB6612",
    "l298n": "robotd.hardware.drives.gpio:L298N",
    "drv8833": "robotd.hardware.drives.gpio:DRV8833",
    "drv8871": "robotd.hardware.drives.gpio:DRV8871",
    "mx1508": "robotd.hardware.drives.gpio:MX1508",
    "bts7960": "robotd.hardware.drives.gpio:BTS7960",
    "cytron": "robotd.hardware.drives.gpio:CYTRON",
}
