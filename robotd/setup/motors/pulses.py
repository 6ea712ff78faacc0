"""Short, weak pulses to the motors, and what the sensors felt of each."""

import math
from typing import NamedTuple

from robotd.daemon.measure import Meter
from robotd.daemon.motor_gate import MotorGate
from robotd.errors import HardwareError, RobotdError
from robotd.hardware.clock import Clock
from robotd.hardware.drives.base import WheelReader
from robotd.hardware.drives.motors import Motors
from robotd.setup.poses import steady

MAX_DUTY = 0.6
MAX_PULSE_S = 0.8
_STALE_S = 0.1  # without a new sample for this long, a guarded gate stops the motors
_BRAKE_S = 0.12
_PROBE_S = 0.06
_MAX_TILT_DEG = 35.0
_MAX_TURN_DPS = 150.0
_MAX_SPEED = 0.6  # m/s
_IMU_HEIGHTS_M = (0.0, 0.25)
_CLEAR_SPEED = 0.02
_CUT_POWER = "Switch the motors' battery off."


class Felt(NamedTuple):
    yaw_deg: float  # to the left, about the vertical
    speeds: tuple[float, ...]  # of the axle at the pulse's end, m/s, for a low and a high IMU
    wheels: tuple[float, float] | None  # rad turned at each encoder

    @property
    def rolled(self) -> int:
        """1 forward, -1 backward, or 0 if that depends on where the IMU is."""
        for sign in (1, -1):
            least, most = sorted(sign * speed for speed in self.speeds)
            if most > 2 * _CLEAR_SPEED and least > -_CLEAR_SPEED:
                return sign
        return 0


class Pulser:
    """The motors are off whenever no method is running, and no method waits for the terminal."""

    def __init__(
        self, motors: Motors, meter: Meter, clock: Clock, encoders: WheelReader | None
    ) -> None:
        self.gate = MotorGate(motors, _STALE_S)
        self._meter = meter
        self._clock = clock
        self._encoders = encoders
        self._rest = (0.0, 0.0, 1.0, 0.0, 0.0, 0.0)

    def settle(self) -> None:
        """Wait until the robot is held still, which the next pulses are measured against."""
        self._rest = ax, ay, az, *_ = steady(self._meter)
        if (tilt_deg := math.degrees(math.atan2(math.hypot(ax, ay), az))) > _MAX_TILT_DEG:
            raise RobotdError(f"the robot is {tilt_deg:.0f}° from upright. Hold it upright.")

    def probe(self) -> None:
        """Wake the driver at duty 0. One that is not what the settings say gives full power."""
        try:
            felt = self._run((0.0, 0.0), _PROBE_S, _PROBE_S)
        except _TooViolentError:
            pass
        else:
            if abs(felt.yaw_deg) < 1.5 and abs(felt.speeds[0]) < 0.06:
                return
        raise RobotdError(
            "the robot jumped while the motors were told to stand still. If that was not your "
            "hand, the motor driver is another kind, its PWM wires are on other pins, or ENA and "
            "ENB have jumpers on them: then answer none for those pins."
        )

    def pulse(self, duties: tuple[float, float], seconds: float) -> Felt:
        first, second = (max(-MAX_DUTY, min(MAX_DUTY, duty)) for duty in duties)
        seconds = min(seconds, MAX_PULSE_S)
        return self._run((first, second), seconds, seconds + _BRAKE_S)

    def _run(self, duties: tuple[float, float], on_s: float, total_s: float) -> Felt:
        rest_x, rest_y, rest_z, *bias = self._rest
        gravity = math.hypot(rest_x, rest_y, rest_z)
        before = self._wheels()
        yaw = pitch = speed = 0.0
        speeds: tuple[float, ...] = (0.0, 0.0)
        began = self._clock.now()
        try:
            for (ax, _, _, *rates), dt in self._meter.samples():
                gx, gy, gz = (rate - zero for rate, zero in zip(rates, bias, strict=True))
                turning = (gx * rest_x + gy * rest_y + gz * rest_z) / gravity
                yaw += turning * dt
                pitch += gy * dt
                speed += (ax - rest_x * math.cos(pitch) + rest_z * math.sin(pitch)) * dt
                if (
                    abs(math.degrees(turning)) > _MAX_TURN_DPS
                    or abs(math.degrees(pitch)) > _MAX_TILT_DEG
                    or abs(speed) > _MAX_SPEED
                ):
                    raise _TooViolentError(
                        "the robot moved much more than a small pulse should move it, so the "
                        "motors were cut. Keep hold of it, and check the motor driver's pins."
                    )
                now = self._clock.now()
                if now - began >= total_s:
                    break
                driving = now - began < on_s
                if driving:
                    speeds = tuple(speed - height * gy for height in _IMU_HEIGHTS_M)
                if error := self.gate.drive(duties if driving else (0.0, 0.0), now):
                    raise HardwareError(f"{error} {_CUT_POWER}")
        finally:
            error = self.gate.stop()
        if error:
            raise HardwareError(f"the motor driver failed ({error}). {_CUT_POWER}")
        after = self._wheels()
        wheels = before and after and (after[0] - before[0], after[1] - before[1])
        return Felt(math.degrees(yaw), speeds, wheels)

    def _wheels(self) -> tuple[float, float] | None:
        return self._encoders.read() if self._encoders else None


class _TooViolentError(RobotdError):
    """The pulse was cut short."""
