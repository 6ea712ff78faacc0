"""Causes that show in how the whole robot moved: its signs, its balance point, a hand."""

import math
import statistics

from robotd.analysis.explain.episode import HAND_S, Episode
from robotd.analysis.explain.forces import hard_hit, held_up, push, rising_speed
from robotd.analysis.explain.mechanics import both_sides as weak_motors
from robotd.analysis.explain.motion import Moment, recent, response
from robotd.analysis.explain.oscillation import rocking, shaking
from robotd.analysis.explain.result import Explanation

__all__ = ["balance_point", "imu_moved", "lifted", "push", "sideways", "weak_motors", "wrong_sign"]

_OFF_DEG = 5.0  # the speed loop absorbs less than this
_OFF_WITHOUT_SPEED_LOOP_DEG = 0.5
_SHIFT_DEG = 7.0
_TURNED_DEG = 20.0


def wrong_sign(episode: Episode) -> Explanation | None:
    """The daemon's guard must decide within a fall's first moments. This has all of it."""
    if not (episode.from_arming and episode.stood_s < 3.0) and episode.code != "wrong_sign":
        return None
    if hard_hit(episode):
        return None
    stories = episode.stories
    # At the very start, nothing is likelier than a wrong sign.
    best = min(
        [*stories.flawed, stories.sound],
        key=lambda story: story.miss * (0.7 if story.cause == "wrong_sign" else 1.0),
    )
    if episode.held_s and best.cause != "wrong_sign":
        return None  # a robot with a wrong sign stays up only in a hand
    turned_deg = _turned_deg(episode, "gz") - _integral(episode, "asked_turn_dps")
    guessed = episode.code == "wrong_sign"
    evidence = []
    if response(episode.motion)[0] < -0.25:  # slipping wheels give a little less than nothing
        evidence.append("The robot gathered speed against the way that the motors were driven.")
    # One dead or jammed motor spins it too, though less.
    one_sided = best.cause not in ("", "wrong_sign") and best.miss < 0.4 * stories.sound.miss
    if guessed and abs(turned_deg) > _TURNED_DEG and not one_sided:
        evidence.append(f"It spun {abs(turned_deg):.0f}° to the {_side(turned_deg)}, unasked.")
    if guessed and abs(_turned_deg(episode, "gx")) > _TURNED_DEG and episode.stood_s < HAND_S:
        evidence.append("The IMU saw it tip sideways, which two wheels on an axle do not.")
    if not evidence and not (guessed and episode.stood_s < 0.3):
        return None
    advice = ["Run `robotd setup`, which finds every sign."]
    if episode.ending and guessed:
        evidence.append(f"The daemon said: {episode.ending.reason}")
    else:
        advice.append("Or flip both motors.left.invert and motors.right.invert.")
    summary = "A motor or the IMU is the wrong way round, so each correction made things worse."
    found = Explanation("wrong_sign", summary, evidence, advice)
    if (best.cause == "wrong_sign" or episode.steppers) and not episode.held_s:
        return found
    return found.or_else("dead_motor", "`robotd setup` turns each motor, and shows which way.")


def sideways(episode: Episode) -> Explanation | None:
    rolled_deg = _turned_deg(episode, "gx")
    leaning_deg = abs(episode.at("pitch", episode.end) - episode.settings.balance.target_angle)
    if episode.code or not leaning_deg < 0.6 * episode.settings.balance.fall_angle:
        return None
    if abs(rolled_deg) < _TURNED_DEG:
        return None
    return Explanation(
        "sideways",
        "The robot was tipped over sideways, which its motors cannot resist.",
        [f"It rolled {abs(rolled_deg):.0f}° to the {_side(-rolled_deg)} in the last 1.5 s."],
        ["If nobody tipped it, check imu.forward and imu.up, and that the IMU is fixed firmly."],
    ).or_else("imu_moved", "If you did not see it go over on its side, the IMU has.")


def lifted(episode: Episode) -> Explanation | None:
    if shaking(episode).number:
        return None  # which can trip the daemon's check for a lift
    rose, held = rising_speed(episode), held_up(episode)
    if not (rose or held):
        return None
    evidence = [f"It rose at {rose:.2f} m/s or more."] if rose else []
    if held:
        evidence.append("The motors ran without moving it, and it did not topple after.")
    advice = "If nobody touched it, check the floor for a step, and the motors' power."
    found = Explanation("lifted", "The robot was picked up, or held.", evidence, [advice])
    if rose and held:
        return found
    test = "Charge it, stand it on a clear, level floor, and let go at once."
    return found.or_else("blocked" if rose else "low_battery", test)


def balance_point(episode: Episode) -> Explanation | None:
    settings, true_deg = episode.settings, _last_neutral_deg(episode)
    if true_deg is None:
        return None
    if episode.held_s:  # then no hand had hold of it, and more of the run can be used
        true_deg = _neutral_deg(recent(episode.motion, 3.0))
    target_deg = assumed_deg = settings.balance.target_angle
    speed_loop = bool(settings.speed.kp or settings.speed.ki)
    if speed_loop:
        assumed_deg += episode.recording.calibration.trim_deg(target_deg)
    off_deg = assumed_deg - true_deg
    if abs(off_deg) < (_OFF_DEG if speed_loop else _OFF_WITHOUT_SPEED_LOOP_DEG):
        return None
    rocked = speed_loop and abs(off_deg) < 2 * _OFF_DEG and rocking(episode)
    if rocked or shaking(episode).number > 4 or _stood_at(episode, true_deg):
        return None
    if off_deg * statistics.fmean(each.duty for each in recent(episode.motion, 0.7)) < 0.0:
        return None  # such a robot runs off the way that it aims
    evidence = [
        f"Its weight is over the axle at about {true_deg:+.1f}°, but it aimed for "
        f"{assumed_deg:+.1f}°, and so had to keep gathering speed "
        f"{'forward' if off_deg > 0 else 'backward'}."
    ]
    advice = [
        f"Set balance.target_angle to about {true_deg:.1f}, or run `robotd calibrate`.",
        "If that is far from upright, move the battery over the axle, or straighten the IMU.",
    ]
    if not speed_loop and not episode.own_law:
        evidence.append("speed.kp and speed.ki are 0, so nothing corrects even a small error.")
        advice.insert(0, "Turn the speed loop on: `robotd tune --write` computes its gains.")
    summary = "The robot aimed for an angle at which it does not balance."
    found = Explanation("balance_point", summary, evidence, advice)
    if not speed_loop or "balance.target_angle" in episode.changed:
        return found
    return found.or_else("slope", "Try it on a level floor, with no cable attached.")


def imu_moved(episode: Episode) -> Explanation | None:
    """By the IMU, its weight is no longer over the axle where it was."""
    if (true_deg := _last_neutral_deg(episode)) is None:
        return None
    start_s = episode.motion[0].t + HAND_S
    until_s = min(start_s + 1.5, episode.end_s - 1.0)
    earlier = [each for each in episode.motion if start_s < each.t < until_s]
    if until_s - start_s < 0.9 or not earlier:
        return None
    if abs(true_deg - (stood_deg := _neutral_deg(earlier))) < _SHIFT_DEG:
        return None
    return Explanation(
        "imu_moved",
        "The IMU tipped on its mount, so the robot held itself at the wrong angle.",
        [
            f"By the IMU, its weight was over the axle at {stood_deg:+.0f}° while it stood, and at "
            f"{true_deg:+.0f}° just before it fell."
        ],
        ["Fix the IMU with screws, and anything else that moves. Then run `robotd calibrate`."],
    ).or_else(
        "load_moved",
        "Hold the robot upright, and run `robotd status`. If the pitch is far from what it used "
        "to be, the IMU moved. If not, a load did, or a cable or a slope pulled at it.",
    )


def _last_neutral_deg(episode: Episode) -> float | None:
    """Unless something held it or pulled it, or its motors failed."""
    moments, share = recent(episode.motion, 0.7), response(recent(episode.motion, 1.0))[0]
    return _neutral_deg(moments) if len(moments) >= 10 and 0.4 < share < 3.0 else None


def _neutral_deg(moments: list[Moment]) -> float:
    return statistics.median(each.neutral_deg for each in moments)


def _stood_at(episode: Episode, pitch_deg: float) -> bool:
    """Whether it stood at that pitch with its last target, having learned the difference."""
    target_deg, since_s = episode.settings.balance.target_angle, episode.end_s
    for each in episode.motion:
        if abs(each.pitch_deg - pitch_deg) > 2.0 or abs(each.duty) > 0.3:
            since_s = each.t
        elif each.t - since_s > 2.0:
            then = episode.recording.settings_at(episode.last(episode.end_s - since_s)[0])
            if then.balance.target_angle == target_deg and (then.speed.kp or then.speed.ki):
                return True
            since_s = each.t
    return False


def _integral(episode: Episode, field: str) -> float:
    steps = (episode.at(field, tick) * episode.at("dt", tick) for tick in episode.last(1.5))
    return sum(step for step in steps if not math.isnan(step))


def _turned_deg(episode: Episode, gyro_axis: str) -> float:
    return math.degrees(_integral(episode, gyro_axis))


def _side(left_if_positive: float) -> str:
    return "left" if left_if_positive > 0 else "right"
