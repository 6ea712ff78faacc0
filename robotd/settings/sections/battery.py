"""The battery."""

from typing import Annotated, Literal

from robotd.settings.fields import Section, about

Chemistry = Literal["auto", "lithium", "lifepo4", "nimh", "alkaline", "lead", "other"]


class BatterySettings(Section, frozen=True):
    """The motors' supply."""

    volts: Annotated[float, about("Usual voltage; the gains are stated at it", 3, 60)] = 11.8
    monitor: Annotated[
        Literal["none", "ina219", "ina226", "driver"],
        about("On the IMU's bus; `driver` if the motor driver measures it, as a Balboa does"),
    ] = "none"
    address: Annotated[int, about("The monitor's I2C address", 0x08, 0x77)] = 0x40
    warn_volts: Annotated[
        Annotated[float, about("", 0, 60)] | None,
        about("Warn below this; `null` suits `chemistry`", live=True),
    ] = None
    cutoff_volts: Annotated[
        Annotated[float, about("", 0, 60)] | None,
        about("With a monitor, stop after 2 s below this; `null` suits `chemistry`", live=True),
    ] = None
    chemistry: Annotated[
        Chemistry,
        about("The kind of cells; `auto` assumes lithium if `volts` could be that", live=True),
    ] = "auto"
