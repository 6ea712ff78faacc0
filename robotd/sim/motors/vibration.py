"""What running gearmotors add to the IMU's readings."""

import math
import random

from robotd.control.signals import ImuSample
from robotd.sim.build import GRAVITY

_GEAR_RATIO = 30.0
_RATE_PER_G = math.radians(20.0)
_SAMPLE_S = 0.001  # the broadband part is white up to half this rate


class Vibration:
    """A tone from each rotor, and broadband noise. Both grow with speed.

    At `free_speed` they add up to the power of a sine whose peak is `peak_g`.
    """

    def __init__(self, peak_g: float, free_speed: float, seed: int) -> None:
        self._g_per_speed = 0.5 * peak_g / free_speed
        self._gauss = random.Random(f"vibration {seed}").gauss
        self._phases = [0.0, 1.0]

    def add(self, imu: ImuSample, step_s: float, left: float, right: float) -> ImuSample:
        """`left` and `right` are the rotors' speeds at the wheel. Gives the mean over the step."""
        ahead = up = 0.0
        for side, speed in enumerate((left, right)):
            before = self._phases[side]
            self._phases[side] = after = before + _GEAR_RATIO * abs(speed) * step_s
            ahead += math.sin(after) - math.sin(before)
            up += math.cos(before) - math.cos(after)
        tone = self._g_per_speed / (_GEAR_RATIO * step_s)
        ahead, up = tone * ahead, tone * up
        gauss = self._gauss
        spread = 0.5 * self._g_per_speed * (abs(left) + abs(right)) * math.sqrt(_SAMPLE_S / step_s)
        ax, ay, az, gx, gy, gz = imu
        return (
            ax + GRAVITY * gauss(ahead, spread),
            ay + GRAVITY * gauss(0.0, spread),
            az + GRAVITY * gauss(up, spread),
            gx + _RATE_PER_G * gauss(up, spread),
            gy + _RATE_PER_G * gauss(ahead, spread),
            gz + _RATE_PER_G * gauss(0.0, spread),
        )
