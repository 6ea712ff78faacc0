"""Tells a robot that stands by itself from one that is held, carried, wedged or on a stand.

Watching alone cannot: a robot that is held still looks like one that balances very well. So when
in doubt the wheels are shaken for a moment. A free robot rocks in answer, whichever law steers it,
and a held one does not.
"""

import math

from robotd.control.model import GRAVITY, RobotModel

_MEMORY_S = 0.5
_RECENT_S = 0.25
_ODD_SHARE = 0.2  # of top speed, each second: more than friction hides
_ODD_PART = 0.55  # of the movement: more than wrong motor figures explain
_RUNNING_SHARE = 0.2  # of top speed, at which the motors' vibration can pass for balancing
_LIVELY_DPS2 = 6.0  # well above the gyro's noise
_LIVELY_PACE = 70.0  # (rad/s)²: a balancing robot is corrected more often than a hand sways
_PATIENCE_S = 0.9  # of doubt, before the shake
_MILD = 0.45  # how fast doubt grows when nothing is odd, but nothing shows that it is free
_WAVE = (1.0, 1.0, -1.0, -1.0)  # one value a check
_CHECKS = 3 * len(_WAVE)
_EFFORTS = (0.1, 0.3)  # gently at first, then enough for the stiffest gears
_ANSWER_DPS2 = 300.0  # for each unit of effort; tall, weak robots give several times that
_ANSWER_PART = 0.5  # of all the rocking, so that being swung about does not pass for an answer


class Footing:
    """`check` it about 20 times a second, and add `shake` to the effort meanwhile."""

    def __init__(self, model: RobotModel) -> None:
        self._accel_per_deg = 1 / math.degrees(model.lean_per_accel)
        pendulum_m = model.com_height + model.body_inertia / (model.body_mass * model.com_height)
        self._accel_per_swing = pendulum_m / GRAVITY * self._accel_per_deg
        self._odd_accel = _ODD_SHARE * model.top_speed
        self._running_speed = _RUNNING_SHARE * model.top_speed
        self.reset(0.0)

    def reset(self, pitch_deg: float) -> None:
        self.shake = 0.0
        self.sure = False  # that it stands by itself just now
        self._pitch_deg = self._usual_deg = pitch_deg
        self._rate_dps = self._speed = self._usual_accel = self._gained = self._due = 0.0
        self._odd = self._moved = self._lively = self._sway_deg = 0.0
        self._doubt_s = self._stood_s = 0.0
        self._step, self._answer = 0, (0.0, 0.0)

    def check(self, pitch_deg: float, speed: float, asked_speed: float, dt: float) -> bool:
        """True if the robot is held. `speed` is what the wheels or the motors' voltage say."""
        share = dt / (_MEMORY_S + dt)
        rate = (pitch_deg - self._pitch_deg) / dt
        swing = (rate - self._rate_dps) / dt
        # A free robot gains speed, or swings, as it leans. Each is taken from its own mean, so
        # that neither the balance point nor a slope matters.
        lean = pitch_deg - self._usual_deg
        accel = (speed - self._speed) / dt + swing * self._accel_per_swing - self._usual_accel
        self._pitch_deg, self._rate_dps, self._speed = pitch_deg, rate, speed
        self._usual_deg += lean * share
        self._usual_accel += accel * share
        self._due = due = self._due + (lean * self._accel_per_deg - self._due) * share
        self._gained = gained = self._gained + (accel - self._gained) * share
        self._odd += (abs(gained - due) - self._odd) * share
        self._moved += (abs(gained) + abs(due) - self._moved) * share
        share = dt / (_RECENT_S + dt)
        self._lively += (abs(swing) - self._lively) * share
        self._sway_deg += (abs(lean) - self._sway_deg) * share
        if self.shake:
            return self._listen(swing)

        explained = self._odd < _ODD_PART * self._moved
        corrected = (
            self._lively > _LIVELY_PACE * self._sway_deg
            and abs(speed - asked_speed) < self._running_speed
        )
        if self._lively > _LIVELY_DPS2 and (corrected or explained):
            self._doubt_s = self._doubt_s - dt if self._doubt_s > dt else 0.0
        elif self._stood_s > _PATIENCE_S and self._odd < self._odd_accel:
            self._doubt_s += _MILD * dt
        else:
            self._doubt_s += dt
        self.sure = self._doubt_s < _PATIENCE_S / 4
        if not self._doubt_s:
            self._stood_s += dt
        elif self._doubt_s > _PATIENCE_S:
            self.shake = _EFFORTS[0]
        return False

    def _listen(self, swing: float) -> bool:
        """Pick out the rocking that keeps time with the shake."""
        along, across = self._answer
        self._answer = (swing - across, along)  # a quarter turn for each check
        self._step += 1
        rounds, step = divmod(self._step, _CHECKS)
        if not step:
            answer, self._answer = math.hypot(*self._answer) * 2 / _CHECKS, (0.0, 0.0)
            if answer > max(_ANSWER_DPS2 * _EFFORTS[rounds - 1], _ANSWER_PART * self._lively):
                self.sure, self._stood_s = True, math.inf
                self.shake = self._doubt_s = 0.0
                self._step = 0
                return False
            if rounds == len(_EFFORTS):
                return True
        self.shake = _EFFORTS[rounds] * _WAVE[step % len(_WAVE)]
        return False
