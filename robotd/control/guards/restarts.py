"""The one rule for starting again, whatever stopped the last run."""

from robotd.control.guards.landing import Sign

_STARTS = 3
_SECONDS = 4.5
_REAL_S = 3.0  # longer than it takes to find that a robot is held


class Restarts:
    """Counts the starts, and the seconds under power, since the robot last really stood."""

    def __init__(self) -> None:
        self._run_s = 0.0
        self.clear()

    def clear(self) -> None:
        """It has really stood, or been laid down, or been told to arm."""
        self.starts, self._powered_s, self._waited = 0, 0.0, False

    def started(self, sign: Sign | None) -> None:
        self._waited |= sign is Sign.WAITED
        self.starts += 1
        self._run_s = 0.0

    def strained(self) -> None:
        """It was held on the floor, so waiting will not show that it has been set down."""
        self._waited = True

    def ran(self, standing: bool, dt: float) -> float:
        """While balancing. If it really stands just now, returns how long the run has lasted."""
        self._powered_s += dt
        self._run_s += dt
        if not standing or self._run_s < _REAL_S:
            return 0.0
        self.clear()
        return self._run_s

    def allow(self, sign: Sign | None = None) -> bool:
        """The surest sign has a start kept for it, and mere waiting is tried only once."""
        if sign is Sign.SET_DOWN:
            return self.starts <= _STARTS
        if sign is Sign.WAITED and (self._waited or self._powered_s > _SECONDS / 2):
            return False
        return self.starts < _STARTS and self._powered_s < _SECONDS
