"""Which of the balance points that the law comes up with are kept, and which is worth storing."""

from robotd.control.calibration import limit_trim
from robotd.control.law.cascade import Cascade

_CHECKPOINT_S = 2.0
_SETTLED_DEG = 0.1


class BalancePoint:
    """All in degrees from `balance.target_angle`.

    Whatever ends a run also misleads the learning just before, so the last checkpoint is never
    trusted until the robot has lived to see the next.
    """

    def __init__(self, trim_deg: float) -> None:
        self._adopt(trim_deg)

    def _adopt(self, trim_deg: float) -> None:
        self.trim_deg = self._next_deg = trim_deg
        self.settled_deg: float | None = None  # the latest that is fit to be stored
        self._next_settled = False
        self._since_s = 0.0

    def follow(self, cascade: Cascade, standing: bool, dt: float) -> None:
        """While balancing. Time counts only while the guards and the law both find it free."""
        if not standing:
            self._since_s = 0.0
        elif cascade.free:
            self._since_s += dt
        if self._since_s > _CHECKPOINT_S:
            loop = cascade.speed_loop
            settled = loop.learns and abs(loop.trim_deg - self._next_deg) < _SETTLED_DEG
            if settled and self._next_settled:
                self.settled_deg = self._next_deg
            self.trim_deg, self._next_deg = self._next_deg, loop.trim_deg
            self._next_settled, self._since_s = settled, 0.0

    def run_ended(self, cascade: Cascade) -> None:
        cascade.speed_loop.trim_deg = self._next_deg = self.trim_deg
        self._next_settled, self._since_s = False, 0.0

    def overrule(self, cascade: Cascade, kept: float = 0.0) -> None:
        """The target counts for more than what was learned, of which only this share is kept."""
        cascade.speed_loop.trim_deg *= kept
        self._adopt(cascade.speed_loop.trim_deg)

    def target_moved(self, cascade: Cascade, shift_deg: float) -> None:
        """A standing robot is at its balance point, and a new target does not move that."""
        loop = cascade.speed_loop
        loop.trim_deg, self.trim_deg, self._next_deg = (
            limit_trim(trim - shift_deg) for trim in (loop.trim_deg, self.trim_deg, self._next_deg)
        )
        if self.settled_deg is not None:
            self.settled_deg = limit_trim(self.settled_deg - shift_deg)
