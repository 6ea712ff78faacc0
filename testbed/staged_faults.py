"""Faults to stage on a simulated robot, with what each must be called."""

from robotd.sim.faults import FAULTS
from robotd.sim.hand import Hand


def on_board(name):
    return lambda simulation: FAULTS[name](simulation.board)


def raise_in(part, method):
    def stage(simulation):
        def broken(*_):
            raise ZeroDivisionError("staged")

        setattr(getattr(simulation.daemon, part), method, broken)

    return stage


# How it is staged, the code it must get, and the seconds allowed until the motors are off.
SENSED = {
    "bus-lost": (on_board("bus-lost"), "bus_lost", 0.05),
    "bus-stuck": (on_board("bus-stuck"), "bus_lost", 0.05),
    "imu-frozen": (on_board("imu-frozen"), "imu_frozen", 0.05),
    "imu-zero": (on_board("imu-zero"), "imu_zero", 0.05),
    "brown-out": (on_board("brown-out"), "imu_", 0.05),
    "brown-out-awake": (on_board("brown-out-awake"), "imu_reset", 0.1),
    "sensor-exception": (raise_in("sensors", "read"), "internal_error", 0.05),
    "step-exception": (raise_in("controller", "step"), "internal_error", 0.05),
    "recorder-exception": (raise_in("recorder", "add"), "internal_error", 0.05),
}
# These show only while the motors are driven.
DRIVEN = {
    "read-blocks": (on_board("bus-blocked"), ("loop_stalled", "bus_lost"), 0.05),
    "loop-stalls": (lambda simulation: simulation.stall(0.3), "loop_stalled", 0.05),
    "gpio-error": (on_board("gpio-pin-error"), "gpio_error", 0.05),
}
BACKWARDS = {
    "both-motors": ({"motors.left.invert": True, "motors.right.invert": True}, "Flip both"),
    "left-motor": ({"motors.left.invert": True}, "Flip motors.left.invert"),
    "right-motor": ({"motors.right.invert": True}, "Flip motors.right.invert"),
    "imu": ({"imu.forward": "-x"}, "Flip both"),
    "imu-across": ({"imu.forward": "+y"}, "sideways"),
}
STUCK_AT = {"zero": 0.0, "its last value": None, "full scale": 1000.0}
AXES = [f"{sensor}'s {letter} axis" for sensor in ("accelerometer", "gyro") for letter in "XYZ"]


def in_hand(*arguments, **options):
    return lambda simulation: setattr(simulation.plant, "hand", Hand(*arguments, **options))


def wedge(simulation):
    plant = simulation.plant
    plant.hand, plant.left.jammed, plant.right.jammed = Hand(0.0), True, True


def set_down(simulation):
    """Whatever held it, it is picked up, set on the floor upright, and let go once it starts."""
    simulation.plant.left.jammed = simulation.plant.right.jammed = False
    simulation.plant.hand = Hand(0.0, 0.2, sway_deg=1.0)
    simulation.run(1.5)
    simulation.attendant.stand_up()


RESTRAINTS = {
    "on a stand": in_hand(0.0, 0.1),
    "held in the air": in_hand(0.0, 0.2, sway_deg=1.5),
    "held on the floor": in_hand(0.0, sway_deg=0.5),
    "carried": in_hand(0.0, 0.3, sway_deg=2.0, steps_hz=1.8),
    "swung about": in_hand(0.0, 0.3, sway_deg=8.0, steps_hz=1.4),
    "wedged": wedge,
}
ANGLE_PID = {"speed.kp": 0, "speed.ki": 0}
MODES = {"cascade": {}, "angle PID": ANGLE_PID, "angle PD": ANGLE_PID | {"balance.ki": 0}}
