"""Whether a plain `t` that rises by 1 or more a sample is in seconds, as its header says."""

from collections.abc import Sequence
from itertools import pairwise
from statistics import pstdev

from robotd.analysis.logs.gyro_scale import STEP_S, Evidence
from robotd.analysis.logs.model import Unit
from robotd.analysis.logs.timing import Stamped
from robotd.analysis.logs.units import RAD_PER_S

_STEADY_RAD_PER_S = 0.01


def _confirms(evidence: Evidence, scale: float) -> bool:
    seconds = Unit("s", scale)
    return evidence.favourite((seconds, Unit("ms", scale / 1000))) == seconds


def is_in_seconds(head: Sequence[Stamped], step: float, *, exact: bool = False) -> bool:
    """Most such logs are in ms, so the gyro must explain how gravity turned in that many seconds.

    A step of 1 is taken unless the motion speaks against it. A still log could as well count ms or
    rows: its pitch is the same either way, but its `exact` noise figures are not.
    """
    if not head or any(after[1] < before[1] for before, after in pairwise(head)):
        return False  # a counter that rolls over
    over_few = Evidence(head, step)
    hurry = step / STEP_S  # time is squeezed, so that a window holds enough rows for a slow tilt
    over_many = Evidence(((line, t / hurry, values) for line, t, values in head), STEP_S)
    if _confirms(over_few, 1.0) or _confirms(over_many, hurry):
        return True
    if exact or round(step, 1) != 1 or over_few.rules_out(RAD_PER_S):
        return False
    steady = all(pstdev(row[2][axis] for row in head) < _STEADY_RAD_PER_S for axis in (3, 4, 5))
    return over_few.moved or (steady and not over_many.moved)
