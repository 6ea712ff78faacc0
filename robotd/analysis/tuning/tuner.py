"""From settings to proven gains: a few linear designs, of which the simulator picks one."""

import math
from collections.abc import Callable
from operator import attrgetter
from typing import NamedTuple

import numpy as np

from robotd.analysis.tuning import feasibility, proof
from robotd.analysis.tuning.design import STYLES, design, rounded
from robotd.analysis.tuning.doubts import AS_STATED, DOUBTS, LIVELY, SLUGGISH
from robotd.analysis.tuning.loop import GAIN_KEYS, Closed, Loop
from robotd.analysis.tuning.margins import margins
from robotd.analysis.tuning.plant import push_limit
from robotd.analysis.tuning.result import Tuning
from robotd.analysis.tuning.steering import heading_gains
from robotd.analysis.tuning.steppers import tuner as steppers
from robotd.control.rise import rise
from robotd.settings.drivers import drive_of
from robotd.settings.keys import with_values
from robotd.settings.schema import Settings

Progress = Callable[[float, str], None]

SPARE_DELAY_S = 0.0015  # for a 100 kHz bus, the windings' inductance and a late tick now and then
_TRIED = (AS_STATED, LIVELY, SLUGGISH)
_WATCH_S = 3.0
_DESIGN_POINTS, _CHECK_POINTS = 64, 600
_DEG_PER_CHATTER = 1.0  # an RMS duty of 0.1 while standing is as bad as 0.1° of wobble
_QUIET_REVERSALS, _DEG_PER_REVERSAL = 6.0, 0.02  # each second; more of them buzz and wear the gears
_ROCKING_DEG = 1.0
_DESIGN_SHARE = 0.75  # of the progress bar


def _unrest(stance: proof.Stance) -> float:
    buzz = max(0.0, stance.reversals - _QUIET_REVERSALS)
    return stance.wobble_deg + _DEG_PER_CHATTER * stance.chatter + _DEG_PER_REVERSAL * buzz


class _Trial(NamedTuple):
    gains: dict[str, float]
    closed: Closed
    stances: list[proof.Stance]

    @property
    def rank(self) -> tuple[int, int, float]:
        stood = [stance for stance in self.stances if stance.stood]
        unrest = sum(_unrest(stance) for stance in stood)
        return -len(stood), -int(self.closed.stable.sum()), unrest


def tune(settings: Settings, progress: Progress | None = None) -> Tuning:
    """Raises RobotdError, with the reason, for a robot that cannot balance."""
    tell = progress or (lambda share, note: None)
    if drive_of(settings.motors).steps:
        return steppers.tune(settings, tell)
    warnings = feasibility.check(settings)
    plants = [doubt.plant(settings) for doubt in DOUBTS]
    coarse = Loop(settings, plants, _DESIGN_POINTS, SPARE_DELAY_S)
    fine = Loop(settings, plants, _CHECK_POINTS)
    steering = {key: rounded(value) for key, value in heading_gains(settings).items()}

    trials = []
    for number, style in enumerate(STYLES):
        tell(_DESIGN_SHARE * number / len(STYLES), f"trying design {number + 1} of {len(STYLES)}")
        gains = design(coarse, style) | steering
        closed = fine.close(np.array([[gains[key] for key in GAIN_KEYS]]))
        if closed.stable[0, 0]:
            tuned = with_values(settings, gains)
            stances = [
                proof.stance(tuned, doubt.built(tuned), _WATCH_S, proof.USUAL) for doubt in _TRIED
            ]
            if stances[0].stood:
                trials.append(_Trial(gains, closed, stances))
    if not trials:
        raise feasibility.refusal(settings)
    best = min(trials, key=attrgetter("rank"))

    tell(_DESIGN_SHARE, "pushing the simulated robot")
    limit_ns = push_limit(settings)
    push_ns = proof.largest_push(with_values(settings, best.gains), limit_ns)
    tell(1.0, "done")
    loop_gain, stable = best.closed.loop_gain[0], best.closed.stable[0]
    worst_deg = max(stance.wobble_deg for stance in best.stances)
    return Tuning(
        gains=best.gains,
        old_gains={key: attrgetter(key)(settings) for key in best.gains},
        unstable_pole=plants[0].unstable_pole,
        margins=margins(fine.omega, loop_gain[:1]),
        worst_margins=margins(fine.omega, loop_gain) if stable.all() else None,
        wobble_deg=best.stances[0].wobble_deg,
        worst_wobble_deg=worst_deg if math.isfinite(worst_deg) else None,
        push_ns=push_ns,
        push_limit_ns=limit_ns,
        warnings=(*warnings, *_reservations(settings, best)),
        rise=rise(settings),
        reversals=best.stances[0].reversals,
    )


def _reservations(settings: Settings, best: _Trial) -> list[str]:
    found = []
    if not (best.closed.stable.all() and all(stance.stood for stance in best.stances)):
        found.append(
            "it may fall if its figures are 25% wrong. Measure the `robot` section with care; "
            "once it stands, `robotd tune --from` measures the rest."
        )
    if best.stances[0].wobble_deg > _ROCKING_DEG:
        found.append(
            "it will rock visibly. The usual causes are a wide dead band, play in the gears "
            "and a low centre of mass."
        )
    if settings.estimator.type != "kalman":
        found.append(
            f"the `{settings.estimator.type}` estimator takes acceleration for tilt, which limits "
            "the gains. Set estimator.type to `kalman`, and tune again."
        )
    return found
