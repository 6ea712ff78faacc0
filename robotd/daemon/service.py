"""The `robotd run` process: the loop, with signals, socket, log and stored state around it."""

import contextlib
import math
from collections.abc import Callable
from typing import Protocol

from robotd import __version__, old_names, paths
from robotd.control.calibration import Calibration
from robotd.control.signals import POWERED, Action, Fault, State
from robotd.daemon import realtime
from robotd.daemon.api.requests import Requests
from robotd.daemon.api.server import Server
from robotd.daemon.daemon import Daemon
from robotd.daemon.log import Log
from robotd.daemon.notify import Notifier
from robotd.daemon.reporter import Reporter
from robotd.daemon.saver import Saver
from robotd.daemon.signals import Signals
from robotd.daemon.state.hold import Hold
from robotd.daemon.state.live_settings import LiveSettings
from robotd.daemon.state.memory import Memory
from robotd.daemon.state.store import CalibrationStore
from robotd.daemon.worker import Worker

_CHORES_EVERY_S = 0.25
_CLIENTS_SHARE = 0.2  # of a period

__getattr__ = old_names(__name__)


class Rig(Protocol):
    """Whoever starts the service hands it one, and so chooses the board."""

    push: Callable[[float], None] | None  # only a simulated robot can be pushed

    def start(self, calibration: Calibration) -> contextlib.AbstractContextManager[Daemon]: ...


def run_service(
    rig: Rig, live: LiveSettings, signals: Signals, *, simulated: bool, warning: str
) -> None:
    """Run until a signal asks to stop. `warning` is what `realtime.prepare` returned."""
    settings = live.settings
    with contextlib.ExitStack() as stack:
        log = stack.enter_context(contextlib.closing(Log()))
        store = CalibrationStore(settings, simulated=simulated)
        daemon = stack.enter_context(rig.start(store.load(log.warning)))
        if warning:
            daemon.board.warnings.append(warning)
        where = "the simulated robot" if simulated else daemon.motors.description
        log.info(f"robotd {__version__} at {settings.loop.rate_hz:g} Hz on {where}")
        service = Service(daemon, rig, live, store, log, signals)
        stack.enter_context(contextlib.closing(service))
        if not simulated and (settings.panel.led, settings.panel.button) != (None, None):
            from robotd.daemon.panel import Panel

            stack.enter_context(contextlib.closing(Panel(daemon, service.in_loop))).start()
        realtime.freeze_heap()
        daemon.pacer.restart()
        daemon.run_for(math.inf, service.between_ticks)


class Service:
    def __init__(
        self,
        daemon: Daemon,
        rig: Rig,
        live: LiveSettings,
        store: CalibrationStore,
        log: Log,
        signals: Signals,
    ) -> None:
        self._daemon = daemon
        self._live = live
        self._signals = signals
        self._notifier = Notifier()
        self._disk = Worker("disk", log.exception, backlog=64)
        self._requests = Requests(daemon, live, self._disk, log, rig.push)
        self.in_loop = self._requests.due.append  # for other threads: call this after a tick
        self._reporter = Reporter(daemon, self._requests, log, self._notifier)
        self._memory = Memory(daemon.controller, store, self._disk, log)
        self._saver = Saver(daemon, log, simulated=rig.push is not None)
        # A thread of its own, or a disarm would wait behind every save to a slow card.
        self._holder = Worker("hold", log.exception, backlog=2)
        self._hold = Hold(self._holder)
        if self._hold.held:
            log.warning(
                "the last run ended badly while disarmed or latched, so this starts disarmed. "
                "Run `robotd arm`."
            )
            daemon.pilot.act(Action.DISARM)
        # The service's group is the people who may move the robot.
        mode = 0o660 if self._notifier.under_systemd else 0o600
        self._server = Server(paths.socket_path(), mode, self._requests.handle)
        self._state: State | None = None
        self._fault: Fault | None = None
        self._chores_due = 0.0

    def between_ticks(self) -> None:
        daemon = self._daemon
        supervisor = daemon.controller.supervisor
        try:
            fault = supervisor.fault
            resting = not supervisor.armed or supervisor.state is State.SITTING
            # First, so that an error below that keeps coming back cannot keep its latch off record.
            on_record = self._hold.follow(resting or (fault is not None and fault.latched))
            self._notifier.feed_watchdog(daemon.pacer.now)
            self._saver.follow()
            if on_record:
                self._follow_state()
                self._answer()
            elif daemon.gate.open:  # a stop must get through, though its answer has to wait
                self._server.serve(_CLIENTS_SHARE * daemon.pacer.period_s)
        except Exception as error:
            daemon.fail("internal_error", error, "Please report this, with the log.")
        daemon.running = not self._signals.stop

    def _answer(self) -> None:
        requests = self._requests
        if due := requests.due:
            requests.hold_problem = self._hold.problem
            for _ in range(len(due)):
                due.popleft()()
        if self._signals.reload:
            self._signals.reload = False
            requests.reload()
        self._server.serve(_CLIENTS_SHARE * self._daemon.pacer.period_s)

    def _follow_state(self) -> None:
        supervisor, now = self._daemon.controller.supervisor, self._daemon.pacer.now
        state, fault = supervisor.state, supervisor.fault
        if state is not self._state or (fault and fault.code) != (self._fault and self._fault.code):
            self._state, self._fault = state, fault
            realtime.hold_garbage_collection(state in POWERED)
            self._reporter.state_changed()
        if now > self._chores_due:
            self._chores_due = now + _CHORES_EVERY_S
            if (problem := self._hold.problem) and problem not in self._requests.notices:
                self._reporter.notice(problem)
            self._reporter.now_and_then()
            self._memory.now_and_then(now, self._live.saved.balance.target_angle)

    def close(self) -> None:
        self._daemon.gate.stop()  # before anything that waits
        self._notifier.send("STOPPING=1")
        target = self._live.saved.balance.target_angle
        self._memory.now_and_then(self._daemon.pacer.now, target, last=True)
        if self._signals.stop:
            self._hold.follow(held=False)
        self._holder.close(patience_s=1.0)
        self._disk.close(patience_s=3.0)
        self._saver.close()
        self._server.close()
        self._notifier.close()
