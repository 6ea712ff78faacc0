"""Which chip answers at an address."""

from functools import cache, partial
from typing import NamedTuple

from robotd.errors import HardwareError
from robotd.hardware.board import I2cBus
from robotd.hardware.i2c import SDA_HELD_LOW, held_low, retried
from robotd.parts.imu import AUTO, IMUS, Imu, families


class Identity(NamedTuple):
    family: str
    chip_id: int


def recognise(bus: I2cBus, address: int, stated: str, where: str) -> Identity:
    """`stated` is `imu.chip`. Raises OSError if nothing answers, HardwareError for a wrong chip."""
    found = _search(bus, address, stated)
    other = _search(bus, address, AUTO) if found is None and stated != AUTO else None
    if other and (name := IMUS[other.family].chips.get(other.chip_id)):
        raise HardwareError(
            f"imu.chip is {stated}, but the chip at {where} is the {name}. "
            f"Set imu.chip to {other.family}."
        )
    if found is None:
        raise HardwareError(
            f"the chip at {where} is no IMU that robotd knows (imu.chip is {stated}), so it is "
            "left alone. Check imu.address and imu.chip: `robotd setup` finds both."
        )
    if name := IMUS[found.family].refused.get(found.chip_id):
        raise HardwareError(
            f"the chip at {where} answers like the {name}, which robotd would misread. Use an IMU "
            "from docs/imus.md, or set imu.chip if it is one of those."
        )
    return found


def _search(bus: I2cBus, address: int, stated: str) -> Identity | None:
    """The surest signs first. An MPU is found by one read, before another family is loaded."""

    @cache
    def read(register: int) -> int:
        return retried(partial(bus.read_byte_data, address, register))

    def knows(part: Imu) -> bool:
        return read(part.id_register) in {*part.chips, *part.refused}

    at_home, elsewhere = [], []
    for name, part in families() if stated == AUTO else [(stated, IMUS[stated])]:
        if address not in part.addresses:
            elsewhere.append((name, part))
        elif knows(part):
            return Identity(name, read(part.id_register))
        else:
            at_home.append((name, part))
    if held_low(bus):
        raise HardwareError(SDA_HELD_LOW)
    for name, part in at_home:
        # Another program may have left it on another bank of registers.
        if part.banks and (bank := read(part.banks[0])) in part.banks[1]:
            select = partial(bus.write_byte_data, address, part.banks[0])
            retried(partial(select, 0))
            read.cache_clear()
            if knows(part):
                return Identity(name, read(part.id_register))
            retried(partial(select, bank))
    for name, part in at_home:
        if part.has_clones:
            return Identity(name, read(part.id_register))
    for name, part in elsewhere:  # behind an address translator
        if knows(part):
            return Identity(name, read(part.id_register))
    return None
