"""Finds the motors on the floor, where one turning wheel must swivel the robot.

The gyro gives each dead band, and the sense in which each motor swivels it. A left wheel going
forward feels like a right one going back, so the person says which way both together roll it.
"""

import math
import statistics
from collections.abc import Callable
from functools import partial

from robotd.errors import RobotdError
from robotd.settings.drivers import SIDES
from robotd.setup.bench import Bench
from robotd.setup.motors.channels import Channel, alone
from robotd.setup.motors.pulses import Pulser
from robotd.setup.notes import Swivel
from robotd.setup.pins import connection

_DUTIES = (*(n / 100 for n in range(2, 22, 2)), *(n / 100 for n in range(23, 57, 3)))
WIGGLE_S = 0.2
_MOVED_DEG = 1.0  # more than the gears' play allows
_ENOUGH_DEG = 4.0
_ROLL_S = 0.5
_ROLL_DEG = 8.0  # each wheel rolls at the duty that would swivel this far: about 0.13 m/s
_MAX_ROLLS = 10
_WAYS = {1: "forward, the way you tipped it", -1: "backward", 0: "show me again"}
READY_HINT = (
    "Each wheel gets short, weak pulses, to find its side and its direction. Ctrl-C stops them."
)


def find_by_gyro(
    bench: Bench, pulser: Pulser, swivel: Callable[[Bench, Pulser, int], Swivel] | None = None
) -> list[Channel]:
    """`swivel` tries one wheel, for motors that do not take a voltage."""
    terminal, notes = bench.terminal, bench.notes
    twitched = len(notes.swivels) == 2  # before an interruption
    terminal.say(
        "Switch the motors' battery on. Stand the robot on the floor, and hold it upright by its "
        "top, loosely enough that it can swivel. "
        + ("It" if twitched else "Each wheel will twitch, and then it")
        + " will roll a few centimetres: go with it, and watch which way."
    )
    terminal.wait(
        "THE WHEELS WILL MOVE. Keep fingers and cables clear, and press Enter", hint=READY_HINT
    )
    bench.scene.hold("upright")
    pulser.settle()
    if swivel is None:  # a stepper does jump a little as its coils come on
        pulser.probe()
    if not twitched:
        notes.swivels = [(swivel or _swivel)(bench, pulser, channel) for channel in (0, 1)]
    swivels = notes.swivels
    first, second = swivels
    signs = (1, -first.sense * second.sense)  # opposite swivels add up to a straight line
    way = _roll(bench, pulser, swivels, signs)
    bench.wheel_counts_per_yaw = _counts_per_yaw(swivels, bench.settings.encoders.counts_per_rev)
    return [
        Channel(
            "right" if swivel.sense * sign * way > 0 else "left",
            sign * way,
            swivel.deadband,
            swivel.wheels,
        )
        for swivel, sign in zip(swivels, signs, strict=True)
    ]


def _swivel(bench: Bench, pulser: Pulser, channel: int) -> Swivel:
    """Wiggle harder and harder. Going there and back cancels the gyro's bias and a slow hand."""
    bench.terminal.say(f"Twitching the {('first', 'second')[channel]} wheel...")
    pulser.settle()
    moving: list[tuple[float, float]] = []
    for duty in _DUTIES:
        there = pulser.pulse(alone(channel, duty), WIGGLE_S)
        back = pulser.pulse(alone(channel, -duty), WIGGLE_S)
        yaw_deg = (there.yaw_deg - back.yaw_deg) / 2
        if abs(yaw_deg) < _MOVED_DEG or (moving and yaw_deg * moving[-1][1] < 0):
            moving.clear()
            continue
        moving.append((duty, yaw_deg))
        if abs(yaw_deg) < _ENOUGH_DEG or len(moving) < 3:
            continue
        if min(there.yaw_deg / yaw_deg, -back.yaw_deg / yaw_deg) < 0.2:
            if abs(yaw_deg) < 2 * _ENOUGH_DEG:
                continue
            raise RobotdError(
                f"the motor on {_pins(bench, channel)} turns only one way. Check those wires."
            )
        wheels = None
        if there.wheels and back.wheels:
            one, other = ((a - b) / 2 for a, b in zip(there.wheels, back.wheels, strict=True))
            wheels = one, other
        return Swivel(1 if yaw_deg > 0 else -1, deadband(moving), duty, yaw_deg, wheels)
    raise RobotdError(
        f"the motor on {_pins(bench, channel)} did not swivel the robot. If no wheel turned, check "
        "the motors' battery, those wires, any sleep or enable pin, and that the driver and the "
        "Pi share a ground. If one "
        "did, hold the robot more loosely, with both wheels on a floor that they grip."
    )


def deadband(moving: list[tuple[float, float]]) -> float:
    """Where the line through each duty and its swivel reaches no swivel at all."""
    duties = [duty for duty, _ in moving]
    slope, intercept = statistics.linear_regression(duties, [abs(yaw) for _, yaw in moving])
    # A flat line says little, and too small a dead band does less harm than too large a one.
    start = -intercept / slope if slope > 0.0 else 0.5 * duties[0]
    return max(0.0, min(start, duties[0], 0.5))


def _roll(bench: Bench, pulser: Pulser, swivels: list[Swivel], signs: tuple[int, int]) -> int:
    """1 if these signs roll it forward. The person has the last word, but is doubted once."""
    terminal, doubted = bench.terminal, False
    hint = "Forward is the way that you tipped it in step 2. The sensor's guess is in brackets."
    first, second = (
        sign * (s.deadband + (s.duty - s.deadband) * _ROLL_DEG / abs(s.yaw_deg))
        for s, sign in zip(swivels, signs, strict=True)
    )
    for _ in range(_MAX_ROLLS):
        terminal.say("Now watch: it rolls.")
        pulser.settle()
        pulser.settle()  # a second in all, to look up from the screen
        with bench.scene.watch():
            felt = pulser.pulse((first, second), _ROLL_S).rolled
        seen = terminal.choose(
            "Which way did it roll?", _WAYS, felt or None, hint=hint, unknown=partial(int, felt)
        )
        if seen and (seen != -felt or doubted):
            return seen
        if seen:
            doubted = True
            terminal.say("The sensor felt the opposite, so let us look once more.")
        terminal.wait(
            "THE WHEELS WILL MOVE. Hold it upright again, and press Enter", hint=READY_HINT
        )
    raise RobotdError("it is still not clear which way it rolls.")


def _counts_per_yaw(swivels: list[Swivel], counts_per_rev: float) -> float | None:
    counts = [max(map(abs, s.wheels)) * counts_per_rev / math.tau for s in swivels if s.wheels]
    return sum(counts) / sum(math.radians(abs(s.yaw_deg)) for s in swivels) if counts else None


def _pins(bench: Bench, channel: int) -> str:
    return connection(bench.settings, SIDES[channel])
