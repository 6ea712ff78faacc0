"""The current in a brushed motor, solved exactly between one PWM edge and the next.

Currents are given times the winding's resistance, so they are in volts.
"""

from bisect import insort
from math import exp, floor, inf, log
from operator import itemgetter

from testbed.standins import STEP_S
from testbed.standins.motors.bridge import COAST, Channel

DIODES_VOLTS = 1.4
AVERAGED_HZ = 5000.0  # from here up the ripple is small, and a cycle's mean stands for it
_TIME = itemgetter(0)


class Winding:
    """A plain pin acts when it is written, and a new duty from the next PWM cycle."""

    def __init__(self, channel: Channel, levels: list[float], lag_s: float, phase: float):
        self.current = 0.0
        self._channel = channel
        self._lag_s, self._phase, self._hz = lag_s, phase, 1.0
        self._asked = [1.0 if pin is None else levels[pin] for pin in channel.pins]
        self._levels = self._asked.copy()
        self._changes: list[tuple[float, int, float]] = []  # when, which pin, and its level
        self._plan()

    def set_pin(self, time_s: float, pin: int, level: float, hz: float) -> None:
        if hz:
            self._hz = hz
            time_s = (floor(time_s * hz + self._phase) + 1 - self._phase) / hz
        for index, wired in enumerate(self._channel.pins):
            if wired == pin:
                self._asked[index] = level
                if not hz:  # it overrides a duty that has yet to start
                    self._changes = [
                        change
                        for change in self._changes
                        if change[1] != index or change[0] <= time_s
                    ]
                insort(self._changes, (time_s, index, level), key=_TIME)

    @property
    def powered(self) -> bool:
        """Whether the pins, as last written, drive the motor."""
        return any(polarity for _, polarity in self._channel.pattern(self._asked))

    def _plan(self) -> None:
        """For each part of a cycle: its end, its polarity and the share of it that coasts."""
        pattern = self._channel.pattern(self._levels)
        if self._hz < AVERAGED_HZ:
            self._parts = [(end, state or 0, state is COAST) for end, state in pattern]
            return
        start = polarity = coasting = 0.0
        for end, state in pattern:
            polarity += (end - start) * (state or 0)
            coasting += (end - start) * (state is COAST)
            start = end
        self._parts = [(1.0, polarity, coasting)]

    def run(self, time_s: float, volts: float, emf: float) -> tuple[float, float]:
        """Advance by STEP_S. Gives the mean current in the winding, and from the battery."""
        changes, hz, lag_s, current = self._changes, self._hz, self._lag_s, self.current
        chip_drop = self._channel.chip.drop_volts
        end_s = time_s + STEP_S - 1e-9
        charge = drawn = 0.0
        while time_s < end_s:
            if changes and changes[0][0] <= time_s + 1e-9:
                while changes and changes[0][0] <= time_s + 1e-9:
                    _, index, self._levels[index] = changes.pop(0)
                self._plan()
            parts = self._parts
            if len(parts) == 1:
                (_, polarity, coasting), span_s = parts[0], inf
            else:
                phase = (time_s * hz + self._phase + 1e-6) % 1.0
                for until, polarity, coasting in parts:  # noqa: B007
                    if until > phase:
                        break
                span_s = (until - phase + 1e-6) / hz
            stop_s = changes[0][0] if changes and changes[0][0] < end_s else end_s + 1e-9
            if time_s + span_s > stop_s:
                span_s = stop_s - time_s

            # While it coasts, the current can only go on through the diodes, into the battery.
            drop = chip_drop + coasting * (volts + DIODES_VOLTS - chip_drop)
            urge = polarity * volts - emf
            if current or not -drop <= urge <= drop:
                way = 1.0 if (current or urge) > 0.0 else -1.0
                goal = urge - way * drop
                after = goal + (current - goal) * exp(-span_s / lag_s)
                if drop and after * way < 0.0:
                    span_s, after = lag_s * log(1.0 - current / goal), 0.0
                passed = goal * span_s + lag_s * (current - after)
                charge += passed
                drawn += (polarity - way * coasting) * passed
                current = after
            time_s += span_s
        self.current = current
        return charge / STEP_S, drawn / STEP_S
