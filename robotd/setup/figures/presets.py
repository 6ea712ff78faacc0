"""Common gearmotors.

The TT's figures are those of Adafruit's product 3777, second-hand; some shops state 200 rpm and
half the torque. The 520s' are Yahboom's, for its MD520Z19, Z30 and Z56. Pololu's come from its
"37D Metal Gearmotors" datasheet, revision 1.2, and its product 5215.
"""

from typing import NamedTuple


class Preset(NamedTuple):
    name: str
    rated_volts: float
    free_speed_rpm: float
    stall_torque_nm: float
    counts_per_rev: float | None  # of the encoder that it is sold with

    @property
    def label(self) -> str:
        return f"{self.name}, {self.rated_volts:g} V, {self.free_speed_rpm:g} rpm"

    @property
    def values(self) -> dict[str, object]:
        return {
            "motors.rated_volts": self.rated_volts,
            "motors.free_speed_rpm": self.free_speed_rpm,
            "motors.stall_torque_nm": self.stall_torque_nm,
        }


PRESETS = (
    Preset("Yellow TT, 1:48", 6.0, 250.0, 0.078, None),
    Preset("520 kit motor, 1:19", 12.0, 550.0, 0.30, 836.0),
    Preset("520 kit motor, 1:30", 12.0, 333.0, 0.47, 1320.0),
    Preset("520 kit motor, 1:56", 12.0, 205.0, 0.81, 2464.0),
    Preset("Pololu 37D, 19:1", 12.0, 530.0, 0.83, 1200.0),
    Preset("Pololu 37D, 30:1", 12.0, 330.0, 1.37, 1920.0),
    Preset("Pololu 37D, 50:1", 12.0, 200.0, 2.06, 3200.0),
    Preset("Pololu micro metal (N20 size) HPCB, 75:1", 12.0, 450.0, 0.098, 909.7),
)
# For motors without a label: the middle of what is sold in each size.
BY_LOOK = (
    Preset("A plastic gearbox, often yellow", 6.0, 250.0, 0.078, None),
    Preset("A tiny open metal gearbox, 12 mm wide", 6.0, 300.0, 0.12, None),
    Preset("A round metal gearbox, 20 to 25 mm across", 12.0, 300.0, 0.35, None),
    Preset("A round metal gearbox, 33 to 37 mm across", 12.0, 330.0, 0.7, None),
)
