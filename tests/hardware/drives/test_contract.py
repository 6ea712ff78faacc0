"""Every built-in drive, and each wiring that changes how one works, passes the contract."""

from robotd.contracts.drive import DriveContract
from robotd.parts.drive import DRIVES

TIED_HIGH = {"motors.left.pwm": None, "motors.right.pwm": None}
WIRINGS = {name: (name, {}) for name in DRIVES.built_in} | {
    "l298n_on_four_wires": ("l298n", TIED_HIGH),
    "tb6612_with_pwm_tied_high": ("tb6612", TIED_HIGH),
    "cytron_with_two_sleep_pins": ("cytron", {"motors.standby": [22, 23]}),
    "hat_on_m4_and_m3": (
        "adafruit_motor_hat",
        {"motors.left.channel": 4, "motors.right.channel": 3, "motors.address": 0x61},
    ),
}
for _name, (_driver, _values) in WIRINGS.items():
    globals()[f"Test_{_name}"] = type(
        _name, (DriveContract,), {"driver": _driver, "values": _values}
    )
