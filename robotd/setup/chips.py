"""Which of the addresses that answer on the I2C bus are parts that robotd knows."""

import contextlib
from typing import NamedTuple

from msgspec.structs import replace

from robotd.errors import HardwareError
from robotd.hardware.battery import BatteryMonitor, identify_monitor
from robotd.hardware.board import I2cBus
from robotd.hardware.imu.chip import Chip
from robotd.parts.imu import AUTO, families
from robotd.settings.schema import BatterySettings, ImuSettings

_MONITOR_ADDRESSES = range(0x40, 0x50)


class Monitor(NamedTuple):
    address: int
    chip: str
    volts: float


def find_imus(bus: I2cBus, imu: ImuSettings, answering: list[int]) -> list[Chip]:
    """The likeliest first. A clock chip such as the DS3231 also answers at 0x68."""
    found = []
    usual = (address for _, part in families() for address in part.addresses)
    for address in dict.fromkeys((imu.address, *usual)):
        if address not in answering:
            continue
        for family in dict.fromkeys((imu.chip, AUTO)):  # the IMU may have been changed
            chip = Chip(bus, replace(imu, address=address, chip=family))
            with contextlib.suppress(HardwareError):
                chip.identify()
                found.append(chip)
                break
    return sorted(found, key=lambda chip: not chip.recognised)


def find_monitors(bus: I2cBus, answering: list[int]) -> list[Monitor]:
    found = []
    for address in (address for address in answering if address in _MONITOR_ADDRESSES):
        with contextlib.suppress(OSError):
            chip = identify_monitor(bus, address)
            monitor = BatteryMonitor(
                bus, replace(BatterySettings(), address=address, monitor=chip), []
            )
            monitor.poll(0.0)
            if monitor.volts is not None:
                found.append(Monitor(address, chip, monitor.volts))
    return found
