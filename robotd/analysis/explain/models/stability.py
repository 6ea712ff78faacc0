"""Whether the gains can hold the robot that the settings describe. It needs no numpy."""

import math
from collections.abc import Iterable
from itertools import zip_longest

from msgspec.structs import replace

from robotd.control.law.odometry import speed_lag_s
from robotd.control.model import GRAVITY, RobotModel, robot_model
from robotd.settings.schema import Settings

SAFE_DAMPING = 0.15  # tuned gains give about 0.5
_DELAY_S = 0.006  # the IMU's filter, the bus and the windings, beside half a tick
_REMEDIES = {
    "too high": (("kp",), ("ki",), ("kd",), ("kp", "ki", "kd")),
    "too low": (("kp",), ("kd",), ("kp", "kd")),
    "speed": (("kp",), ("ki",), ("kp", "ki")),
}

Polynomial = list[float]  # the constant first


def lean_per_spin(model: RobotModel) -> float:
    """The lean, in rad, that pitches it at 1 rad/s² about an axle that keeps its speed."""
    moment = model.body_mass * model.com_height
    inertia = model.body_inertia + moment * model.com_height + 2 * model.rotor_inertia
    return (inertia + model.radius * model.coupling) / (moment * GRAVITY)


def damping(settings: Settings) -> float:
    """The damping ratio of the loop's worst swing. Below 0, it grows."""
    model = robot_model(settings)
    balance, speed = settings.balance, settings.speed
    lever, per_accel = model.coupling / model.rolling_mass, model.lean_per_accel
    # Each is the answer to a pitch of per_accel · s³ radians.
    pace = [1.0, 0.0, per_accel * lever - lean_per_spin(model)]  # the speed, over s²
    needed = _sum(
        _product([0.0, 0.0, 1.0, speed_lag_s(model)], pace),
        [0.0, 0.0, 0.0, 0.0, -(lever + model.radius) * per_accel],
    )
    error = _sum([0.0, 0.0, math.degrees(per_accel)], _product([speed.ki, speed.kp], pace))
    given = _sum(
        _product([balance.ki, balance.kp], error),
        [0.0, 0.0, 0.0, 0.0, balance.kd * math.degrees(per_accel)],
    )
    half_s, top = (_DELAY_S + 0.5 / settings.loop.rate_hz) / 2, model.top_speed
    loop = _sum(_product(needed, [1.0, half_s]), _product(given, [-top, top * half_s]))
    return min(-root.real / abs(root) for root in _roots(loop))


def kind_of_error(settings: Settings) -> str:
    """Balance gains "too high" or "too low", or the "speed" gains: whichever is best put right."""

    def mended(remedy: tuple[str, tuple[str, ...], float]) -> float:
        kind, names, factor = remedy
        name = "speed" if kind == "speed" else "balance"
        section = getattr(settings, name)
        section = replace(section, **{each: getattr(section, each) * factor for each in names})
        return damping(replace(settings, **{name: section}))

    remedies = (
        (kind, names, factor if kind == "too low" else 1 / factor)
        for kind, groups in _REMEDIES.items()
        for names in groups
        for factor in (2.5, 4, 7, 12, 25)
    )
    return max(remedies, key=mended)[0]


def _sum(first: Polynomial, second: Polynomial) -> Polynomial:
    return [a + b for a, b in zip_longest(first, second, fillvalue=0.0)]


def _product(first: Polynomial, second: Polynomial) -> Polynomial:
    result = [0.0] * (len(first) + len(second) - 1)
    for i, a in enumerate(first):
        for j, b in enumerate(second):
            result[i + j] += a * b
    return result


def _roots(polynomial: Polynomial) -> Iterable[complex]:
    """Those other than 0, by the method of Durand and Kerner."""
    while len(polynomial) > 2 and not polynomial[0]:
        polynomial = polynomial[1:]
    roots = [10 * (0.4 + 0.9j) ** n for n in range(len(polynomial) - 1)]
    for _ in range(50):
        for n, root in enumerate(roots):
            value = sum(factor * root**power for power, factor in enumerate(polynomial))
            others = math.prod(root - other for m, other in enumerate(roots) if m != n)
            roots[n] -= value / (polynomial[-1] * others)
    return roots
