"""What the robot makes of its surroundings: a hand, a slope, an obstacle, or nothing at all."""

from robotd.control.calibration import limit_trim
from robotd.control.law.bumps import Bumps
from robotd.control.law.point_finder import LAG_SHARE, PointFinder
from robotd.control.law.speed_loop import SpeedLoop
from robotd.control.model import RobotModel
from robotd.estimation.base import Estimator

_LET_GO_SPEED, _ROLLING_S = 0.025, 0.15  # m/s, on average over that time
_SURE_SPEED = 0.035
_LET_GO_DEG = 3.0
_LET_GO_DPS = 12.0  # it arms at more than this only to catch itself
_LONGEST_HOLD_S = 2.0
_NEAR_DEG = 3.5
_MOST_LOAD_DEG = 15.0
_BACK_OFF_M = 0.04
_FREE_AFTER_S = 1.0
_FREE_DEG, _FREE_SPEED = 0.8, 0.12
_LEARNED_S, _MOST_CHANGE_DEG = 4.0, 1.5
_USUAL_S = 3.0
_DRIVING_LAG_S = 0.6  # the floor can change now


class Bearing:
    """Keeps the speed loop's `load_deg` at once, and its `trim_deg` only while standing freely."""

    def __init__(self, model: RobotModel, speed_loop: SpeedLoop, true_pitch: bool) -> None:
        """Without `true_pitch`, the estimator takes acceleration for tilt, so this goes slowly."""
        self.finder = PointFinder(model, true_pitch)
        self.bumps = Bumps(model)
        self.knows_point = False
        self._loop = speed_loop
        self.reset(False)

    def reset(self, held: bool) -> None:
        self.finder.reset()
        self.bumps.reset()
        self.held = held
        self.free = False
        self._told_deg = self._rolling = self._ran_s = self._usual_deg = self._learned_s = 0.0
        self._calm_s = _FREE_AFTER_S / 2

    def begin(self, estimate: Estimator, point_deg: float) -> None:
        """In a hand the speed loop would wind up, so it waits until the robot rolls.

        Meanwhile the robot takes the angle that the hand chose, unless it knows better.
        """
        self.held &= (
            self._loop.learns and self.finder.searching and abs(estimate.rate_dps) < _LET_GO_DPS
        )
        off_deg = estimate.pitch_deg - point_deg
        if self.held and not (self.knows_point and abs(off_deg) < _NEAR_DEG):
            self._loop.load_deg = self._usual_deg = off_deg

    def still_held(self, speed: float, shaken: bool, dt: float) -> bool:
        """A hand lets the wheels jiggle, but not roll away."""
        self._rolling += (speed - self._rolling) * dt / (_ROLLING_S + dt)
        if abs(self._rolling) > _LET_GO_SPEED or (abs(speed) > _SURE_SPEED and not shaken):
            self._let_go()
        return self.held

    def _let_go(self) -> None:
        self.held, self._loop.load_deg = False, self._usual_deg

    def review(
        self, estimate: Estimator, point_deg: float, speed: float, driven: bool, dt: float
    ) -> float:
        """`point_deg` is the balance point. Returns how much the lean for keeping still changed."""
        loop, finder = self._loop, self.finder
        self._ran_s += dt
        swayed = abs(estimate.pitch_deg - point_deg - loop.load_deg) > _LET_GO_DEG
        if self.held and (driven or swayed or self._ran_s > _LONGEST_HOLD_S):
            self._let_go()
        if self.held:
            finder.restart()
            self._usual_deg += finder.step_deg(
                point_deg + self._usual_deg, estimate.pitch_deg, estimate.rate_dps, speed, dt
            )
            return 0.0
        before = loop.load_deg
        resting_s = LAG_SHARE * loop.learn_s or _USUAL_S
        finder.lag_s = (
            _DRIVING_LAG_S * finder.caution if loop.wanted_speed and finder.searching else resting_s
        )
        load = before + finder.step_deg(
            point_deg + before, estimate.pitch_deg, estimate.rate_dps, speed, dt
        )
        if self.bumps.reeling_s and loop.wanted_speed:
            load, loop.behind_m = self._usual_deg, 0.0  # a bounce is no slope, and no ground lost
        if way := self.bumps.hits(loop.wanted_speed, speed, finder.surplus_deg, load - before, dt):
            load, loop.behind_m = self._usual_deg, -way * _BACK_OFF_M
        elif not self.bumps.stalled:
            self._usual_deg += (
                (load - self._usual_deg) * dt / (min(_USUAL_S, 0.2 * self._ran_s) + dt)
            )
        if self.bumps.way and loop.wanted_speed:
            loop.behind_m = -self.bumps.way * _BACK_OFF_M
        loop.load_deg = load = max(-_MOST_LOAD_DEG, min(_MOST_LOAD_DEG, load)) * loop.learns

        calm = abs(load - self._usual_deg) < _FREE_DEG and abs(speed) < _FREE_SPEED
        self._calm_s = self._calm_s + dt if calm and not (driven or self.bumps.blocked) else 0.0
        self.free = self._calm_s > _FREE_AFTER_S
        # Once the point is known, a large change is a slope or a pull, and must not be stored.
        plausible = self._learned_s < _LEARNED_S or abs(load) < _MOST_CHANGE_DEG
        if self.free and plausible and loop.learns:
            self._learned_s += dt
            share = dt / (min(loop.learn_s, 0.2 * self._learned_s) + dt)
            lesson = limit_trim(loop.trim_deg + load * share) - loop.trim_deg
            loop.trim_deg += lesson
            loop.load_deg -= lesson
            self._usual_deg -= lesson
        leaned_deg, self._told_deg = load - self._told_deg, loop.load_deg
        return leaned_deg
