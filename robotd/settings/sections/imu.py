"""The IMU."""

from typing import Annotated, Literal

from robotd.parts.imu import AUTO, IMUS
from robotd.settings.fields import Section, about

Axis = Literal["+x", "-x", "+y", "-y", "+z", "-z"]


class ImuSettings(Section, frozen=True):
    """The motion sensor and how it is mounted."""

    bus: Annotated[int, about("I2C bus number", 0, 255)] = 1
    address: Annotated[int, about("I2C address; `robotd setup` finds it", 0x08, 0x77)] = 0x68
    forward: Annotated[Axis, about("The chip's axis that points forward")] = "+x"
    up: Annotated[Axis, about("The chip's axis that points up")] = "+z"
    gyro_range_dps: Annotated[Literal[500, 1000, 2000], about("Gyro full scale, °/s")] = 1000
    accel_range_g: Annotated[Literal[2, 4, 8, 16], about("Accelerometer full scale, g")] = 8
    lowpass_hz: Annotated[Literal[188, 98, 42, 20, 10], about("The chip's low-pass filter")] = 98
    chip: Annotated[str, about("Which IMU; `auto` asks the chip", parts=IMUS, also=(AUTO,))] = AUTO
