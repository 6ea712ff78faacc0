"""Reads the IMU on every tick, tells scattered errors from faults, and restarts the chip."""

import math

from robotd.control.signals import Fault, ImuSample
from robotd.hardware.clock import Clock
from robotd.hardware.i2c import SDA_HELD_LOW, describe_error, held_low
from robotd.hardware.imu.chip import Chip
from robotd.parts.imu import Write

_FAULT_AFTER_S = 0.0225  # of nothing but bad frames: 5 more ticks at 200 Hz
_TRIES = 3  # per tick
_MIN_FAILURES = 12  # in a row: with one transfer in ten failing, that is once in a century
_BAD_FRAME = 4  # counts as this many failures
_QUICK_S = 0.002  # a failure that took longer was a timeout, and is not tried again in this tick
_STUCK_AFTER_S = 0.0375  # of timeouts: the second one of 20 ms, and not the first
_CHECK_EVERY_S = 0.04
_GOOD_FRAMES = 3  # to clear a fault, after a restart
_RESTART_RETRY_S = 0.02
# Behind a slow low-pass, a chip at rest can honestly give the same frame for a while.
_SLOW_LOWPASS_HZ = 25
_QUIET_LSB = 2
_QUIET_FAULT_AFTER_S = 0.25

_PERIODS_HELD = 1.25  # a chip slower than the loop repeats each sample, and its clock is rough

_CHECK_POWER = "Check its 3.3 V supply and ground, and keep its wires away from the motors'."


class ImuReader:
    """Takes a started chip. `read` never sleeps, and never raises for trouble on the bus.

    The loop runs with the garbage collector off, so no exception may be kept in a variable: its
    traceback holds the frame that holds it, and neither would ever be freed.
    """

    def __init__(self, chip: Chip, clock: Clock) -> None:
        self.fault: Fault | None = None
        self.errors = 0
        self._chip = chip
        self._clock = clock
        self._address = chip.address
        self._burst = chip.burst()
        self._decode = chip.decode
        size = chip.part.frame_bytes
        self._empty = (b"\x00" * size, b"\xff" * size, chip.part.blank)
        self._frame = self._frame_before = b""
        self._fresh_at = math.inf
        self._held_s = _PERIODS_HELD / chip.mode.filter.rate_hz
        self._check_at = -math.inf
        self._troubled = False  # something below needs clearing by a good frame
        self._bad_since: float | None = None
        self._failures = self._frames_owed = 0
        self._restart: list[Write] = []
        self._resume_at = -math.inf

    def read(self, now: float) -> ImuSample | None:
        if self.fault is not None and (self._restart or now < self._resume_at):
            self._continue_restart(now)
            return None
        try:
            frame = bytes(self._burst())
        except OSError as error:
            if (retry := self._try_again(now, describe_error(error))) is None:
                return None
            frame = retry
        if frame == self._frame or frame in self._empty:
            return self._on_suspect(now, frame)
        self._frame_before = self._frame
        self._frame = frame
        self._fresh_at = now
        if now >= self._check_at and self._fails_check(now):
            return None
        if self._troubled and not self._on_good_frame(now):
            return None
        return self._decode(frame)

    def _try_again(self, now: float, cause: str) -> bytes | None:
        self._troubled = True
        for tries_left in reversed(range(_TRIES)):
            self.errors += 1
            self._failures += 1
            ended = self._clock.now()
            timed_out = ended - now > _QUICK_S
            if timed_out or not tries_left:
                break
            try:
                return bytes(self._burst())
            except OSError as error:
                cause = describe_error(error)
        silent_s = ended - min(self._fresh_at, now)
        if self._has_lasted(now) or (timed_out and silent_s >= _STUCK_AFTER_S):
            self._trip(
                "bus_lost",
                f"The IMU at {self._chip.where} has not answered for {silent_s * 1000:.0f} ms "
                f"({cause}). Check its four wires, and keep them short.",
            )
        return None

    def _on_suspect(self, now: float, frame: bytes) -> ImuSample | None:
        """A repeated or empty frame."""
        empty = frame in self._empty
        if not empty and now - self._fresh_at < self._may_repeat_s():
            self._bad_since, self._failures = None, 0
            return None if self.fault else self._decode(frame)
        self._troubled = True
        self._failures += _BAD_FRAME
        # A chip that a brown-out has put to sleep looks the same, but has forgotten its range.
        if not self._has_lasted(now) or self._fails_check(now):
            return None
        if empty:
            code, seen = "imu_zero", f"sent only {frame[0]:#04x} bytes"
        else:
            code, seen = "imu_frozen", "repeated the same reading"
        bad_ms = 1000 * self._bad_for_s(now)
        self._trip(code, f"The IMU has {seen} for {bad_ms:.0f} ms. {_CHECK_POWER}")
        return None

    def _may_repeat_s(self) -> float:
        """Longer if the readings were barely changing before they stopped."""
        if self._chip.mode.lowpass_hz > _SLOW_LOWPASS_HZ:
            return self._held_s
        unpack = self._chip.unpack
        pairs = zip(unpack(self._frame), unpack(self._frame_before or self._frame), strict=True)
        quiet = all(abs(last - before) <= _QUIET_LSB for last, before in pairs)
        return _QUIET_FAULT_AFTER_S if quiet else self._held_s

    def _fails_check(self, now: float) -> bool:
        """Read a setting back: after a brown-out, data can be believable but wrongly scaled."""
        witness, expected = self._chip.part.witness, self._chip.gyro_config
        for _ in range(2):  # one corrupted byte must not drop the robot
            try:
                value = self._chip.bus.read_byte_data(self._address, witness)
            except OSError:
                self.errors += 1
                return False  # still due, so the next tick tries again
            if value == expected:
                self._check_at = now + _CHECK_EVERY_S
                return False
            if value == 0 and held_low(self._chip.bus):
                self._trip("bus_lost", f"The IMU cannot be read: {SDA_HELD_LOW}")
                return True
        self._trip(
            "imu_reset",
            f"The IMU reset itself (register {witness:#04x} reads {value:#04x}, not "
            f"{expected:#04x}), most likely in a brown-out. Check its supply, and do not power "
            "the Pi and the motors from one regulator.",
        )
        return True

    def _bad_for_s(self, now: float) -> float:
        if self._bad_since is None:
            self._bad_since = now
        return now - self._bad_since

    def _has_lasted(self, now: float) -> bool:
        return self._bad_for_s(now) >= _FAULT_AFTER_S and self._failures >= _MIN_FAILURES

    def _on_good_frame(self, now: float) -> bool:
        """Whether the chip can be trusted again."""
        self._bad_since, self._failures = None, 0
        if self.fault is not None:
            self._frames_owed -= 1
            if self._frames_owed > 0 or now >= self._check_at:
                return False
        self.fault = None
        self._troubled = False
        return True

    def _trip(self, code: str, reason: str) -> None:
        if self.fault is None or self.fault.code != code:
            self.fault = Fault(code, reason)
        self._troubled = True
        self._bad_since, self._failures = None, 0
        self._check_at = -math.inf
        # A chip that was only out of reach is left running, so that the robot can be caught.
        if code != "bus_lost":
            self._restart = self._chip.startup()
            self._frames_owed = _GOOD_FRAMES

    def _continue_restart(self, now: float) -> None:
        """One write of the start-up sequence, if its time has come."""
        if now < self._resume_at:
            return
        register, value, wait_s = self._restart[0]
        try:
            self._chip.bus.write_byte_data(self._address, register, value)
            if not held_low(self._chip.bus):  # or the write only seemed to work
                del self._restart[0]
        except OSError:
            self.errors += 1
            wait_s = _RESTART_RETRY_S
        self._resume_at = self._clock.now() + wait_s
