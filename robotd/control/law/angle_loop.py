"""The inner loop: a PID from pitch to motor effort."""

from simple_pid import PID

from robotd.settings.schema import BalanceSettings


class AngleLoop:
    """P and I are simple-pid's. D is the gyro's rate, which is cleaner than a difference."""

    def __init__(self, balance: BalanceSettings) -> None:
        # With its default sample_time, simple-pid would ignore steps shorter than 10 ms. It gets
        # no output limits, so that P + I is not clipped before the damping is added.
        self.pid = PID(0.0, 0.0, 0.0, sample_time=None, time_fn=float)
        self._step = self.pid.__call__  # twice as quick to reach as through the object
        self.configure(balance)
        self.reset()

    def configure(self, balance: BalanceSettings) -> None:
        self._ki, self._kd, self._limit = balance.ki, balance.kd, balance.max_duty
        self.pid.Kp = balance.kp
        if not balance.ki:
            self.pid.reset()  # or the integral would be kept for ever

    def reset(self) -> None:
        self.pid.reset()
        self.damping = self._pinned = 0.0

    @property
    def terms(self) -> tuple[float, float, float]:
        """P, I and D of the last step, in duty."""
        proportional, integral, _ = self.pid.components
        return proportional, integral, self.damping

    def effort(self, error_deg: float, rate_dps: float, feedforward: float, dt: float) -> float:
        """`error_deg` is the pitch less its setpoint: a robot leaning forward drives forward."""
        # Anti-windup: at the limit, the integral may only move away from it.
        self.pid.Ki = 0.0 if self._pinned * error_deg > 0.0 else self._ki
        self.damping = damping = self._kd * rate_dps
        effort: float = self._step(-error_deg, dt) + damping + feedforward  # type: ignore[operator]
        limit = self._limit
        if effort > limit or effort < -limit:
            self._pinned = limit if effort > 0.0 else -limit
            return self._pinned
        self._pinned = 0.0
        return effort
