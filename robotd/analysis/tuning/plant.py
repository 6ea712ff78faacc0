"""The robot linearised about upright. Effort is a share of full voltage."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from robotd.control.model import GRAVITY, RobotModel, robot_model
from robotd.parts.imu import mode_of
from robotd.settings import drivers
from robotd.settings.schema import Settings

Real = NDArray[np.floating[Any]]
Complex = NDArray[np.complexfloating[Any, Any]]

_READ_TO_WRITE_S = 0.0007  # a burst read at 400 kHz, and the control step


class Plant(NamedTuple):
    """x' = a x + b effort + push force, for x = (pitch rad, pitch rate, axle speed)."""

    a: Real
    b: Real
    push: Real
    radius: float

    @property
    def unstable_pole(self) -> float:
        """In rad/s: how fast it topples with the motors braking."""
        return float(np.linalg.eigvals(self.a).real.max())

    @property
    def catch_angle(self) -> float:
        """The lean, in rad, from which full voltage just catches it when let go at rest."""
        return self.reach(np.array([1.0, 0.0, 0.0]))

    @property
    def mode(self) -> Real:
        """How much each state feeds the toppling: the unstable pole's left eigenvector."""
        poles, vectors = np.linalg.eig(self.a.T)
        return np.asarray(vectors[:, poles.real.argmax()].real, dtype=float)

    def reach(self, direction: Real) -> float:
        """The multiple of this state past which full voltage cannot stop the toppling."""
        mode = self.mode
        return float(abs(mode @ self.b) / self.unstable_pole / abs(mode @ direction))

    def response(self, s: Complex) -> Complex:
        """Pitch, its rate and the axle's speed per unit of effort, along a new last axis."""
        states = np.linalg.inv(s[..., None, None] * np.eye(len(self.a)) - self.a) @ self.b
        return np.asarray(states[..., :3])


def linearise(model: RobotModel, drag: float = 1.0) -> Plant:
    """`drag` scales the back-EMF's braking; above 1 it stands for friction as well."""
    moment = model.body_mass * model.com_height
    pitch_inertia = model.body_inertia + moment * model.com_height + 2 * model.rotor_inertia
    give = np.linalg.inv([[pitch_inertia, model.coupling], [model.coupling, model.rolling_mass]])
    gearing = np.array([-1.0, 1.0 / model.radius])  # the motors' speed, from rate and axle speed
    drive = give @ gearing * 2 * model.stall_torque
    a = np.zeros((3, 3))
    a[0, 1] = 1.0
    a[1:, 0] = give[:, 0] * moment * GRAVITY
    a[1:, 1:] = -np.outer(drive, gearing) * drag / model.free_speed
    return Plant(a, np.r_[0.0, drive], np.r_[0.0, give @ [model.com_height, 1.0]], model.radius)


def with_play(model: RobotModel, drag: float, give_s: float) -> Plant:
    """As `linearise`, with a spring between rotor and wheel, which is how backlash acts on average.

    The torque reaches the wheel `give_s` late. Two states are added: that torque as a share of
    the stall torque, and the rotor's speed.
    """
    bare = linearise(model._replace(rotor_inertia=0.0), 0.0)
    spin_up = model.stall_torque / model.rotor_inertia
    a = np.zeros((5, 5))
    a[:3, :3], a[:3, 3] = bare.a, bare.b
    a[3] = np.array([0.0, 1.0, -1.0 / model.radius, 0.0, 1.0]) / (model.free_speed * give_s)
    a[4, 3:] = -spin_up, -spin_up * drag / model.free_speed
    return Plant(a, np.r_[np.zeros(4), spin_up], np.r_[bare.push, 0.0, 0.0], model.radius)


def push_limit(settings: Settings) -> float:
    """The impulse at the centre of mass, in N·s, past which full voltage cannot catch the robot.

    It holds for the linearised robot without friction or delay, so no controller quite reaches it.
    """
    plant = linearise(robot_model(settings))
    return plant.reach(plant.push)


def sensor_delay_s(settings: Settings) -> float:
    return mode_of(settings.imu).delay_s


def output_delay_s(settings: Settings) -> float:
    """From a sample to its duty at the motor, with the PWM's cycle and a motor board's bus time."""
    return _READ_TO_WRITE_S + drivers.output_delay_s(settings)


def total_delay_s(settings: Settings) -> float:
    """Holding a duty for one tick delays it by half a tick."""
    return sensor_delay_s(settings) + output_delay_s(settings) + 0.5 / settings.loop.rate_hz
