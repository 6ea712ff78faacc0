"""What an IMU reads on a robot that follows given curves, worked out from geometry alone."""

from dataclasses import dataclass

import numpy as np

from robotd.estimation.base import AID_NONE, GRAVITY
from robotd.estimation.filters import make_estimator
from robotd.settings.sections.estimator import EstimatorSettings

TYPES = ("kalman", "classic", "complementary")
NO_BIAS = (0.0, 0.0, 0.0)


def ramp(t, start_s, length_s):
    """A smooth step from 0 to 1."""
    return 0.5 - 0.5 * np.cos(np.pi * np.clip((t - start_s) / length_s, 0, 1))


def _zero(t):
    return 0.0 * t


@dataclass
class Motion:
    dt: float
    height_m: float
    t: np.ndarray
    samples: np.ndarray
    pitch_deg: np.ndarray
    speed: np.ndarray

    def add_noise(self, times_datasheet=1.0, seed=0):
        """The MPU-6050's densities, over half the sample rate."""
        density = np.array([400e-6 * GRAVITY] * 3 + [np.radians(0.005)] * 3) * times_datasheet
        noise = np.random.default_rng(seed).normal(size=self.samples.shape)
        self.samples += noise * density / np.sqrt(2 * self.dt)
        return self

    def rows(self):
        return [tuple(row) for row in self.samples.tolist()]

    def error_deg(self, kind="kalman", aid=AID_NONE, speed=None, bias=NO_BIAS):
        """Run a filter, left in `self.estimator`, and return its error at every sample."""
        self.estimator = estimator = make_estimator(EstimatorSettings(type=kind), self.height_m)
        rows = self.rows()
        speeds = (self.speed if speed is None else speed).tolist()
        aids = np.broadcast_to(aid, len(rows)).tolist()
        estimator.start(rows[0], bias)
        pitch = [
            estimator.update(row, self.dt, *aided)
            for row, *aided in zip(rows, speeds, aids, strict=True)
        ]
        return (pitch - self.pitch_deg + 180) % 360 - 180


def move(
    seconds, pitch_deg=_zero, speed=_zero, yaw_deg=_zero, roll_deg=0.0, height_m=0.0, dt=0.01
) -> Motion:
    """Pitch, the axle's speed and heading are functions of time. `roll_deg` tips the axle."""
    t = np.arange(round(seconds / dt)) * dt

    def attitude(t):
        turn = _about(2, np.radians(yaw_deg(t)))
        roll = _about(0, np.radians(roll_deg + _zero(t)))
        return turn, turn @ roll @ _about(1, np.radians(pitch_deg(t)))

    def velocity(t):
        swing = (attitude(t + 1e-4)[1] - attitude(t - 1e-4)[1])[:, :, 2] / 2e-4
        return attitude(t)[0][:, :, 0] * speed(t)[:, None] + height_m * swing

    now, before = attitude(t)[1], attitude(t - dt)[1]
    force = (velocity(t) - velocity(t - dt)) / dt + [0, 0, GRAVITY]
    step = before.transpose(0, 2, 1) @ now
    axis = (step - step.transpose(0, 2, 1))[:, [2, 0, 1], [1, 2, 0]] / 2
    angle = np.arcsin(np.linalg.norm(axis, axis=1, keepdims=True))
    rates = axis / np.sinc(angle / np.pi) / dt
    samples = np.hstack([np.einsum("nji,nj->ni", now, force), rates])
    return Motion(dt, height_m, t, samples, pitch_deg(t), speed(t))


def _about(axis, angle):
    i, j = (axis + 1) % 3, (axis + 2) % 3
    matrix = np.zeros((len(angle), 3, 3))
    matrix[:, axis, axis] = 1
    matrix[:, i, i] = matrix[:, j, j] = np.cos(angle)
    matrix[:, j, i], matrix[:, i, j] = np.sin(angle), -np.sin(angle)
    return matrix
