"""The PID on the angle that most tutorials teach. docs/own-law.md says how to run it."""

from robotd.control.law.base import Law

BRAKE_DEG = 8.0  # lean back by this much for each unit of effort
CREEP_DEG_PER_S = 4.0
TURN = 0.001  # effort for each °/s


class AnglePid(Law):
    """It takes balance.kp, ki and kd from the settings, and knows nothing of speed or distance."""

    def reset(self):
        self.integral = self.usual_effort = self.creep_deg = 0.0

    def step(self, seen, dt):
        gains = self.settings.balance
        # Aiming a little off the true balance point, a bare PID speeds up until it falls. The
        # usual cure is to lean against the motors when they keep running one way.
        too_fast = self.usual_effort - seen.asked_speed / self.model.top_speed
        self.creep_deg -= CREEP_DEG_PER_S * too_fast * dt
        setpoint = seen.balance_point_deg + self.creep_deg - BRAKE_DEG * too_fast

        error = seen.pitch_deg - setpoint
        self.integral = max(-1.0, min(1.0, self.integral + gains.ki * error * dt))
        effort = gains.kp * error + self.integral + gains.kd * seen.rate_dps
        self.usual_effort += (effort - self.usual_effort) * dt / 0.2

        steer = TURN * seen.asked_turn_dps
        return effort - steer, effort + steer
