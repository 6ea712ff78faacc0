"""How a family of IMUs describes itself. The daemon, setup, doctor and tune all work from this."""

import contextlib
import math
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from typing import NamedTuple, Protocol

import msgspec

from robotd.errors import ConfigError
from robotd.parts.registry import Registry

AUTO = "auto"


class Write(NamedTuple):
    register: int
    value: int
    wait_s: float = 0.0  # before the next transfer


class Range(NamedTuple):
    code: int
    counts: float  # for 1 °/s, or for 1 g


class Filter(NamedTuple):
    code: int
    rate_hz: float  # how often the chip has a new sample
    delay_s: float | None = None  # the gyro's; None where the maker does not give it


class Mode(NamedTuple):
    """What the chip is really set to."""

    gyro_range_dps: int
    accel_range_g: int
    lowpass_hz: int
    gyro: Range
    accel: Range
    filter: Filter

    @property
    def delay_s(self) -> float:
        """From a movement to its reading. On average a sample is half a period old."""
        stated_s = self.filter.delay_s
        filter_s = usual_delay_s(self.lowpass_hz) if stated_s is None else stated_s
        return filter_s + 0.5 / self.filter.rate_hz


class Choices(Protocol):
    """The `imu` section of the settings."""

    @property
    def chip(self) -> str: ...
    @property
    def address(self) -> int: ...
    @property
    def gyro_range_dps(self) -> int: ...
    @property
    def accel_range_g(self) -> int: ...
    @property
    def lowpass_hz(self) -> int: ...


class Imu(msgspec.Struct, frozen=True, kw_only=True):
    """Chips that are read in the same way. Describing them transfers nothing."""

    title: str
    addresses: tuple[int, ...]
    id_register: int
    chips: Mapping[int, str]  # names, by what `id_register` holds; the usual one first
    gyro_ranges: Mapping[int, Range]  # by full scale in °/s
    accel_ranges: Mapping[int, Range]  # by full scale in g
    filters: Mapping[int, Filter]  # by the gyro's bandwidth in Hz
    # From the mode and the chip's identity: the writes that take it from any state to measuring.
    startup: Callable[[Mode, int], Sequence[Write]]
    # A register that `startup` sets before any other setting, to neither 0x00 nor 0xFF, and that
    # a reset changes. Its last value is read back to tell that the chip has kept them all.
    witness: int
    bursts: tuple[tuple[int, int], ...]  # the first register and the length of each read
    layout: str  # a `struct` format that takes six counts from the bursts' bytes
    twin: str  # "module:Class", a robotd.sim.imu.twin.Twin
    gyro_first: bool = False
    signs: tuple[int, int, int] = (1, 1, 1)  # that make both sensors' X, Y and Z right-handed
    blank: bytes = b""  # the frame of a chip that is not measuring, if it is not all zeros
    # The register that can hide `id_register`, and its values that do. Writing 0 brings it back.
    banks: tuple[int, tuple[int, ...]] | None = None
    refused: Mapping[int, str] = {}  # look-alikes that would be misread, named by identity
    has_clones: bool = False  # an unknown chip at one of its addresses is taken for one of these
    notes: Mapping[int, str] = {}  # said at the start, by identity
    caution: str = ""  # doctor's warning: a sentence on the risk, then the remedy
    aliases: tuple[str, ...] = ()  # further names for `imu.chip`

    @property
    def frame_bytes(self) -> int:
        return sum(length for _, length in self.bursts)

    def mode(self, wanted: Choices) -> Mode:
        """The nearest that the chip has."""
        dps = _nearest(self.gyro_ranges, wanted.gyro_range_dps)
        g = _nearest(self.accel_ranges, wanted.accel_range_g)
        hz = _nearest(self.filters, wanted.lowpass_hz)
        return Mode(dps, g, hz, self.gyro_ranges[dps], self.accel_ranges[g], self.filters[hz])


IMUS = Registry("robotd.imus", "robotd.hardware.imu", Imu)


def usual_delay_s(bandwidth_hz: float) -> float:
    """An estimate: a second-order low-pass, and a millisecond for the stages before it."""
    return 0.001 + 0.25 / bandwidth_hz


def families() -> Iterator[tuple[str, Imu]]:
    """Each is loaded only when it is reached. A broken plug-in must not hide the others."""
    for name in IMUS.built_in:
        yield name, IMUS[name]
    for name in IMUS.plug_ins():
        with contextlib.suppress(ConfigError):
            yield name, IMUS[name]


def expected(wanted: Choices) -> str:
    """The family to assume without asking the chip: with `auto`, the first that has its address."""
    if wanted.chip != AUTO:
        return wanted.chip
    at_home = (name for name, part in families() if wanted.address in part.addresses)
    return next(at_home, next(iter(IMUS.built_in)))


def mode_of(wanted: Choices) -> Mode:
    return IMUS[expected(wanted)].mode(wanted)


def _nearest(offered: Iterable[int], wanted: int) -> int:
    """By ratio. Of two that are as near, the larger."""
    return min(offered, key=lambda each: (round(abs(math.log(each / wanted)), 6), -each))
