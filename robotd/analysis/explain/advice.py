"""Advice on settings: undo a recent change first, and take gains from the tuner."""

import shlex
from collections.abc import Callable

from robotd.analysis.explain.episode import Episode, short
from robotd.analysis.explain.models.stability import SAFE_DAMPING, damping
from robotd.analysis.explain.result import Explanation
from robotd.errors import RobotdError
from robotd.parts.drive import DRIVES
from robotd.settings.keys import flatten
from robotd.settings.schema import Settings

TUNE = "Run `robotd tune --write`, and then `robotd reload`."
OWN_LAW = (
    "Look for the cause in your control law, or in balance.law_options. To check the robot "
    "itself, set balance.law to `cascade` and restart robotd."
)
_MEASURE = (
    "Measure the robot again, correct the `robot` and `motors` settings, and run "
    "`robotd tune --write`."
)
# What a setting that can be changed while the robot runs may bring about.
_OF_SETTINGS = (
    "fast_oscillation", "slow_oscillation", "balance_point", "push", "blocked", "slipping_tyres",
    "lost_steps", "own_law", "unknown", "no_fall",
)  # fmt: skip
_SAME = 0.2  # gains within this share of each other steer alike


def on_gains(episode: Episode) -> list[str]:
    return [OWN_LAW if episode.own_law else TUNE]


def undo_first(found: Explanation, episode: Episode) -> Explanation:
    """Mention a recent change, and unless the cause lies elsewhere, advise taking it back."""
    found = found._replace(evidence=[*found.evidence, *episode.gain_changes()])
    if not (episode.changed and found.advice and found.cause in _OF_SETTINGS):
        return found
    earlier = episode.earlier_settings
    no_better = episode.tunable and not episode.stood_before_change
    if no_better and damping(earlier) < SAFE_DAMPING:
        return found
    commands = (f"`robotd set {key} {_word(old)}`" for key, old in episode.changed.items())
    undo = f"Undo the change: {', '.join(commands)}."
    rest = [f"If it still falls, {TUNE[0].lower()}{TUNE[1:]}" if each == TUNE else each
            for each in found.advice]  # fmt: skip
    return found._replace(advice=[undo, *rest], settings=episode.changed)


def _word(value: object) -> str:
    return shlex.quote(repr(value) if isinstance(value, float) else short(value))


def with_tuned_gains(
    found: Explanation, settings: Settings, progress: Callable[[float, str], None] | None = None
) -> Explanation:
    """If its first advice is to tune, say what comes of that. This takes seconds, or longer."""
    if found.advice[:1] != [TUNE] or settings.motors.driver not in DRIVES:
        return found
    try:
        from robotd.analysis.tuning import tune

        gains = tune(settings, progress).gains
    except ImportError:  # `robotd tune` says how to get what it needs
        return found
    except RobotdError as error:
        return found._replace(advice=[f"The tuner says: {error}", _MEASURE])
    now = flatten(settings)
    if all(abs(new - float(str(now[key]))) <= _SAME * new for key, new in gains.items()):
        tuned = "These are already the tuner's gains, so the figures that it works from are wrong."
        return found._replace(evidence=[*found.evidence, tuned], advice=[_MEASURE])
    moved = [f"{key} to {new:g}" for key, new in gains.items() if new != now[key]]
    return found._replace(advice=[f"{TUNE} That sets {', '.join(moved)}."], settings=gains)
