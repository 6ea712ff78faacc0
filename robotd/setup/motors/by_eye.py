"""Finds the motors with the wheels in the air, from what the person sees."""

from robotd.errors import RobotdError
from robotd.setup.bench import Bench
from robotd.setup.motors.by_gyro import READY_HINT
from robotd.setup.motors.channels import Channel, alone
from robotd.setup.motors.pulses import MAX_PULSE_S, Felt, Pulser

_DUTIES = (0.0, 0.03, 0.06, 0.09, 0.13, 0.18, 0.25, 0.35, 0.5)
_CLEAR_DUTY = 0.1  # above the dead band
_AGAIN = ("", 0)
_WHEELS = {
    ("left", 1): "left wheel, forward",
    ("left", -1): "left wheel, backward",
    ("right", 1): "right wheel, forward",
    ("right", -1): "right wheel, backward",
    _AGAIN: "show me again",
}


def find_by_eye(bench: Bench, pulser: Pulser) -> list[Channel]:
    bench.terminal.say(
        "Hold the robot upright in the air, facing away from you, so that its left is your left. "
        "A wheel goes forward when its top moves away from you. After each answer, one wheel "
        "gets another short pulse."
    )
    bench.terminal.wait(
        "THE WHEELS WILL MOVE. Keep fingers and cables clear, and press Enter", hint=READY_HINT
    )
    bench.scene.hold("in the air")
    channels = [_find(bench, pulser, channel) for channel in (0, 1)]
    if channels[0].side == channels[1].side:
        raise RobotdError(f"both motors cannot be on the {channels[0].side}. Look once more.")
    bench.wheel_counts_per_yaw = None
    return channels


def _find(bench: Bench, pulser: Pulser, channel: int) -> Channel:
    def show(duty: float) -> Felt:
        pulser.settle()
        with bench.scene.watch():
            return pulser.pulse(alone(channel, duty), MAX_PULSE_S)

    bench.terminal.say(f"The {('first', 'second')[channel]} motor:")
    still, turns = 0, len(_DUTIES)
    while turns - still > 1:
        middle = (still + turns) // 2
        show(_DUTIES[middle])
        question = f"At {_DUTIES[middle]:.0%} power: did a wheel turn?"
        hint = "A hum or a tiny jerk does not count."
        if bench.terminal.confirm(question, None, hint=hint, unknown=False):
            turns = middle
        else:
            still = middle
    if turns == len(_DUTIES):
        raise RobotdError(
            "that motor does not turn at half power. Check the motors' battery, the driver's "
            "wires, and that the driver and the Pi share a ground."
        )
    side, direction = _AGAIN
    while (side, direction) == _AGAIN:
        bench.terminal.say("Now see which wheel it is, and which way it turns.")
        felt = show(_DUTIES[turns] + _CLEAR_DUTY)
        side, direction = bench.terminal.choose(
            "What turned just now?",
            _WHEELS,
            hint="A wheel goes forward when its top moves away from you.",
            unknown=lambda: _AGAIN,
        )
    return Channel(side, direction, (_DUTIES[still] + _DUTIES[turns]) / 2, felt.wheels)
