"""Causes that show only in how the robot moved."""

import math
import statistics

from robotd.analysis.explain.episode import Episode
from robotd.analysis.explain.faults import CHARGE
from robotd.analysis.explain.motion import Moment, recent, response
from robotd.analysis.explain.oscillation import fast_oscillation, rocking, shaking
from robotd.analysis.explain.result import Explanation
from robotd.control.model import GRAVITY

_WEAK_SHARE = 0.55  # wrong figures in the settings rarely explain less
_TELLING_SPEED = 0.04  # of top speed: below it, friction and backlash hide the motors' strength
_BACKLASH_HZ = 5.0  # above it, so do backlash and delay
_PUSH_DEG = 10.0
_RISING_SPEED = 0.15  # m/s
_OFF_DEG = 5.0  # the speed loop absorbs less than this
_OFF_WITHOUT_SPEED_LOOP_DEG = 0.5


def wrong_sign(episode: Episode) -> Explanation | None:
    """The daemon's guard must decide within a fall's first moments. This has all of it."""
    if episode.code != "wrong_sign" and not (episode.from_arming and episode.stood_s < 3.0):
        return None
    share, _ = response(episode.motion)
    turned_deg = _turned_deg(episode, "gz") - _integral(episode, "asked_turn_dps")
    evidence = []
    if share < -0.25:  # slipping wheels give a little less than nothing
        evidence.append("The robot gathered speed against the way that the motors were driven.")
    if episode.code == "wrong_sign" and abs(turned_deg) > 20.0:
        evidence.append(f"It spun {abs(turned_deg):.0f}° to the {_side(turned_deg)}, unasked.")
    if episode.code == "wrong_sign" and abs(_turned_deg(episode, "gx")) > 20.0:
        evidence.append("The IMU saw it tip sideways, which two wheels on an axle do not.")
    if not evidence:
        return None
    advice = ["Run `robotd setup`, which finds every sign."]
    if episode.ending and episode.code == "wrong_sign":
        evidence.append(f"The daemon said: {episode.ending.reason}")
    else:
        advice.append("Or flip both motors.left.invert and motors.right.invert.")
    summary = "A motor or the IMU is the wrong way round, so each correction made things worse."
    return Explanation("wrong_sign", summary, evidence, advice)


def sideways(episode: Episode) -> Explanation | None:
    rolled_deg = _turned_deg(episode, "gx")
    leaning_deg = abs(episode.at("pitch", episode.end) - episode.settings.balance.target_angle)
    if episode.code or not leaning_deg < 0.6 * episode.settings.balance.fall_angle:
        return None
    return Explanation(
        "sideways",
        "The robot was tipped over sideways, which its motors cannot resist.",
        [f"It rolled {abs(rolled_deg):.0f}° to the {_side(-rolled_deg)} in the last 1.5 s."],
        ["If nobody tipped it, check imu.forward and imu.up, and that the IMU is fixed firmly."],
    )


def lifted(episode: Episode) -> Explanation | None:
    if fast_oscillation(episode):
        return None  # which can trip the daemon's check for a lift
    second = round(episode.settings.loop.rate_hz)
    after = episode.recording.columns["pitch"][episode.end : episode.end + second]
    climb = max((each.climb for each in recent(episode.motion, 2.0)), default=0.0)
    evidence = []
    if climb > _RISING_SPEED:
        evidence.append(f"It rose at {climb:.2f} m/s or more.")
    if episode.code == "lifted" and max(after) - min(after) < 15.0:
        evidence.append("The motors ran flat out without moving it, and it did not topple after.")
    if not evidence:
        return None
    advice = "If nobody touched it, check the floor for a step, and the motors' power."
    return Explanation("lifted", "The robot was picked up, or held.", evidence, [advice])


def push(episode: Episode) -> Explanation | None:
    moments = episode.motion
    usual_deg = statistics.median(each.neutral_deg for each in moments) if moments else 0.0
    # Wrong figures in the settings also leave a remainder, but only once it moves violently.
    # So a push is a remainder that comes suddenly, to a robot that was upright and quiet.
    hit, onset, loud_s = None, None, moments[0].t if moments else 0.0
    for each in moments:
        excess_deg = abs(each.neutral_deg - usual_deg)
        if excess_deg > 0.7 * _PUSH_DEG:
            onset, loud_s = each if each.t - loud_s > 0.6 else onset, each.t
        sudden = onset is not None and each.t - onset.t < 0.2 and excess_deg > _PUSH_DEG
        if onset and sudden and abs(onset.pitch_deg - usual_deg) < 1.5 * _PUSH_DEG:
            hit = onset
    if hit is None or hit.t < max(episode.end_s - 4.0, _last_calm_s(episode) - 0.3):
        return None
    return _judge_push(episode, hit, usual_deg)


def _judge_push(episode: Episode, hit: Moment, usual_deg: float) -> Explanation | None:
    model = episode.model
    side = math.copysign(1.0, usual_deg - hit.neutral_deg)
    during = [each for each in episode.motion if hit.t - 0.1 < each.t < hit.t + 0.4]
    excess = [math.radians(side * (usual_deg - each.neutral_deg)) for each in during]
    lean_s = statistics.fmean(excess) * (during[-1].t - during[0].t)
    impulse_ns = lean_s * model.body_mass * GRAVITY * model.com_height
    impulse_ns /= model.com_height + model.radius
    flat_out = episode.flat_out_share(episode.end_s - hit.t)
    if impulse_ns < 0.1 * model.mass * model.top_speed or not flat_out:
        return None
    return Explanation(
        "push",
        "The robot was pushed, or ran into something, harder than its motors can answer.",
        [
            f"{episode.end_s - hit.t:.2f} s before the end, a force that was neither gravity nor "
            f"the motors threw it {'forward' if side > 0 else 'backward'}: roughly "
            f"{impulse_ns:.2g} N·s or more, if it acted at the centre of mass.",
            f"It was steady until then. Afterwards the motors were at full duty {flat_out:.0%} "
            "of the time.",
        ],
        [
            "Nothing is wrong if the push was hard. `robotd tune` prints the most it can take.",
            "For more: charge the battery, take weight off, or fit faster or stronger motors.",
        ],
    )


def weak_motors(episode: Episode) -> Explanation | None:
    share, size = response(recent(episode.motion, 1.5))
    if not (share < _WEAK_SHARE and size > _TELLING_SPEED * episode.model.top_speed):
        return None
    if shaking(episode).hertz > _BACKLASH_HZ:
        return None
    evidence = [
        f"The motors gave {max(share, 0.0):.0%} of the change of speed that their settings promise."
    ]
    advice = [
        "Check that the wheels grip the floor and are tight on their shafts.",
        "Check motors.free_speed_rpm, motors.stall_torque_nm and robot.mass_kg.",
    ]
    if volts := episode.values("volts", 1.5):
        evidence.append(f"The battery was fine, at {statistics.fmean(volts):.1f} V.")
        summary = "The motors barely moved the robot, and the recording does not tell why."
        return Explanation("unknown", summary, evidence, ["Check the motors' wires.", *advice])
    evidence.append(
        "There is no battery monitor, so this is inferred. Slipping wheels would look the same."
    )
    summary = "The motors were far too weak, most likely because the battery is low or off."
    return Explanation("low_battery", summary, evidence, [CHARGE, *advice])


def balance_point(episode: Episode) -> Explanation | None:
    settings, moments = episode.settings, recent(episode.motion, 3.0)
    if len(moments) < 10:
        return None
    true_deg = statistics.median(each.neutral_deg for each in moments)
    target_deg = assumed_deg = settings.balance.target_angle
    speed_loop = bool(settings.speed.kp or settings.speed.ki)
    if speed_loop:
        assumed_deg += episode.recording.calibration.trim_deg(target_deg)
    off_deg = assumed_deg - true_deg
    if abs(off_deg) < (_OFF_DEG if speed_loop else _OFF_WITHOUT_SPEED_LOOP_DEG):
        return None
    if _stood_at(episode, true_deg) or (abs(off_deg) < 2 * _OFF_DEG and rocking(episode)):
        return None
    evidence = [
        f"Its weight is over the axle at about {true_deg:+.1f}°, but it aimed for "
        f"{assumed_deg:+.1f}°, and so had to keep gathering speed "
        f"{'forward' if off_deg > 0 else 'backward'}.",
        *episode.gain_changes(),
    ]
    advice = [
        f"Set balance.target_angle to about {true_deg:.1f}, or run `robotd calibrate`.",
        "If that is far from upright, move the battery over the axle, or straighten the IMU. "
        "A slope or a pulling cable looks the same.",
    ]
    if not speed_loop:
        evidence.append("speed.kp and speed.ki are 0, so nothing corrects even a small error.")
        advice.insert(0, "Turn the speed loop on: `robotd tune --write` computes its gains.")
    summary = "The robot aimed for an angle at which it does not balance."
    return Explanation("balance_point", summary, evidence, advice)


def _last_calm_s(episode: Episode) -> float:
    """The end of the last half second in which it neither swung nor drove hard."""
    until_s, limit = None, 0.6 * episode.settings.balance.max_duty
    for each in reversed(episode.motion):
        if abs(each.rate_dps) > 30.0 or abs(each.duty) > limit:
            until_s = None
        elif until_s is None:
            until_s = each.t
        elif until_s - each.t > 0.5:
            return until_s
    return 0.0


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
