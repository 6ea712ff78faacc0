"""A scene for each cause that `robotd explain` has a rule for, under that cause's name."""

import math
import struct
from operator import attrgetter

from testbed.falls.stage import Scene, Stage
from testbed.standins.mjcf import SIDES
from testbed.standins.mpu6050 import DATA
from testbed.standins.scenery import Kerb, Sill, Wall

LARGEST_GAINS = {"balance.kp": 10, "balance.ki": 100, "balance.kd": 1}


def _retune(stage: Stage, values: dict[str, float]) -> str:
    """Half are set while it stands, and half are in the file from the start."""
    if stage.rng.random() < 0.5:
        stage.tell(values)
        stage.start()
        return "in the file"
    stage.begin()
    stage.tell(values)
    stage.trial.controller.configure(stage.robot.stated)
    return "while it stood"


def _scale(stage: Stage, factor: float, keys: tuple[str, ...]) -> str:
    values = {
        key: min(attrgetter(key)(stage.robot.stated) * factor, LARGEST_GAINS.get(key, 200))
        for key in keys
    }
    return f"{', '.join(keys)} times {factor:.2g}, {_retune(stage, values)}"


def push(stage: Stage) -> str:
    seconds = stage.rng.choice((0.02, 0.05, 0.1, 0.2))
    stage.begin()
    stage.push(stage.rng.uniform(0.7, 2.0) * stage.severity, seconds)
    return f"over {seconds} s"


def fast_oscillation(stage: Stage) -> str:
    keys = stage.rng.choice((("balance.kp",), ("balance.kp", "balance.ki", "balance.kd")))
    return _scale(stage, stage.rng.uniform(4, 10) * stage.severity, keys)


def slow_oscillation(stage: Stage) -> str:
    factor = stage.rng.uniform(3, 6) * stage.severity
    keys = stage.rng.choice(
        (("balance.kp",), ("balance.kp", "balance.kd"), ("speed.ki",), ("speed.kp", "speed.ki"))
    )
    return _scale(stage, 1 / factor if keys[0] == "balance.kp" else factor, keys)


def balance_point(stage: Stage) -> str:
    how = stage.rng.choice(("weight off centre", "no speed loop", "wrong target"))
    low, high = (3, 6) if how == "no speed loop" else (8, 15)
    off_deg = stage.side * min(29.0, stage.rng.uniform(low, high) * stage.severity)
    if how == "wrong target":
        stage.begin()
        stage.tell({"balance.target_angle": off_deg})
        stage.trial.controller.configure(stage.robot.stated)
        return how
    if how == "no speed loop":
        stage.tell({"speed.kp": 0.0, "speed.ki": 0.0})
    stage.robot = stage.robot.flawed(balance_deg=off_deg)
    stage.start()
    return how


def wrong_sign(stage: Stage) -> str:
    left, right = {"motors.left.invert": True}, {"motors.right.invert": True}
    wrong = {"both motors": left | right, "left motor": left, "right motor": right}
    how = stage.rng.choice((*wrong, "IMU backwards"))
    stage.build(wrong.get(how, {"imu.forward": "-x"}))
    stage.start()
    return how


def bus_errors(stage: Stage) -> str:
    how = stage.rng.choice(("lost", "stuck", "blocked once", "scattered", "scattered"))
    rate = 1 - stage.rng.uniform(0.2, 0.5) / stage.severity if how == "scattered" else 1.0
    stage.begin()
    board = stage.trial.board
    board.bus_fails = lambda: stage.rng.random() < rate
    board.bus_timeout_s = {"stuck": 0.02, "blocked once": 1.0}.get(how, 0.0)
    if how == "blocked once":
        stage.trial.bus_gaps(0.5)
    return how


def late_loop(stage: Stage) -> str:
    rng, severity = stage.rng, stage.severity
    how = rng.choice(("one stall", "many short stalls", "always late"))
    stage.begin()
    if how == "one stall":
        stage.trial.stall(rng.uniform(0.16, 0.8) * severity)
    elif how == "many short stalls":
        stage.late_ticks(rng.uniform(0.02, 0.1) * severity, rng.uniform(0.05, 0.1) * severity)
    else:
        stage.late_ticks(rng.uniform(0.5, 1.0) * severity, rng.uniform(0.015, 0.03) * severity)
    return how


def low_battery(stage: Stage) -> str:
    rng = stage.rng
    monitor = rng.choice(("ina219", "none"))
    stage.robot = stage.robot.having({"battery.monitor": monitor})
    lost = 1 - rng.uniform(0.4, 0.7) / stage.severity
    how = rng.choice(("flat from the start", "fading")) if monitor == "none" else "fading"
    if how == "fading":
        stage.begin()
        world, volts = stage.world, stage.world.battery_volts
        stage.gradually(
            rng.uniform(1.0, 5.0),
            lambda share: setattr(world, "battery_volts", volts * (1 - lost * share)),
        )
    else:
        stage.start(1 - lost)
    stage.world.sag = 0.35  # a flat battery has more resistance too
    return f"{how}, {'no' if monitor == 'none' else 'with a'} monitor"


def blocked(stage: Stage) -> str:
    rng, ahead_m = stage.rng, stage.side * stage.rng.uniform(0.3, 0.8)
    speed = rng.uniform(0.3, 0.5) * stage.severity
    thing = rng.choice((Wall(ahead_m), Kerb(ahead_m), Sill(ahead_m, rng.uniform(0.012, 0.025))))
    stage.tell({"drive.max_speed": max(0.5, speed)})
    stage.begin()
    stage.world.add(thing)
    stage.stick = (stage.side * speed, 0.0)
    stage.live(0.5)
    return f"a {type(thing).__name__.lower()}, with the stick at {speed:.1f} m/s"


def dead_axis(stage: Stage) -> str:
    axis, name = stage.rng.choice(((0, "accel x"), (2, "accel z"), (4, "gyro y"), (4, "gyro y")))
    how = stage.rng.choice(("zero", "its last value", "full scale"))
    stage.begin()
    imu = stage.world.imu
    last = struct.unpack(">7h", bytes(imu.read(DATA, 14)))[axis + (axis > 2)]
    imu.stuck[axis] = {"zero": 0, "its last value": last, "full scale": stage.side * 32767}[how]
    return f"{name} at {how}"


def imu_moved(stage: Stage) -> str:
    """It tips on its mount, and its gyro feels that."""
    degrees = stage.side * min(80.0, stage.rng.uniform(12, 35) * stage.severity)
    seconds = stage.rng.choice((0.1, 0.3, 1.0))
    stage.begin()
    imu = stage.world.imu
    imu.distort = lambda v: [*v[:4], v[4] + degrees / seconds, v[5]]
    stage.gradually(seconds, lambda _: imu.turn(0.0, degrees / 20, 0.0))
    stage.trial.at(seconds, lambda: setattr(imu, "distort", None))
    return f"by {degrees:.0f}° in {seconds} s"


def dead_motor(stage: Stage) -> str:
    from_start = stage.rng.random() < 0.3
    stage.start() if from_start else stage.begin()
    stage.world.motors[stage.wheel].unplugged = True
    if stage.severity > 1 and not from_start:
        stage.busy()
    return f"{SIDES[stage.wheel]}, {'from the start' if from_start else 'while it stood'}"


def jammed_gears(stage: Stage) -> str:
    both = stage.rng.random() < 0.25
    stage.begin()
    if stage.severity > 1 or stage.rng.random() < 0.5:
        stage.busy()
        stage.live(stage.rng.uniform(0.5, 1.8))
    motors = stage.world.motors
    for motor in motors if both else [motors[stage.wheel]]:
        motor.friction_nm = 3 * stage.robot.actual.motors.stall_torque_nm
    return "both" if both else SIDES[stage.wheel]


def loose_wheel(stage: Stage) -> str:
    play_deg = stage.rng.choice((math.inf, stage.rng.uniform(40, 120) * stage.severity))
    stage.begin()
    half = min(math.radians(play_deg) / 2, 1e6)
    stage.world.body.model.joint(f"{SIDES[stage.wheel]}_play").range[:] = -half, half
    if stage.severity > 1:
        stage.busy()
    slack = "spins on its shaft" if math.isinf(play_deg) else f"has {play_deg:.0f}° of play"
    return f"the {SIDES[stage.wheel]} one {slack}"


def slipping_tyres(stage: Stage) -> str:
    grip = stage.rng.uniform(0.04, 0.15) / stage.severity
    stage.begin()
    stage.world.body.change(grip=grip, rolling=0.0)
    stage.busy()
    return f"grip {grip:.2f}"


def motor_noise(stage: Stage) -> str:
    """Bus errors that follow the duty."""
    certain_at = stage.rng.uniform(0.25, 0.6) / stage.severity
    stage.begin()
    pins, motors = stage.world.pins, stage.robot.actual.motors

    def fails() -> bool:
        duty = max(pins[motors.left.pwm], pins[motors.right.pwm])
        return stage.rng.random() < (duty / certain_at) ** 2

    stage.trial.board.bus_fails = fails
    stage.busy()
    return f"every transfer fails from duty {certain_at:.2f}"


SCENES: dict[str, Scene] = {
    scene.__name__: scene
    for scene in (
        push, fast_oscillation, slow_oscillation, balance_point, wrong_sign, bus_errors, late_loop,
        low_battery, blocked, dead_axis, imu_moved, dead_motor, jammed_gears, loose_wheel,
        slipping_tyres, motor_noise,
    )
}  # fmt: skip
