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
_WARMING_S = 60.0
_FIRST_SPEED, _FIRST_ACCEL = 0.02, 0.014
# Random walks, per √s.
_SPEED_WALK, _ACCEL_WALK, _JERK_WALK = 0.007, 0.003, 0.001
_SHAKEN_ACCEL = 0.02  # more, at top speed
_OFF_CENTRE_M, _YAW_LEAK = 0.03, 0.1  # what a turn does to the speed and the acceleration
_JOLT = 0.08  # of a sudden change of speed
_STICKING = 0.07  # m/s
_HELD_NOISE = 0.03
_OUTLIER = 3.0  # standard deviations
_LOAD_FADES = 0.001  # m/s each second, so that a load that was never there cannot make it creep
_MOST_SCALE = 0.7
_LEAST_FRICTION = -0.01  # of top speed: any less, and rolling away would pass for standing


class Trust(NamedTuple):
    """Standard deviations, found by a search on simulated robots with rough parts."""

    jerk: float = 0.01
    warming: float = 0.007
    scale: float = 0.3
    lag: float = 0.3
    friction: float = 0.04  # of top speed
    slope: float = 0.65  # m/s², along the floor
    friction_walk: float = 0.04  # per √m, since floors change
    load_walk: float = 0.0045
    noise: float = 0.012  # of the model, in m/s/√Hz
    strain: float = 0.04  # more, for each m/s by which the motors are off their free speed
    sticking: float = 0.017  # more, at rest
    turning_round: float = 0.005  # m/s, by which friction has changed sides
    feel: float = 1.0  # how much of an error in the speed shows in the model
    resting_feel: float = 0.0  # more, at rest


_BRAKING = Trust()
# A coasting driver hardly feels the speed, except near rest, where friction turns round.
_COASTING = Trust(
    jerk=0.005, warming=0.002, scale=0.06, lag=0.25, friction=0.045, slope=0.6, friction_walk=0.045,
    load_walk=0.002, noise=0.012, strain=0.1, turning_round=0.037, feel=0.2, resting_feel=0.7,
)  # fmt: skip


class SpeedFilter:
    """Speeds are in m/s. `lag_s` is the time constant with which the speed follows the voltage."""

    def __init__(self, top_speed: float, lag_s: float, coasts: bool) -> None:
        self._top_speed, self._lag_s = top_speed, lag_s
        self._trust = _COASTING if coasts else _BRAKING
        self.reset()

    def reset(self) -> None:
        trust = self._trust
        spread = (
            _FIRST_SPEED, _FIRST_ACCEL, trust.jerk, trust.warming,
            trust.scale, trust.friction * self._top_speed, trust.slope * self._lag_s, trust.lag,
        )  # fmt: skip
        self._x = [0.0] * len(spread)
        self._p = [[(i == j) * each**2 for j in range(8)] for i, each in enumerate(spread)]
        self._speed = self._way = 0.0  # as the model shows them, `lag_s` late
        self.outlier = 0.0  # the last disagreement, if it was more than noise explains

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
        for i in (_SPEED, _ACCEL, _JERK):
            p[i] = [a + dt * b for a, b in zip(p[i], p[i + 1], strict=False)]
        for row in p:
            row[_SPEED] += dt * row[_ACCEL]
            row[_ACCEL] += dt * row[_JERK]
            row[_JERK] += dt * row[_WARMING]
        fast, swung = speed / self._top_speed, _OFF_CENTRE_M * turning * turning
        p[_SPEED][_SPEED] += dt * (_SPEED_WALK**2 + swung * swung)
        p[_SPEED][_SPEED] += (_JOLT * (speed - self._speed)) ** 2
        leak = _YAW_LEAK * turning
        p[_ACCEL][_ACCEL] += dt * (_ACCEL_WALK**2 + (_SHAKEN_ACCEL * fast) ** 2 + leak * leak)
        p[_JERK][_JERK] += dt * _JERK_WALK**2
        p[_FRICTION][_FRICTION] += dt * abs(speed) * trust.friction_walk**2
        p[_LOAD][_LOAD] += dt * trust.load_walk**2
        share = dt / (self._lag_s + dt)
        self._speed += (speed - self._speed) * share
        self._way += (speed / (abs(speed) + trust.turning_round) - self._way) * share

    def at_rest(self, speed: float, dt: float) -> float:
        """A hand keeps it in place. Returns what to add to the felt speed."""
        return self._correct(-speed, (1.0,), _HELD_NOISE**2 / dt)

    def compare(self, speed: float, modelled: float, dt: float) -> float:
        """Returns what to add to the felt speed."""
        trust, gap, gaining = self._trust, modelled - speed, speed - self._speed
        resting = _STICKING / (abs(speed) + _STICKING)
        feel = trust.feel + trust.resting_feel * resting
        strain, sticking = trust.strain * (gap + gaining), trust.sticking * resting
        noise = trust.noise**2 + strain * strain + sticking * sticking
        return self._correct(
            gap, (feel, 0.0, 0.0, 0.0, self._speed, self._way, 1.0, gaining), noise / dt
        )

    def _correct(self, measured: float, seen: tuple[float, ...], noise: float) -> float:
        miss = measured - sum(map(mul, seen, self._x))
        spread = [sum(map(mul, row, seen)) for row in self._p]
        variance, self.outlier = noise + sum(map(mul, spread, seen)), 0.0
        if miss * miss > _OUTLIER**2 * variance:
            variance, self.outlier = miss * miss / _OUTLIER**2, miss
        gains = [each / variance for each in spread]
        s0, s1, s2, s3, s4, s5, s6, s7 = spread
        self._p = [
            [a - k * s0, b - k * s1, c - k * s2, d - k * s3,
             e - k * s4, f - k * s5, g - k * s6, h - k * s7]
            for (a, b, c, d, e, f, g, h), k in zip(self._p, gains, strict=False)
        ]  # fmt: skip
        self._x = x = [a + k * miss for a, k in zip(self._x, gains, strict=False)]
        x[_SCALE] = max(-_MOST_SCALE, min(_MOST_SCALE, x[_SCALE]))
        x[_FRICTION] = max(x[_FRICTION], _LEAST_FRICTION * self._top_speed)
        correction, x[_SPEED] = x[_SPEED], 0.0
        return correction
