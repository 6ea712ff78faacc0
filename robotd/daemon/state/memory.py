"""Keeps what the robot learns about itself for its next run, without wearing out the card."""

import math

from msgspec.structs import replace

from robotd.control.controller import Controller
from robotd.daemon.log import Log
from robotd.daemon.state.store import CalibrationStore
from robotd.daemon.worker import Worker

_BIAS_CHANGE = 0.002  # rad/s
_POINT_CHANGE_DEG = 0.1
_EVERY_S = 300.0


class Memory:
    def __init__(
        self, controller: Controller, store: CalibrationStore, worker: Worker, log: Log
    ) -> None:
        self._controller = controller
        self._store = store
        self._worker = worker
        self._log = log
        self._stored = controller.calibration
        self._point_due = 0.0

    def now_and_then(self, now: float, target: float, *, last: bool = False) -> None:
        """`target` is the `balance.target_angle` in the file, with which the next run starts.

        The balance point is also written while balancing, since robots get unplugged.
        """
        controller, calibration = self._controller, self._stored
        bias, old_bias = controller.attitude.bias, calibration.gyro_bias
        if bias is not None and (old_bias is None or math.dist(bias, old_bias) > _BIAS_CHANGE):
            calibration = replace(calibration, gyro_bias=bias)
        settled = controller.point.settled_deg
        if settled is not None and (last or now > self._point_due or not controller.balanced_s):
            self._point_due = now + _EVERY_S
            point = controller.settings.balance.target_angle + settled
            if abs(point - target - calibration.trim_deg(target)) > _POINT_CHANGE_DEG:
                calibration = replace(calibration, balance_point_deg=point, target_angle=target)
        if calibration is not self._stored:
            self._stored = calibration
            self._worker.submit(self._save)

    def _save(self) -> None:
        try:
            self._store.save(self._stored)
        except OSError as error:
            self._log.warning(
                f"cannot write {self._store.path}: {error.strerror}. The robot balances all the "
                "same, but will not remember its balance point."
            )
