"""Which of the addresses that answer on the I2C bus are parts that robotd knows."""

import contextlib
from typing import NamedTuple

from msgspec.structs import replace

from robotd.errors import HardwareError
from robotd.hardware.battery import BatteryMonitor, identify_monitor
from robotd.hardware.board import I2cBus
from robotd.hardware.imu.mpu6050 import ADDRESSES, GENUINE, RELATIVES, Mpu6050
from robotd.settings.schema import BatterySettings, ImuSettings

_MONITOR_ADDRESSES = range(0x40, 0x50)


class Monitor(NamedTuple):
    address: int
    chip: str
    volts: float


def find_imus(bus: I2cBus, imu: ImuSettings, answering: list[int]) -> list[Mpu6050]:
    """The likeliest first. A clock chip such as the DS3231 also answers at 0x68."""
    found = []
    for address in dict.fromkeys((imu.address, *ADDRESSES)):
        if address in answering:
            chip = Mpu6050(bus, replace(imu, address=address))
            with contextlib.suppress(HardwareError):
                chip.identify()
                if address in ADDRESSES or _is_known(chip):
                    found.append(chip)
    return sorted(found, key=_is_known, reverse=True)


def _is_known(chip: Mpu6050) -> bool:
    return chip.chip_id == GENUINE or chip.chip_id in RELATIVES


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
