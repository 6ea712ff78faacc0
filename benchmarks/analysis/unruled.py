"""Falls from causes that `robotd explain` has no rule for.

They test whether it admits to not knowing. Whoever works on the rules should not read this file,
and a cause that gains a rule must be replaced here.
"""

import math

from testbed.falls.stage import Scene, Stage
from testbed.standins.mpu6050 import CONFIG, SMPLRT_DIV
from testbed.standins.scenery import Payload, Ramp


def gyro_scale(stage: Stage) -> str:
    """A copy of the chip whose gyro does not have the sensitivity that its range says."""
    factor = (stage.rng.uniform(3, 5) * stage.severity) ** stage.side
    stage.start()
    stage.world.imu.distort = lambda v: v[:3] + [factor * rate for rate in v[3:]]
    return f"times {factor:.2g}"


def gyro_jump(stage: Stage) -> str:
    jump_dps = stage.side * stage.rng.uniform(15, 40) * stage.severity
    stage.begin()
    stage.world.imu.distort = lambda v: [*v[:4], v[4] + jump_dps, v[5]]
    return f"its bias jumps by {jump_dps:.0f} °/s"


def slow_sensor(stage: Stage) -> str:
    """Another program on the Pi sets the chip's filter and rate."""
    divider = min(30, round(stage.rng.uniform(8, 15) * stage.severity))
    stage.begin()
    stage.world.imu.write(CONFIG, [6])
    stage.world.imu.write(SMPLRT_DIV, [divider])
    stage.busy()
    return f"5 Hz filter, {1000 / (1 + divider):.0f} samples a second"


def corrupt_bytes(stage: Stage) -> str:
    """Transfers succeed, with wrong bits in them."""
    rng, share = stage.rng, stage.rng.uniform(0.02, 0.06) * stage.severity
    stage.begin()

    def spoil(values: list[float]) -> list[float]:
        for axis, most in enumerate((8, 8, 8, 1000, 1000, 1000)):
            if rng.random() < share:
                values[axis] = rng.uniform(-most, most)
        return values

    stage.world.imu.distort = spoil
    return f"{share:.0%} of the words"


def driver_overheats(stage: Stage) -> str:
    """Its thermal cut-out opens both channels for a moment, again and again."""
    off_s = stage.rng.uniform(0.2, 0.5) * stage.severity
    stage.begin()
    stage.busy()

    def cut(off: bool) -> None:
        for motor in stage.world.motors:
            motor.unplugged = off

    for start_s in (1.0, 2.6, 4.2):
        stage.trial.at(start_s, lambda: cut(True))
        stage.trial.at(start_s + off_s, lambda: cut(False))
    return f"for {off_s:.1f} s at a time"


def _hold_pin(stage: Stage, pins: list[int], level: float) -> None:
    world, set_pin = stage.world, stage.world.set_pin
    world.set_pin = lambda pin, duty, hz=0.0: pin in pins or set_pin(pin, duty, hz)
    for pin in pins:
        set_pin(pin, level)


def stuck_on(stage: Stage) -> str:
    """A short holds one motor's inputs, so that it runs flat out."""
    stage.begin()
    motors = stage.robot.actual.motors
    motor = (motors.left, motors.right)[stage.wheel]
    high, low = (motor.in1, motor.in2)[:: stage.side]
    _hold_pin(stage, [motor.pwm, high], 1.0)
    _hold_pin(stage, [low], 0.0)
    return "forward" if stage.side > 0 else "backward"


def one_way(stage: Stage) -> str:
    """A plug with one input of each motor comes off, so they drive in one direction only."""
    stage.begin()
    motors, name = stage.robot.actual.motors, ("in1", "in2")[stage.wheel]
    _hold_pin(stage, [getattr(motors.left, name), getattr(motors.right, name)], 0.0)
    return f"without {name}"


def heavy_load(stage: Stage) -> str:
    times = stage.rng.uniform(2, 4) * stage.severity
    stage.begin()
    stage.world.add(Payload(times * stage.robot.actual.robot.mass_kg))
    stage.busy()
    return f"{times:.1f} times its mass, in the middle of its top"


def steep_ramp(stage: Stage) -> str:
    slope_deg = min(40.0, stage.rng.uniform(18, 28) * stage.severity)
    stage.begin()
    stage.world.add(Ramp(stage.side * 0.4, slope_deg))
    stage.stick = (stage.side * 0.4, 0.0)
    return f"{slope_deg:.0f}°"


def table_tips(stage: Stage) -> str:
    """What it stands on is tilted sideways, until it rolls over or slides."""
    seconds = stage.rng.uniform(0.7, 2.0)
    stage.begin()
    gravity = stage.world.body.model.opt.gravity

    def tilt(share: float) -> None:
        angle = math.radians(60 * share)
        gravity[1:] = 9.81 * stage.side * math.sin(angle), -9.81 * math.cos(angle)

    stage.gradually(seconds, tilt)
    return f"in {seconds:.1f} s"


# Each with the ruled causes that would be a true account of it too.
UNRULED: dict[Scene, tuple[str, ...]] = {
    gyro_scale: (),
    gyro_jump: (),
    slow_sensor: (),
    corrupt_bytes: ("bus_errors",),
    driver_overheats: (),
    stuck_on: (),
    one_way: (),
    heavy_load: (),
    steep_ramp: ("blocked", "slipping_tyres"),
    table_tips: (),
}
