"""What each request on the control socket does."""

from collections import deque
from collections.abc import Callable

import msgspec

from robotd import __version__
from robotd.control.signals import Action, State
from robotd.daemon.api import protocol
from robotd.daemon.api.motion import motion, whereabouts
from robotd.daemon.api.server import Reply
from robotd.daemon.daemon import Daemon
from robotd.daemon.log import Log
from robotd.daemon.state.live_settings import LiveSettings
from robotd.daemon.worker import Worker
from robotd.errors import RobotdError
from robotd.recording import ring as recorder
from robotd.settings import keys

Result = dict[str, object]


class Requests:
    """Runs in the loop's thread. What may wait goes to `worker`, and is answered afterwards."""

    def __init__(
        self,
        daemon: Daemon,
        live: LiveSettings,
        worker: Worker,
        log: Log,
        push: Callable[[float], None] | None,
    ) -> None:
        self._daemon = daemon
        self._live = live
        self._worker = worker
        self._log = log
        self._push = push  # only a simulated robot can be pushed
        self._config = msgspec.Raw(msgspec.json.encode(keys.as_dict(live.settings)))
        self._config_path = str(live.path).encode(errors="replace").decode()
        self.due: deque[Callable[[], None]] = deque()  # to run after the next tick
        self.reload_error = self.hold_problem = ""
        self.notices: deque[str] = deque(maxlen=8)  # the machine's and the hardware's warnings

    def handle(self, line: bytes, reply: Reply) -> None:
        try:
            result = self._answer(protocol.decode(line), reply)
        except RobotdError as error:
            reply(protocol.refusal(error))
        else:
            if result is not None:
                reply(protocol.success(result))

    def _answer(self, request: protocol.Request, reply: Reply) -> Result | None:
        daemon = self._daemon
        match request:
            case protocol.Status():
                return self.status()
            case protocol.Motion():
                return motion(daemon)
            case protocol.Drive(speed=speed, turn=turn):
                if daemon.controller.state is State.BALANCING:
                    daemon.pilot.drive(speed, turn, daemon.pacer.now)
                return (
                    self._state() | daemon.controller.drive_limits | whereabouts(daemon.controller)
                )
            case protocol.Samples(start=start, every=every, events=events):
                return self._samples(start, every, events)
            case protocol.Opening(past=past):
                count, simulated = daemon.recorder.count, self._push is not None
                opening = daemon.recorder.opening(0 if past else count, simulated=simulated)
                return {"opening": opening, "next": count}
            case protocol.Excite(amplitude=amplitude):
                daemon.pilot.excite(amplitude, daemon.pacer.now)
                return self._state()
            case protocol.Push(impulse=impulse):
                if self._push is None:
                    raise RobotdError("only a simulated robot can be pushed. Use a finger.")
                self._push(impulse)
                return self._state()
            case protocol.Arm() | protocol.Disarm():
                self._act(Action.ARM if type(request) is protocol.Arm else Action.DISARM, reply)
            case protocol.GetUp():
                if refusal := daemon.controller.supervisor.refusal(daemon.controller.estimator):
                    raise RobotdError(f"it cannot get up now: {refusal}")
                self._act(Action.GET_UP, reply)
            case protocol.Sit():
                self._act(Action.SIT, reply)
            case protocol.Set(key=key, value=value):
                self._change_settings(lambda: self._live.set(key, value), reply)
            case protocol.Save():
                self._change_settings(self._live.save, reply)
            case protocol.Reload():
                self.reload(reply)
        return None

    def _act(self, action: Action, reply: Reply) -> None:
        self._daemon.pilot.act(action)
        self.due.append(lambda: reply(protocol.success(self._acknowledgement())))

    def _state(self) -> Result:
        controller = self._daemon.controller
        return {"state": controller.state, "reason": controller.reason}

    def _acknowledgement(self) -> Result:
        return self._state() | ({"warning": self.hold_problem} if self.hold_problem else {})

    def status(self) -> Result:
        daemon, live = self._daemon, self._live
        controller = daemon.controller
        fault = controller.supervisor.fault
        reload_error = [self.reload_error] if self.reload_error else []
        return self._state() | {
            "pitch": controller.estimator.pitch_deg,
            "fault": fault and fault.code,
            "balance_point_deg": controller.balance_point_deg,
            "will_get_up": controller.supervisor.rising.wanted,
            "balanced_s": controller.balanced_s,
            **whereabouts(controller),
            "duty": controller.duties,
            "volts": controller.battery.volts,
            "i2c_errors": daemon.sensors.errors,
            "loop": daemon.pacer.report(),
            "warnings": [*controller.warnings, *reload_error, *self.notices],
            "simulated": self._push is not None,
            "version": __version__,
            "unsaved": live.unsaved,
            "needs_restart": live.needs_restart,
            "config": self._config,
            "config_path": self._config_path,
        }

    def _samples(self, start: int | None, every: int, events: bool) -> Result:
        memory = self._daemon.recorder
        first = memory.count - 1 if start is None else min(start, memory.count + every)
        numbers, rows = memory.rows(first, protocol.MAX_SAMPLES, every)
        stop = numbers.start + len(numbers) * every
        extra = {"events": memory.events_between(numbers.start, stop)} if events else {}
        return {
            "fields": recorder.FIELDS,
            "states": recorder.STATES,
            "start": numbers.start,
            "next": stop,
            "rows": rows,
            **extra,
        }

    def reload(self, reply: Reply = lambda _: None) -> None:
        self._change_settings(self._reload, reply)

    def _reload(self) -> Result:
        live = self._live
        try:
            result = live.reload()
        except RobotdError as error:
            self.reload_error = f"reload refused, and nothing changed: {error}"
            self._log.error(self.reload_error)
            raise
        self.reload_error = ""
        self._log.info(f"reloaded {live.path}")
        if live.needs_restart:
            self._log.warning(f"these change only at a restart: {', '.join(live.needs_restart)}")
        return result

    def _change_settings(self, change: Callable[[], Result], reply: Reply) -> None:
        def job() -> None:
            answer = protocol.refusal(RobotdError("that failed inside robotd. See its log."))
            try:
                answer = protocol.success(change())
            except RobotdError as error:
                answer = protocol.refusal(error)
            except OSError as error:
                problem = f"cannot write {self._live.path}: {error.strerror}. Nothing was lost."
                answer = protocol.refusal(RobotdError(problem))
            finally:
                self._adopt(lambda: reply(answer))

        if not self._worker.submit(job):
            reply(protocol.refusal(RobotdError("robotd is waiting for its disk. Try again.")))

    def _adopt(self, then: Callable[[], None]) -> None:
        """From the worker: have the loop take up the settings as they now are."""
        settings = self._live.settings
        config = msgspec.Raw(msgspec.json.encode(keys.as_dict(settings)))

        def adopt() -> None:
            if settings is not self._daemon.controller.settings:
                self._daemon.controller.configure(settings)
                self._config = config
            then()

        self.due.append(adopt)
