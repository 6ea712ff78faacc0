"""Faults to stage on a simulated robot, with what each must be called."""

import math

from robotd.control.model import GRAVITY
from robotd.sim.contacts import Wall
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


def chocks(gap_m):
    """A low kerb stands this far from each side of the tyres."""

    def stage(simulation):
        plant = simulation.plant
        plant.x = plant.yaw = 0.0
        plant.walls += [Wall(side * (plant.model.radius + gap_m), 0.02) for side in (1, -1)]

    return stage


def in_soft_hand(firmness, newtons_per_m, off_deg=0.0):
    """Damped springs hold its lean and its place. A `firmness` of 1 just bears its weight."""

    def stage(simulation):
        plant, model = simulation.plant, simulation.plant.model
        place, lean = plant.x, plant.balance_point + math.radians(off_deg)
        per_rad = firmness * model.body_mass * GRAVITY * model.com_height
        inertia = model.body_inertia + model.body_mass * model.com_height**2

        def spring(stiffness, mass, stretch, speed):
            return -stiffness * stretch - math.sqrt(stiffness * mass) * speed

        plant.walls.append(Wall(math.inf))  # the plant looks for contacts only if it has a wall
        plant._contacts = lambda *_: (
            spring(newtons_per_m, model.mass, plant.x - place, plant.speed),
            spring(per_rad, inertia, plant.pitch - lean, plant.rate),
        )

    return stage


def set_down(simulation):
    """Whatever held it, it is picked up, set on the floor upright, and let go once it starts."""
    simulation.plant.left.jammed = simulation.plant.right.jammed = False
    simulation.plant.walls.clear()
    simulation.plant.hand = Hand(0.0, 0.2, sway_deg=1.0)
    simulation.run(1.5)
    simulation.attendant.stand_up()


RESTRAINTS = {
    "on a stand": in_hand(0.0, 0.1),
    "held in the air": in_hand(0.0, 0.2, sway_deg=1.5),
    "held on the floor": in_hand(0.0, sway_deg=0.5),
    "carried": in_hand(0.0, 0.3, sway_deg=2.0, steps_hz=1.8),
    "swung about": in_hand(0.0, 0.3, sway_deg=8.0, steps_hz=1.4),
    "in the air, in a trembling hand": in_hand(0.0, 0.3, tremor_deg=0.1),
    "on the floor, in a trembling hand": in_hand(0.0, tremor_deg=0.05),
    "carried in a trembling hand": in_hand(0.0, 0.3, 0.5, steps_hz=1.8, tremor_deg=0.1),
    "wedged": wedge,
    "between chocks": chocks(0.0),
    "between chocks, with 1 mm to spare": chocks(0.001),
    "in a loose hand": in_soft_hand(1.5, 30),
    "in a soft hand": in_soft_hand(3, 100),
    "in a soft hand, 5° back": in_soft_hand(5, 500, -5),
    "in a firm hand": in_soft_hand(30, 1000, 2),
}
ANGLE_PID = {"speed.kp": 0, "speed.ki": 0}
MODES = {"cascade": {}, "angle PID": ANGLE_PID, "angle PD": ANGLE_PID | {"balance.ki": 0}}
