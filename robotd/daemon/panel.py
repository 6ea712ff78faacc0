"""The status LED and the button, on a thread of their own. Loaded only if there is one."""

import itertools
import threading
from collections.abc import Callable
from typing import Any

from robotd.control.signals import Action, State
from robotd.daemon import realtime
from robotd.daemon.daemon import Daemon

STEP_S = 0.02
# Each character is a tenth of a second. In any other state the LED is lit: the wheels may turn.
PATTERNS = {
    State.CALIBRATING: "##..",
    State.WAITING: "#####.....",
    State.FALLEN: "#.#.......",
    State.FAULT: "#.#.#.....",
    State.DISARMED: "#" + 19 * ".",
}
_STEPS_A_CHARACTER = 5
_PRESS_STEPS = 3  # the motors' wires put shorter pulses on a button's
_REARM_STEPS = 75  # someone who jabs at it to stop the robot must not start it again


class Panel:
    """`in_loop` has the loop's thread call a function. A failing pin only ends the panel."""

    def __init__(self, daemon: Daemon, in_loop: Callable[[Callable[[], None]], None]) -> None:
        self._daemon = daemon
        self._in_loop = in_loop
        self._pins = daemon.controller.settings.panel
        self._gpio: Any = None
        self._lit = False
        self._down_steps = _PRESS_STEPS  # a button that is down from the start is no press
        self._pressed_at = -_REARM_STEPS
        self._done = threading.Event()
        self._thread = threading.Thread(target=self._work, name="panel", daemon=True)

    def start(self) -> None:
        self._thread.start()

    def close(self) -> None:
        self._daemon.gate.stop()  # before anything that waits
        self._done.set()
        self._thread.join(1.0)

    def open(self) -> None:
        self._gpio = gpio = self._daemon.board.gpio()
        gpio.setwarnings(False)
        gpio.setmode(gpio.BCM)
        if self._pins.led is not None:
            gpio.setup(self._pins.led, gpio.OUT, initial=0)
        if self._pins.button is not None:
            self._gpio.setup(self._pins.button, self._gpio.IN, pull_up_down=self._gpio.PUD_UP)

    def step(self, count: int) -> None:
        pattern = PATTERNS.get(self._daemon.controller.state, "#")
        self._light(pattern[count // _STEPS_A_CHARACTER % len(pattern)] == "#")
        if self._pins.button is not None:
            self._down_steps = 0 if self._gpio.input(self._pins.button) else self._down_steps + 1
            if self._down_steps == _PRESS_STEPS:
                may_arm, self._pressed_at = count - self._pressed_at >= _REARM_STEPS, count
                self._in_loop(lambda: self._obey(may_arm))

    def _obey(self, may_arm: bool) -> None:
        supervisor = self._daemon.controller.supervisor
        latched = supervisor.fault is not None and supervisor.fault.latched
        if supervisor.armed and not latched:
            self._daemon.pilot.act(Action.DISARM)
        elif may_arm:
            self._daemon.pilot.act(Action.ARM)

    def _light(self, lit: bool) -> None:
        if self._pins.led is not None and lit != self._lit:
            self._gpio.output(self._pins.led, int(lit))
            self._lit = lit

    def _work(self) -> None:
        realtime.rank_this_thread(-10)
        try:
            self.open()
            for count in itertools.count():
                if self._done.wait(STEP_S):
                    break
                self.step(count)
            self._light(False)
        except Exception as error:  # each GPIO library has its own kinds
            self._daemon.board.warnings.append(
                f"the LED and the button do not work ({error}), so the button will not stop the "
                "robot. Check panel.led and panel.button, and that nothing else uses those pins."
            )
