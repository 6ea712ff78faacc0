"""Reads the IMU on every tick, tells scattered errors from faults, and restarts the chip."""

import math

from robotd.control.signals import Fault, ImuSample
from robotd.hardware.clock import Clock
from robotd.hardware.i2c import describe_error
from robotd.hardware.imu.mpu6050 import DATA, FRAME_BYTES, GYRO_CONFIG, Mpu6050, Write, unpack_frame

_FAULT_AFTER_S = 0.0225  # of nothing but bad frames: 5 more ticks at 200 Hz
_MIN_BAD_FRAMES = 3
_TRIES = 3  # per tick
_MIN_FAILURES = 12  # in a row: with one transfer in ten failing, that is once in a century
_QUICK_S = 0.002  # a failure that took longer was a timeout, and is not tried again in this tick
_STUCK_AFTER_S = 0.0375  # of timeouts: the second one of 20 ms, and not the first
_CHECK_EVERY_S = 0.04
_GOOD_FRAMES = 3  # to clear a fault
_RESTART_RETRY_S = 0.02
# Behind a slow low-pass, a chip at rest can honestly give the same frame for a while.
_SLOW_LOWPASS_HZ = 20
_QUIET_LSB = 2
_QUIET_FAULT_AFTER_S = 0.25

_ZEROS = b"\x00" * FRAME_BYTES
_ONES = b"\xff" * FRAME_BYTES
_CHECK_POWER = "Check its 3.3 V supply and ground, and keep its wires away from the motors'."


class ImuReader:
    """Takes a started chip. `read` never sleeps, and never raises for trouble on the bus."""

    def __init__(self, chip: Mpu6050, clock: Clock) -> None:
        self.fault: Fault | None = None
        self.errors = 0
        self._chip = chip
        self._clock = clock
        self._address = chip.address
        self._burst = chip.bus.read_i2c_block_data
        self._decode = chip.decode
        self._frame = self._frame_before = _ZEROS
        self._answered_at = math.inf
        self._check_at = -math.inf
        self._troubled = False  # something below needs clearing by a good frame
        self._bad_since: float | None = None
        self._failures = self._bad_frames = self._good_frames = 0
        self._restart: list[Write] = []
        self._resume_at = -math.inf

    def read(self, now: float) -> ImuSample | None:
        if self.fault is not None and (self._restart or now < self._resume_at):
            self._continue_restart(now)
            return None
        try:
            frame = bytes(self._burst(self._address, DATA, FRAME_BYTES))
        except OSError as error:
            if (retry := self._try_again(now, error)) is None:
                return None
            frame = retry
        self._answered_at = now
        if frame in (self._frame, _ZEROS, _ONES):
            return self._on_suspect(now, frame)
        self._frame_before = self._frame
        self._frame = frame
        if now >= self._check_at and self._was_reset(now):
            return None
        if self._troubled and not self._on_good_frame():
            return None
        return self._decode(frame)

    def _try_again(self, now: float, error: OSError) -> bytes | None:
        self._troubled = True
        for tries_left in reversed(range(_TRIES)):
            self.errors += 1
            self._failures += 1
            ended = self._clock.now()
            timed_out = ended - now > _QUICK_S
            if timed_out or not tries_left:
                break
            try:
                frame = bytes(self._burst(self._address, DATA, FRAME_BYTES))
            except OSError as again:
                error = again
            else:
                self._failures = 0
                return frame
        silent_s = ended - min(self._answered_at, now)
        refused = self._bad_for_s(now) >= _FAULT_AFTER_S and self._failures >= _MIN_FAILURES
        if refused or (timed_out and silent_s >= _STUCK_AFTER_S):
            self._trip(
                "bus_lost",
                f"The IMU at {self._chip.where} has not answered for {silent_s * 1000:.0f} ms "
                f"({describe_error(error)}). Check its four wires, and keep them short.",
            )
        return None

    def _on_suspect(self, now: float, frame: bytes) -> ImuSample | None:
        """A repeated or empty frame."""
        self._troubled = True
        self._failures = 0
        self._bad_frames += 1
        bad_s = self._bad_for_s(now)
        empty = frame in (_ZEROS, _ONES)
        if not empty and bad_s < _QUIET_FAULT_AFTER_S and self._was_quiet():
            return None if self.fault else self._decode(frame)
        # A chip that a brown-out has put to sleep looks the same, but has forgotten its range.
        if bad_s < _FAULT_AFTER_S or self._bad_frames < _MIN_BAD_FRAMES or self._was_reset(now):
            return None
        if empty:
            code, seen = "imu_zero", f"sent only {frame[0]:#04x} bytes"
        else:
            code, seen = "imu_frozen", "repeated the same reading"
        self._trip(code, f"The IMU has {seen} for {bad_s * 1000:.0f} ms. {_CHECK_POWER}")
        return None

    def _was_quiet(self) -> bool:
        """Whether the readings were barely changing before they stopped."""
        if self._chip.settings.lowpass_hz > _SLOW_LOWPASS_HZ:
            return False
        if self._frame_before == _ZEROS:
            return True  # there has been only one frame so far
        last, before = unpack_frame(self._frame), unpack_frame(self._frame_before)
        return all(abs(a - b) <= _QUIET_LSB for a, b in zip(last, before, strict=True))

    def _was_reset(self, now: float) -> bool:
        """Read the range back: after a brown-out, data can be believable but wrongly scaled."""
        expected = self._chip.gyro_config
        for _ in range(2):  # one corrupted byte must not drop the robot
            try:
                value = self._chip.bus.read_byte_data(self._address, GYRO_CONFIG)
            except OSError:
                self.errors += 1
                return False  # still due, so the next tick tries again
            if value == expected:
                self._check_at = now + _CHECK_EVERY_S
                return False
        self._trip(
            "imu_reset",
            f"The IMU reset itself (GYRO_CONFIG reads {value:#04x}, not {expected:#04x}), most "
            "likely in a brown-out. Check its supply, and do not power the Pi and the motors "
            "from one regulator.",
        )
        return True

    def _bad_for_s(self, now: float) -> float:
        if self._bad_since is None:
            self._bad_since = now
        return now - self._bad_since

    def _on_good_frame(self) -> bool:
        """Whether the chip can be trusted again."""
        self._bad_since = None
        self._failures = self._bad_frames = 0
        self._good_frames += 1
        if self.fault is not None and self._good_frames < _GOOD_FRAMES:
            return False
        self.fault = None
        self._troubled = False
        return True

    def _trip(self, code: str, reason: str) -> None:
        if self.fault is None or self.fault.code != code:
            self.fault = Fault(code, reason)
        self._troubled = True
        self._bad_since = None
        self._failures = self._bad_frames = self._good_frames = 0
        self._restart = self._chip.startup()
        self._check_at = -math.inf

    def _continue_restart(self, now: float) -> None:
        """One write of the start-up sequence, if its time has come."""
        if now < self._resume_at:
            return
        register, value, wait_s = self._restart[0]
        try:
            self._chip.bus.write_byte_data(self._address, register, value)
            del self._restart[0]
        except OSError:
            self.errors += 1
            wait_s = _RESTART_RETRY_S
        self._resume_at = self._clock.now() + wait_s
