"""When the robot may try to get up, how often, and why it does not."""

from robotd.control.guards.stance import level
from robotd.estimation.base import Estimator

TRIES = 3
_FURTHEST_M = 0.4  # one more try must still end within a metre
_BOUND_M = 0.8  # by its own reckoning, which may be a fifth short
_COASTING_S = 0.4  # with the motors off, it rolls on as if at the same speed for this long
_LEAST_DEG, _MOST_DEG = 10.0, 60.0
_ASKED_STILL_S, _UNASKED_STILL_S = 0.4, 1.5
_PATIENCE_S = 4.0  # then an order is forgotten, so that it cannot take anyone by surprise
_EARNED_S = 20.0  # of standing, before tries come back: a robot that keeps falling must stay down
FELL_AGAIN = "it came up, but fell again. Run `robotd explain`."


class Rising:
    def __init__(self, automatic: bool) -> None:
        self.rest_deg = 0.0  # the pitch from which it last tried
        self._automatic = automatic
        self._lifted = False  # until it stands or is armed: the end of a walk feels like a floor
        self.renew()

    def renew(self, *, asked: bool = False) -> None:
        self.wanted = asked or self._automatic
        self.tried = 0
        self.failure = ""  # why it gave up
        self._asked = asked
        self._travel_m = self._waited_s = 0.0

    def forget_lift(self) -> None:
        self._lifted = False

    def lifted(self) -> None:
        self._lifted = True
        self.interrupted()

    def interrupted(self) -> None:
        """An order does not outlive a fault, a lift or a disarm."""
        self.wanted &= self._automatic
        self._asked = False

    def stood(self, for_s: float) -> None:
        """It really stands."""
        self._lifted, self._travel_m, self.failure = False, 0.0, ""
        if for_s > _EARNED_S or not self._automatic:
            self.renew()

    def strays(self, travel_m: float, speed: float) -> bool:
        """After `travel_m` more, it must be stopped now to come to rest within its bound."""
        return abs(self._travel_m + travel_m + _COASTING_S * speed) > _BOUND_M

    def ended(self, travel_m: float, failure: str, *, final: bool, speed: float = 0.0) -> None:
        """A swing or a catch is over, and the robot coasts on from `speed`.

        With no `failure`, the law has yet to catch it.
        """
        self._travel_m += travel_m + _COASTING_S * speed
        self._waited_s = 0.0
        if final or self.tried >= TRIES or abs(self._travel_m) > _FURTHEST_M:
            self.wanted = False
            self.failure = failure or FELL_AGAIN

    def obstacle(self, estimate: Estimator) -> str:
        """What in its position rules a try out."""
        if self._lifted:
            return "it was lifted, and may still be. If it is on the floor, run `robotd arm` first."
        if not level(estimate):
            return "it is on its side. Put it on both wheels."
        if abs(estimate.pitch_deg) > _MOST_DEG:
            return f"it lies at {estimate.pitch_deg:+.0f}°, which is too flat. It needs a prop."
        if abs(estimate.pitch_deg) < _LEAST_DEG:
            return "it is not resting on a prop. Hold it upright, and it starts by itself."
        return ""

    def due(self, estimate: Estimator, allowed: bool, still_s: float, dt: float) -> bool:
        """With the motors off: true if a try begins now."""
        if not self.wanted:
            return False
        obstacle = self.obstacle(estimate)
        still = still_s > (_ASKED_STILL_S if self._asked else _UNASKED_STILL_S)
        if allowed and still and not obstacle:
            self.tried += 1
            self.rest_deg = estimate.pitch_deg
            return True
        self._waited_s += dt
        if self._asked and self._waited_s > _PATIENCE_S:
            self.failure = obstacle or "it did not keep still. Let go of it."
            self.interrupted()
        return False
