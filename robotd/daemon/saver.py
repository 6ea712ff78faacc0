"""Decides when the flight recorder is saved. The loop copies nothing and waits for nothing."""

import math
import os
from collections.abc import Callable
from pathlib import Path
from typing import Literal, NamedTuple

import msgspec

from robotd import paths
from robotd.control.signals import POWERED, Fault, State
from robotd.daemon.daemon import Daemon
from robotd.daemon.log import Log
from robotd.daemon.worker import Worker
from robotd.errors import RobotdError
from robotd.recording.format import Order
from robotd.recording.handover import copy_out, run_child
from robotd.recording.ring import TAIL_S

_LONGEST_WAIT_S = 5.0  # for trouble to end, so that one file holds all of it
_FREE_SAVES = {"fall": 5, "fault": 1}  # of one fault, before it counts as flickering
_FIRST_PAUSE_S = 60.0
_FORGIVEN_S = 600.0
_TOPPLED_DEG = 15.0


class _Trouble(NamedTuple):
    tick: int
    since: float
    code: str  # a fault's, "lifted", or nothing for a plain fall
    was_balancing: bool


class Flicker:
    """Lets a fault that keeps coming back be saved at ever longer intervals."""

    def __init__(self) -> None:
        self._seen: dict[tuple[str, str], tuple[int, float, float]] = {}

    def admit(self, kind: str, code: str, now: float) -> bool:
        saves, next_at, last_at = self._seen.get((kind, code), (0, now, now))
        if now - last_at > _FORGIVEN_S:
            saves, next_at = 0, now
        admitted = now >= next_at
        if admitted:
            saves += 1
            if saves >= _FREE_SAVES[kind]:
                next_at = now + _FIRST_PAUSE_S * 2 ** (saves - _FREE_SAVES[kind])
        self._seen[kind, code] = (saves, next_at, now)
        return admitted


class Saver:
    """One thread copies the ring out in time, even while the other waits for the disk."""

    def __init__(
        self,
        daemon: Daemon,
        log: Log,
        *,
        simulated: bool,
        write: Callable[[int, Path, bool], str] = run_child,
    ) -> None:
        self._daemon = daemon
        self._supervisor = daemon.controller.supervisor
        self._log = log
        self._simulated = simulated
        self._write = write
        self._folder = paths.recordings_dir().absolute()
        self._copier = Worker("copy", log.exception, backlog=2)
        self._writer = Worker("save", log.exception, backlog=2)
        self._flicker = Flicker()
        self._state = self._supervisor.state
        self._fault: Fault | None = None
        self._trouble: _Trouble | None = None
        self._due = math.inf
        self._warned = self._closing = False

    def follow(self) -> None:
        """Call after every tick."""
        supervisor = self._supervisor
        if supervisor.state is not self._state or supervisor.fault is not self._fault:
            self._notice(supervisor.state, supervisor.fault)
        if self._daemon.pacer.now >= self._due:
            self._save()

    def close(self) -> None:
        """A fall whose tail has not run out is saved as it is."""
        self._closing = True  # systemd kills the child once the daemon has gone
        self.follow()
        self._save()
        self._copier.close(patience_s=1.0)
        self._writer.close(patience_s=5.0)

    def _notice(self, state: State, fault: Fault | None) -> None:
        ended = self._state is State.BALANCING and state not in (*POWERED, State.DISARMED)
        new_fault = fault is not None and fault.code != (self._fault and self._fault.code)
        self._state, self._fault = state, fault
        if ended or (new_fault and self._trouble is None):
            now = self._daemon.pacer.now
            since = self._trouble.since if self._trouble else now
            lifted = "lifted" if self._supervisor.landing is not None else ""
            code = fault.code if fault else lifted
            self._trouble = _Trouble(self._daemon.recorder.count, since, code, ended)
            self._due = min(now + TAIL_S, since + _LONGEST_WAIT_S)

    def _save(self) -> None:
        trouble, self._trouble, self._due = self._trouble, None, math.inf
        controller, recorder = self._daemon.controller, self._daemon.recorder
        max_mb = controller.settings.recorder.max_mb
        if trouble is None or not max_mb or not recorder.count:
            return
        fell = trouble.was_balancing and self._state is not State.BALANCING
        kind: Literal["fall", "fault"] = "fall" if fell else "fault"
        if trouble.code == "lifted":
            # Picking the robot up is how people stop it. Toppling at once is something else.
            if abs(controller.estimator.pitch_deg - controller.balance_point_deg) < _TOPPLED_DEG:
                return
        elif trouble.code and not self._flicker.admit(kind, trouble.code, self._daemon.pacer.now):
            return
        stop = recorder.count
        opening = recorder.opening(trouble.tick - 1 - recorder.window, simulated=self._simulated)
        order = Order(kind, max_mb, opening, recorder.events_between(opening.tick, stop + 1))
        if not self._copier.submit(lambda: self._copy(order, stop)):
            self._warn("the machine is too busy")

    def _copy(self, order: Order, stop: int) -> None:
        recorder, start = self._daemon.recorder, order.opening.tick
        try:
            memory = copy_out(msgspec.json.encode(order) + b"\n", *recorder.views(start, stop))
        except OSError as error:
            self._warn(f"{error.strerror}. Lower recorder.seconds")
            return
        if not recorder.holds(start):
            self._warn("the machine is too busy")
        elif self._writer.submit(lambda: self._store(memory)):
            return
        else:
            self._warn("the disk is too slow. Check the card")
        os.close(memory)

    def _store(self, memory: int) -> None:
        try:
            name = self._write(memory, self._folder, self._closing)
        except RobotdError as error:
            self._warn(str(error))
        else:
            self._warned = False
            self._log.info(f"saved {self._folder / name}. Run `robotd explain`.", topic="saved")
        finally:
            os.close(memory)

    def _warn(self, why: str) -> None:
        """Once, until saving works again."""
        if not self._warned:
            self._warned = True
            self._daemon.board.warnings.append(
                f"cannot save a recording in {self._folder}: {why}. Balancing is not affected."
            )
