"""Tells the log and systemd what the robot is doing."""

import math

from robotd.control.signals import State
from robotd.daemon.api.requests import Requests
from robotd.daemon.daemon import Daemon
from robotd.daemon.log import Log
from robotd.daemon.notify import Notifier

_READY_ANYWAY_S = 5.0  # a robot that is being carried must not make the start time out
_REPEAT_REASON_S = 5.0


class Reporter:
    def __init__(self, daemon: Daemon, requests: Requests, log: Log, notifier: Notifier) -> None:
        self._daemon = daemon
        self._requests = requests
        self._log = log
        self._notifier = notifier
        self._ready_by = daemon.pacer.now + _READY_ANYWAY_S
        self._ready = False
        self._status = ""
        self._warnings: list[str] = []
        self._errors = 0
        self._errors_due = self._reason_due = -math.inf

    def state_changed(self) -> None:
        controller = self._daemon.controller
        fault = controller.supervisor.fault
        if fault is None:
            self._log.info(self._summary(), topic=controller.state)
        else:
            self._log.error(self._summary(), topic=fault.code)
        calibrating = controller.state is State.CALIBRATING
        self._reason_due = self._daemon.pacer.now + _REPEAT_REASON_S if calibrating else math.inf
        self._tell_systemd()

    def now_and_then(self) -> None:
        daemon, log = self._daemon, self._log
        now = daemon.pacer.now
        if daemon.error is not None:
            log.exception(daemon.error)
            daemon.error = None
        while daemon.board.warnings:
            self.notice(daemon.board.warnings.pop(0))
        warnings = daemon.controller.warnings
        for warning in warnings:
            if warning not in self._warnings:
                log.warning(warning)
        self._warnings = warnings
        if daemon.sensors.errors != self._errors and now > self._errors_due:
            self._errors, self._errors_due = daemon.sensors.errors, now + 60.0
            log.warning(
                f"i2c_errors: {self._errors} transfers have failed. Scattered ones are ridden out. "
                "Keep the IMU's wires short, and away from the motors'."
            )
        if now > self._reason_due:
            self._reason_due = math.inf
            log.info(self._summary())
        self._tell_systemd()

    def notice(self, warning: str) -> None:
        self._log.warning(warning)
        if warning not in self._requests.notices:
            self._requests.notices.append(warning)

    def _summary(self) -> str:
        controller = self._daemon.controller
        return f"{controller.state}: {controller.reason}".removesuffix(": ")

    def _tell_systemd(self) -> None:
        if not self._notifier.under_systemd:
            return
        daemon = self._daemon
        parts = [self._summary(), *self._warnings, self._requests.reload_error]
        status = " | ".join(filter(None, parts)).replace("\n", " ")[:1000]
        if status != self._status and self._notifier.send(f"STATUS={status}"):
            self._status = status
        calibrated = bool(daemon.controller.attitude.bias_source)
        if not self._ready and (calibrated or daemon.pacer.now > self._ready_by):
            self._ready = self._notifier.send("READY=1")
