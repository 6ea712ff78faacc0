"""A Kalman filter that lets the accelerometer and the motor model put each other right.

The accelerometer knows each change of speed, and drifts within seconds. The motor model never
drifts, but is wrong by a share of the speed, by friction and by the load. So the states are the
accelerometer's drift and the model's errors, and the measurement is how far the two disagree.
"""

from operator import mul
from typing import NamedTuple

# The states. The first four are the felt speed's error and its derivatives, which a gyro that is
# warming up gives. The rest are what the model adds to the true speed.
_SPEED, _ACCEL, _JERK, _WARMING, _SCALE, _FRICTION, _LOAD, _LAG = range(8)
# One more row of the covariance follows the distance's error, which nothing else depends on.
_DISTANCE = 8
_WARMING_S = 60.0
_FIRST_SPEED = 0.025
_OFF_CENTRE_M, _YAW_LEAK = 0.03, 0.1  # what a turn does to the speed and the acceleration
_JOLT = 0.07  # of a sudden change of speed
_STICKING = 0.05  # m/s
_TURNING_FEEL = 0.35  # friction turns round with the speed, and so shows a share of its error
_HELD_NOISE = 0.03
_SURPRISE_S, _SURPRISE_SHARE = 1.5, 0.5  # what it lately failed to foresee counts as noise
_OUTLIER = 3.0  # standard deviations
_LOAD_FADES = 0.0015  # m/s each second, so that a load that was never there cannot make it creep
_MOST_SCALE = 0.7
_LEAST_FRICTION = -0.01  # of top speed: any less, and rolling away would pass for standing


class Trust(NamedTuple):
    """Standard deviations, found by a search on simulated robots with rough parts."""

    accel: float = 0.021
    jerk: float = 0.012
    warming: float = 0.004
    scale: float = 0.45
    lag: float = 0.75
    friction: float = 0.055  # of top speed
    slope: float = 1.2  # m/s², along the floor
    speed_walk: float = 0.011  # per √s, as are the next four
    accel_walk: float = 0.004
    shaken_walk: float = 0.02  # more, at top speed
    jerk_walk: float = 0.001
    load_walk: float = 0.0021
    friction_walk: float = 0.023  # per √m, since floors change
    noise: float = 0.018  # of the model, in m/s/√Hz
    strain: float = 0.031  # more, for each m/s by which the motors are off their free speed
    sticking: float = 0.04  # more, at rest
    turning_round: float = 0.0076  # m/s, by which friction has changed sides
    feel: float = 1.0  # how much of an error in the speed shows in the model
    resting_feel: float = 0.0  # more, at rest
    hindsight_s: float = 0.0  # how far back a correction of the speed also mends the distance


_BRAKING = Trust()
# A coasting driver hardly feels the speed, except near rest, where friction turns round.
_COASTING = Trust(
    accel=0.016, jerk=0.0033, warming=0.002, scale=0.35, lag=0.85, friction=0.18, slope=0.65,
    speed_walk=0.012, accel_walk=0.0029, shaken_walk=0.075, jerk_walk=0.0023, load_walk=0.0032,
    friction_walk=0.015, noise=0.014, strain=0.13, sticking=0.04, turning_round=0.023, feel=0.42,
    resting_feel=0.73, hindsight_s=3.0,
)  # fmt: skip


class SpeedFilter:
    """Speeds are in m/s. `lag_s` is the time constant with which the speed follows the voltage."""

    def __init__(self, top_speed: float, lag_s: float, coasts: bool, deadband: float = 0.0) -> None:
        self._top_speed, self._lag_s = top_speed, lag_s
        self._stated_friction = deadband * top_speed
        self._trust = _COASTING if coasts else _BRAKING
        self.reset()

    def reset(self) -> None:
        trust = self._trust
        spread = (
            _FIRST_SPEED, trust.accel, trust.jerk, trust.warming,
            trust.scale, trust.friction * self._top_speed, trust.slope * self._lag_s, trust.lag,
        )  # fmt: skip
        self._x = [0.0] * len(spread)
        self._p = [[(i == j) * each**2 for j in range(8)] for i, each in enumerate((*spread, 0.0))]
        self._speed = self._way = 0.0  # as the model shows them, `lag_s` late
        self._surprise = 0.0
        self.missed_m = 0.0  # what the last correction adds to the distance gone
        self.outlier = 0.0  # the last disagreement, if it was more than the states explain

    @property
    def accel_error(self) -> float:
        """What to add to the accelerometer, in m/s²."""
        return self._x[_ACCEL]

    def shift(self, accel: float, jerk: float, load: float) -> None:
        """Take changes that are known from elsewhere."""
        x = self._x
        x[_ACCEL] += accel
        x[_JERK] += jerk
        x[_LOAD] += load

    def doubt(self, speed: float, accel: float = 0.0) -> None:
        """The accelerometer may have missed this much."""
        self._p[_SPEED][_SPEED] += speed * speed
        self._p[_ACCEL][_ACCEL] += accel * accel

    def predict(self, speed: float, turning: float, dt: float) -> None:
        """`speed` is the mean that was felt over `dt`, and `turning` is in rad/s."""
        x, p, trust = self._x, self._p, self._trust
        x[_ACCEL] += dt * x[_JERK]
        x[_JERK] += dt * x[_WARMING]
        x[_WARMING] -= x[_WARMING] * dt / _WARMING_S
        x[_LOAD] -= max(-_LOAD_FADES * dt, min(_LOAD_FADES * dt, x[_LOAD]))
        p[_DISTANCE] = _plus(p[_DISTANCE], -dt / (trust.hindsight_s + dt), p[_DISTANCE])
        for state, rate in (
            (_DISTANCE, _SPEED),
            (_SPEED, _ACCEL),
            (_ACCEL, _JERK),
            (_JERK, _WARMING),
        ):
            p[state] = _plus(p[state], dt, p[rate])
        for row in p:
            row[_SPEED] += dt * row[_ACCEL]
            row[_ACCEL] += dt * row[_JERK]
            row[_JERK] += dt * row[_WARMING]
        swung, leak = _OFF_CENTRE_M * turning * turning, _YAW_LEAK * turning
        shaken = trust.shaken_walk * speed / self._top_speed
        p[_SPEED][_SPEED] += dt * (trust.speed_walk**2 + swung * swung)
        p[_SPEED][_SPEED] += (_JOLT * (speed - self._speed)) ** 2
        p[_ACCEL][_ACCEL] += dt * (trust.accel_walk**2 + shaken * shaken + leak * leak)
        p[_JERK][_JERK] += dt * trust.jerk_walk**2
        p[_FRICTION][_FRICTION] += dt * abs(speed) * trust.friction_walk**2
        p[_LOAD][_LOAD] += dt * trust.load_walk**2
        share = dt / (self._lag_s + dt)
        self._speed += (speed - self._speed) * share
        self._way += (speed / (abs(speed) + trust.turning_round) - self._way) * share

    def at_rest(self, speed: float, dt: float) -> float:
        """A hand keeps it in place. Returns what to add to the felt speed."""
        return self._correct(-speed, (1.0,), _HELD_NOISE**2 / dt)[0]

    def compare(self, speed: float, modelled: float, dt: float) -> float:
        """Returns what to add to the felt speed."""
        trust, gap, gaining = self._trust, modelled - speed, speed - self._speed
        resting = _STICKING / (abs(speed) + _STICKING)
        friction = self._stated_friction + max(self._x[_FRICTION], 0.0)
        steepness = trust.turning_round / (abs(speed) + trust.turning_round) ** 2
        feel = trust.feel + trust.resting_feel * resting + _TURNING_FEEL * friction * steepness
        strain, sticking = trust.strain * (gap + gaining), trust.sticking * resting
        noise = (trust.noise**2 + strain * strain + sticking * sticking) / dt
        seen = (feel, 0.0, 0.0, 0.0, self._speed, self._way, 1.0, gaining)
        correction, surprise = self._correct(gap, seen, noise + _SURPRISE_SHARE * self._surprise)
        self._surprise += (surprise - self._surprise) * dt / (_SURPRISE_S + dt)
        return correction

    def _correct(
        self, measured: float, seen: tuple[float, ...], noise: float
    ) -> tuple[float, float]:
        """Returns the speed's correction, and the squared miss that the states cannot explain."""
        miss = measured - sum(map(mul, seen, self._x))
        spread = [sum(map(mul, row, seen)) for row in self._p]
        foreseen = sum(map(mul, spread, seen))
        self.outlier = miss if miss * miss > _OUTLIER**2 * foreseen else 0.0
        variance = max(noise + foreseen, miss * miss / _OUTLIER**2)
        self.missed_m = spread[_DISTANCE] * miss / variance
        gains = spread[:_DISTANCE]
        self._p = [_plus(row, -each / variance, gains) for row, each in zip(self._p, spread)]  # noqa: B905
        self._x = x = _plus(self._x, miss / variance, gains)
        x[_SCALE] = max(-_MOST_SCALE, min(_MOST_SCALE, x[_SCALE]))
        x[_FRICTION] = max(x[_FRICTION], _LEAST_FRICTION * self._top_speed)
        correction, x[_SPEED] = x[_SPEED], 0.0
        return correction, max(0.0, miss * miss - foreseen)


def _plus(row: list[float], share: float, other: list[float]) -> list[float]:
    """Written out, since a loop over eight numbers takes twice as long."""
    a, b, c, d, e, f, g, h = row
    i, j, k, m, n, o, p, q = other
    return [
        a + share * i, b + share * j, c + share * k, d + share * m,
        e + share * n, f + share * o, g + share * p, h + share * q,
    ]  # fmt: skip
