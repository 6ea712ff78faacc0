"""Finds the motors on the floor, and how many pulses it takes to swivel the robot."""

import math

from robotd.errors import RobotdError
from robotd.hardware.drives.stepper import fit
from robotd.settings.drivers import SIDES, standby_pins
from robotd.settings.steppers import top_pulses_hz
from robotd.setup.bench import Bench
from robotd.setup.motors.by_gyro import WIGGLE_S, find_by_gyro
from robotd.setup.motors.channels import Channel, alone
from robotd.setup.motors.motor_test import keep, open_pulser
from robotd.setup.motors.pulses import MAX_DUTY, Pulser
from robotd.setup.notes import Swivel
from robotd.setup.pins import connection

_FIRST_HZ = 25.0  # gentle even if the drivers make full steps
_TURN_S = 0.4
_ENOUGH_DEG = 5.0
_MOST_HZ = 6400.0
_ALIKE = 1.5  # microstep settings differ by a factor of 2


class _StillError(RobotdError):
    """No wheel turned."""


def find_motors(bench: Bench) -> None:
    bench.notes.swivels = []
    try:
        channels = _find(bench)
    except _StillError:
        if not standby_pins(bench.settings.motors):
            raise
        stated = bench.settings.motors.stepper.enabled_when
        other = "high" if stated == "low" else "low"
        bench.terminal.say(f"Nothing moved. Some boards need EN {other}, so setup tries that.")
        bench.draft.update({"motors.stepper.enabled_when": other})
        try:
            channels = _find(bench)
        except BaseException:
            bench.draft.update({"motors.stepper.enabled_when": stated})
            with open_pulser(bench):  # leaves EN at the level that was stated to be off
                raise
    deadband = bench.settings.motors.left.deadband  # they have none
    keep(bench, [channel._replace(deadband=deadband) for channel in channels])


def _find(bench: Bench) -> list[Channel]:
    top_hz = top_pulses_hz(fit(bench.board, bench.settings))
    per_yaw: list[float] = []

    def swivel(bench: Bench, pulser: Pulser, channel: int) -> Swivel:
        hz, yaw_deg = _swivel(bench, pulser, channel, top_hz)
        per_yaw.append(hz * _TURN_S / math.radians(abs(yaw_deg)))
        if max(per_yaw) > _ALIKE * min(per_yaw):
            raise RobotdError(
                "one wheel turns much further than the other for the same pulses. Set both motor "
                "drivers to the same microsteps, and check that both tyres grip."
            )
        return Swivel(
            1 if yaw_deg > 0 else -1, 0.0, hz / top_hz, yaw_deg * WIGGLE_S / _TURN_S, None
        )

    with open_pulser(bench) as pulser:
        channels = find_by_gyro(bench, pulser, swivel)
    bench.wheel_counts_per_yaw = sum(per_yaw) / len(per_yaw)
    return channels


def _swivel(bench: Bench, pulser: Pulser, channel: int, top_hz: float) -> tuple[float, float]:
    """A pulse rate, and how far it swivels the robot. The microsteps may be anything as yet."""
    bench.terminal.say(f"Turning the {('first', 'second')[channel]} wheel a little...")
    pulser.settle()
    pins, hz = connection(bench.settings, SIDES[channel]), _FIRST_HZ
    while hz <= min(_MOST_HZ, MAX_DUTY * top_hz):
        there, back = (
            pulser.pulse(alone(channel, way * hz / top_hz), _TURN_S).yaw_deg for way in (1, -1)
        )
        if min(abs(there), abs(back)) > _ENOUGH_DEG:
            if there * back > 0.0:
                raise RobotdError(f"the motor on {pins} turns only one way. Check its DIR wire.")
            return hz, (there - back) / 2
        hz *= 2
    raise (RobotdError if channel else _StillError)(
        f"the motor on {pins} did not swivel the robot. Check the motors' battery, the STEP and EN "
        "wires, that RESET and SLEEP are high, and that the drivers and the Pi share a ground. If "
        "it only buzzed, raise its driver's current limit, and check the order of its four wires."
    )
