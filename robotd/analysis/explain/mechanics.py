"""Flaws of the motors, gears and tyres. One is named only if its story fits the recording."""

import functools
import math
import statistics

from robotd.analysis.explain.episode import HAND_S, Episode
from robotd.analysis.explain.forces import held_up, rising_speed, unruly
from robotd.analysis.explain.models.stories import Story
from robotd.analysis.explain.models.trace import STEP_S
from robotd.analysis.explain.result import CHARGE, CHARGED, Explanation

_TELLING = 0.06  # of top speed: friction and wrong figures explain a smaller miss
_ONE_SIDED_FIT, _LOOSE_FIT, _CLOSE_FIT = 0.8, 0.6, 0.3  # of a sound robot's miss
_RIVAL = 2.0  # a story that is not this much worse than the best fits too
_NO_POWER = 0.1
_LAST_STEPS = 8
_SILENT = 0.15  # m/s² of shaking: little more than the chip's own noise
_IN_HAND_S = 2.5
_TWIST_DEG = 6.0

# By cause: the summary, what that story says, a test that shows it, and the remedy.
_WORDS = {
    "dead_motor": (
        "No drive came from {motor}.",
        "with no current in {motor}",
        "Stand it up in your hands: a dead motor stays silent, and its wheel turns freely.",
        "Check the motors' wires, and that the motor driver has power and is not hot. Swap the "
        "two motors' plugs to see whether the fault follows a motor.",
    ),
    "jammed_gears": (
        "The {side}gears jammed, or something caught in a wheel.",
        "whose {side}gears cannot turn",
        "With the power off, turn each wheel by hand: jammed gears do not turn, or grind.",
        "Look for hair, grit, a rubbing wire or a broken tooth, and for a screw that reaches into "
        "the gearbox.",
    ),
    "loose_wheel": (
        "The {side}wheel is loose on its shaft.",
        "whose {side}wheel turns loosely on its shaft",
        "Hold each motor's shaft and twist its wheel: a loose one turns or clicks.",
        "Tighten the hub's screw on the flat of the shaft. If it is tight, check the gears.",
    ),
    "slipping_tyres": (
        "The tyres slipped on the floor.",
        "whose tyres have almost no grip",
        "Try it on carpet or a rubber mat, where tyres do not slip.",
        "Wipe the tyres, or move to a floor with more grip. A lower drive.max_accel helps too.",
    ),
    "low_battery": (
        "The motors were far too weak, most likely because the battery is low or off.",
        "whose motors get {volts:.0%} of their voltage",
        "Measure the voltage at the motor driver while the motors run.",
        CHARGE,
    ),
}


def one_side(episode: Episode) -> Explanation | None:
    found = _fitting(episode)
    return _tell(episode, found) if found and found[0].where != "both" else None


def both_sides(episode: Episode) -> Explanation | None:
    found = _fitting(episode)
    in_hand = rising_speed(episode) or (held_up(episode) and episode.stood_s > HAND_S)
    if not found or found[0].where != "both" or in_hand:
        return None
    if episode.held_s and unruly(episode):
        return None
    volts = episode.values("volts", 0.5)
    if volts and statistics.fmean(volts) > CHARGED * episode.settings.battery.volts:
        if found[0].cause == "low_battery":
            return None
        # Then what looks like a flat battery is power that does not reach the motors.
        found = [
            each._replace(cause="dead_motor") if each.cause == "low_battery" else each
            for each in found
        ]
    return _tell(episode, found)


def twisted_in_hand(episode: Episode) -> Explanation | None:
    """A hand spoils every story, but two sound motors do not twist the robot in it."""
    steps = episode.steps[: round(0.4 / STEP_S)]
    if not episode.from_arming or episode.stood_s > _IN_HAND_S or not steps:
        return None
    twist_deg = math.degrees(sum(step.yaw_rate for step in steps) * STEP_S)
    duty = statistics.fmean(sum(step.duties) / 2 for step in steps)
    if abs(twist_deg) < _TWIST_DEG or abs(duty) < 0.3 or any(episode.values("asked_turn_dps")):
        return None
    side = "left" if twist_deg * duty > 0 else "right"
    evidence = f"As soon as both motors were driven, it turned {abs(twist_deg):.0f}° on the spot."
    summary, _, _, remedy = _WORDS["dead_motor"]
    found = Explanation(
        "dead_motor", summary.format(motor=f"the {side} motor"), [evidence], [remedy]
    )
    return found.or_else("loose_wheel", _test("dead_motor", "loose_wheel"))


def is_sound(episode: Episode) -> bool:
    """Whether it moved as its motors were driven, with nothing else pushing or holding it."""
    return episode.stories.sound.miss < _TELLING * episode.model.top_speed


def _fitting(episode: Episode) -> list[Story]:
    """The best story, if it fits, and then its rivals."""
    if len(episode.steps) < _LAST_STEPS or episode.steppers or is_sound(episode):
        return []
    stories = episode.stories
    silent = statistics.fmean(step.hum for step in episode.steps[-_LAST_STEPS:]) < _SILENT

    @functools.cache
    def doubt(story: Story) -> float:
        # Motors with no power move much as jammed ones do. Power is often off from the start, but
        # seldom just goes. And wheels that spin are never silent.
        if story.where != "both":
            unlikely = False
        elif story.flaw.jammed:
            unlikely = not episode.held_s
        else:
            cut = silent or story.flaw.volts < _NO_POWER or not story.flaw.wired
            unlikely = silent if story.cause == "slipping_tyres" else cut and episode.held_s > 0.0
        rarity = 3.0 if unlikely else 1.1 if story.flaw.jammed else 1.0
        return story.miss * math.pow(stories.discord(story), 0.7) * rarity

    best, *others = sorted((each for each in stories.flawed if each.cause in _WORDS), key=doubt)
    # Little but a flaw on one side makes a robot turn, so less is asked of those stories.
    if (
        not best.miss
        < (_LOOSE_FIT if best.where == "both" else _ONE_SIDED_FIT) * stories.sound.miss
    ):
        return []
    near, likely = _RIVAL * best.miss, _RIVAL * doubt(best)
    return [best, *(each for each in others if each.miss < near or doubt(each) < likely)]


def _tell(episode: Episode, stories: list[Story]) -> Explanation:
    best, rivals = stories[0], [each for each in stories if each.cause != stories[0].cause]
    side = "" if best.where == "both" else f"{best.where} "
    motor = f"the {side}motor" if side else "both motors"
    summary, story, test, remedy = _WORDS[best.cause]
    share = best.miss / episode.stories.sound.miss
    story = story.format(side=side, motor=motor, volts=best.flaw.volts)
    evidence = [
        f"It did not move as its motors were driven. A model of the robot {story} accounts for "
        f"{1 - share:.0%} of the difference."
    ]
    if best.cause == "low_battery" and not episode.values("volts", 1.5):
        evidence.append("There is no battery monitor, so this is inferred.")
    found = Explanation(best.cause, summary.format(side=side, motor=motor), evidence, [remedy])
    if rivals:
        return found.or_else(rivals[0].cause, _test(best.cause, rivals[0].cause))
    if best.where == "both" and not best.flaw.wired:
        return found.or_else("low_battery", _test("low_battery"))
    if share > _CLOSE_FIT or best.cause == "low_battery":
        check = "If that shows nothing, check the `robot` and `motors` settings."
        return found.or_else("wrong_figures", f"{test} {check}")
    return found


def _test(*causes: str) -> str:
    return " ".join(_WORDS[cause][2] for cause in causes)
