"""From effort, a share of the motor's usual full voltage, to the duty that gives it."""

from math import sqrt

from robotd.control.model import RobotModel
from robotd.settings.drivers import drive_of, pwm_frequency_hz
from robotd.settings.schema import Settings

REVERSAL = 0.02  # a duty that swings past this both ways has reversed the motor
# The dead band is crossed on a ramp, since a step would chatter on sensor noise.
_RAMP = 10.0
_URGED = 0.35  # how far the effort, and not the wheel's speed, says which way friction acts
_ROLLING = 0.04  # m/s, at which half of the friction at rest has gone
_MIN_HEADROOM = 0.2
_WINDING_S = 0.00075  # L/R of a small brushed motor
_DIODES_VOLTS = 1.4
_UNMEASURED_BAND = 0.08
# The kick is 1 for the stated friction. Each reversal lowers it, and sway raises it.
_LEAST_KICK, _MOST_KICK, _DUTY_PER_KICK = 0.15, 3.4, 0.05
_SWAY_S = 0.1  # quicker rocking comes of too hard a kick
_KICK_PER_REVERSAL, _REVERSALS_PER_DEG_S, _MOST_SWAY_DEG = 0.022, 50.0, 0.6


class Shaper:
    def __init__(self, settings: Settings, model: RobotModel) -> None:
        self.boost = 1.0  # usual supply over present supply
        drive = drive_of(settings.motors)
        # The voltage that drives the current down in the off time, as a share of the supply.
        against = settings.battery.volts + _DIODES_VOLTS if drive.coasts else drive.drop_volts
        self._against = against / model.supply_volts
        self._rise = _WINDING_S * pwm_frequency_hz(settings.motors) if against else 0.0
        self._top_speed = model.top_speed
        self._kick = self._way = 1.0
        self._reversals, self._sway_deg = 0, 0.0
        self.configure(settings)

    def configure(self, settings: Settings) -> None:
        self._left_band = self._friction(settings.motors.left.deadband)
        self._right_band = self._friction(settings.motors.right.deadband)
        self.friction = 0.5 * (self._left_band + self._right_band)
        self._limit = settings.balance.max_duty
        self.review(0.0, None, 0.0)

    def _friction(self, deadband: float) -> float:
        """Much of a wide dead band is the driver's, which `_pulsed` already makes up for."""
        if not self._against or deadband <= _UNMEASURED_BAND:
            return deadband
        knee = 2 * self._rise * self._against / (1 + self._against)
        return max(_UNMEASURED_BAND, deadband * deadband / (deadband + knee))

    def review(self, rim_speed: float, sway_deg: float | None, dt: float) -> None:
        """Trade buzz against rocking. `sway_deg` is None unless the robot is left to stand.

        Too hard a kick through the friction makes the motors chatter, and too soft a one lets
        the robot lean while its wheels stick.
        """
        kick = self._kick
        if sway_deg is not None:
            self._sway_deg += (sway_deg - self._sway_deg) * dt / (_SWAY_S + dt)
            due = _REVERSALS_PER_DEG_S * min(abs(self._sway_deg), _MOST_SWAY_DEG) * dt
            kick += _KICK_PER_REVERSAL * (due - self._reversals)
            self._kick = kick = max(_LEAST_KICK, min(_MOST_KICK, kick))
        self._reversals = 0
        resting = 1.0 / (1.0 + (rim_speed / _ROLLING) ** 2)
        share = 1.0 + resting * (min(kick, 1.0) - 1.0)
        more = resting * _DUTY_PER_KICK * max(kick - 1.0, 0.0)
        self._left, self._right = self._left_band * share + more, self._right_band * share + more
        self._knee = 2 * self._rise * min(kick, 1.2) / (1 + self._against)

    def unearned(self, effort: float, rim_speed: float) -> float:
        """What the motors get for friction beyond what this speed calls for, in m/s."""
        emf = rim_speed / self._top_speed
        given = max(-self._left, min(self._left, _RAMP * (emf + _URGED * (effort - emf))))
        return self._top_speed * (given - self._left_band * rim_speed / (abs(rim_speed) + _ROLLING))

    def duties(self, effort: float, steer: float, rim_speed: float) -> tuple[float, float]:
        emf = rim_speed / self._top_speed
        left, right = effort - steer, effort + steer
        # Friction opposes the way a wheel turns, or at rest the way it is urged.
        urge = emf + _URGED * (effort - emf)
        extra, band = _RAMP * (urge - _URGED * steer), self._left
        left += band if extra > band else -band if extra < -band else extra
        extra, band = _RAMP * (urge + _URGED * steer), self._right
        right += band if extra > band else -band if extra < -band else extra
        if self._against:
            most = (1.0 - _MIN_HEADROOM) / self.boost  # so that full effort is always full duty
            emf = most if emf > most else -most if emf < -most else emf
            left, right = self._pulsed(left, emf), self._pulsed(right, emf)
        else:
            left *= self.boost
            right *= self.boost
        if (left + right) * self._way < -2 * REVERSAL:
            self._way = -self._way
            self._reversals += 1
        limit = self._limit
        return (
            limit if left > limit else -limit if left < -limit else left,
            limit if right > limit else -limit if right < -limit else right,
        )

    def _pulsed(self, effort: float, emf: float) -> float:
        """The duty at which a driver that coasts, or loses volts, gives an ideal one's torque.

        While the current dies away in each off time, it must build up afresh in each pulse, so
        its mean is about headroom × duty² / (duty + knee). Once it no longer dies, it is linear.
        """
        way = 1.0 if effort > emf else -1.0
        torque, supply = way * (effort - emf), 1.0 / self.boost
        against = self._against + way * emf
        unbroken = (torque + against) / (supply + self._against)
        if against <= 0.0:
            return way * unbroken
        share = torque / (supply - way * emf)
        return way * min(0.5 * (share + sqrt(share * (share + 4 * self._knee * against))), unbroken)
