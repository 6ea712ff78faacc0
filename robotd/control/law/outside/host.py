"""Stands between the loop and an outside law, and turns whatever that does wrong into a fault."""

import math
import time

from robotd.control.halt import Halt
from robotd.control.law.base import Law, Observation
from robotd.control.law.outside.memory import recall, remember
from robotd.control.law.outside.source import describe, find_law
from robotd.control.law.outside.timer import LIMIT_S, Interrupted, in_time
from robotd.control.model import RobotModel
from robotd.control.signals import Fault
from robotd.errors import ConfigError
from robotd.settings.schema import Settings

_SLOW_STEPS = 20  # in a row, each longer than a tick


class Host(Law):
    """The law's `configure` and `reset` wait for its next step, so one guard covers all three."""

    def __init__(self, settings: Settings, model: RobotModel) -> None:
        super().__init__(settings, model)
        self._name = settings.balance.law.rpartition("/")[2]
        kind = find_law(settings.balance.law)
        try:
            self._law = kind(settings, model)
        except ConfigError as error:
            raise ConfigError(f"balance.law_options: {error}") from None
        except (Exception, SystemExit) as error:
            raise ConfigError(
                f"balance.law: {self._name} cannot start: {describe(error)}. Mend it, or choose "
                "`cascade`."
            ) from None
        self._told: Settings | None = None
        self.reset()

    def reset(self) -> None:
        self._fresh, self._slow_steps = True, 0

    def step(self, seen: Observation, dt: float) -> tuple[float, float]:
        began_s = time.monotonic()
        try:
            left, right = in_time(lambda: self._ask(seen, dt))
        except Interrupted:
            raise self._too_slow(f"took more than {LIMIT_S * 1000:.0f} ms over one step") from None
        except (Exception, SystemExit) as error:
            raise self._halt("law_error", f"raised {describe(error)}. Mend it.") from error
        period_s = 1.0 / self.settings.loop.rate_hz
        self._slow_steps = self._slow_steps + 1 if time.monotonic() - began_s > period_s else 0
        if self._slow_steps >= _SLOW_STEPS:
            raise self._too_slow(f"keeps taking longer than a tick of {period_s * 1000:g} ms")
        if not math.isfinite(left + right):
            problem = f"gave the efforts {left:g} and {right:g}. Both must be finite numbers."
            raise self._halt("not_a_number", problem)
        return left, right

    def _ask(self, seen: Observation, dt: float) -> tuple[float, float]:
        law = self._law
        if self._told is not self.settings:
            self._told = self.settings
            law.configure(self.settings)
        if self._fresh:
            self._fresh = False
            law.reset()
        answer = law.step(seen, dt)
        try:
            left, right = answer
            return float(left), float(right)
        except (TypeError, ValueError):
            raise TypeError(f"`step` must return two numbers, not {answer!r:.60}") from None

    def _too_slow(self, what: str) -> Halt:
        return self._halt("law_too_slow", f"{what}. Do slow work in `__init__`, and never wait.")

    def _halt(self, code: str, what: str) -> Halt:
        self.reset()
        return Halt(Fault(code, f"the control law {self._name} {what}", latched=True))

    def __getstate__(self) -> object:
        return self._fresh, remember(self._law)

    def __setstate__(self, state: tuple[bool, object]) -> None:
        self._fresh, memory = state
        self._told = self.settings
        self._law.configure(self.settings)
        self._law.reset()
        recall(self._law, memory)
