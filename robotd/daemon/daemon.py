"""The control loop, on any board: a Pi, or a simulated one."""

from collections.abc import Callable
from typing import Self

from robotd.control.calibration import Calibration
from robotd.control.controller import Controller, stall_limit_s
from robotd.control.halt import Halt
from robotd.control.signals import POWERED, Fault
from robotd.daemon.motor_gate import MotorGate
from robotd.daemon.pacer import Pacer
from robotd.daemon.pilot import Pilot
from robotd.hardware.board import Board
from robotd.hardware.drives.motors import Motors
from robotd.hardware.imu.chip import Chip
from robotd.hardware.sensors import Sensors
from robotd.recording.ring import Recorder
from robotd.settings.drivers import drive_of
from robotd.settings.schema import Settings


class Daemon:
    """Owns the hardware from construction, motors first and off, until `close`."""

    def __init__(
        self,
        board: Board,
        settings: Settings,
        calibration: Calibration | None = None,
        chip: Chip | None = None,
    ) -> None:
        self.board = board
        if fit := drive_of(settings.motors).fit:
            settings = fit(board, settings)
        self.controller = Controller(settings, calibration)
        self.recorder = Recorder(settings, self.controller)
        self.pilot = Pilot()
        self.error: Exception | None = None  # the latest one caught, for the log
        self.running = True
        self._sampled_at = board.clock.now()
        self.motors = Motors(board, settings)
        self.gate = MotorGate(self.motors, stall_limit_s(settings))
        try:
            self.sensors = Sensors(board, settings, chip)
        except BaseException:
            self.motors.close()
            raise
        self.pacer = Pacer(board.clock, settings.loop.rate_hz)

    def run_for(self, seconds: float, between: Callable[[], None] | None = None) -> None:
        """Tick until the time is up or `running` is cleared. `between` must never wait."""
        pacer = self.pacer
        end = pacer.now + seconds + 0.5 * pacer.period_s
        try:
            while self.running and pacer.deadline < end:
                dt = pacer.wait()
                try:
                    self.tick(pacer.now, dt)
                except Exception as error:
                    self.fail("internal_error", error, "Please report this, with the log.")
                if between is not None:
                    between()
        except BaseException:
            self.gate.stop()
            raise

    def tick(self, now: float, dt: float) -> None:
        reading = self.sensors.read(now)
        if reading[0] is not None:
            self._sampled_at = now  # a failed read is ridden out, but buys the motors no time
        command = self.pilot.command(now)
        controller, gate = self.controller, self.gate
        duties = controller.step(reading, command, dt)
        if controller.supervisor.state in POWERED:
            error = gate.drive(duties, self._sampled_at)
        else:
            error = gate.stop() if gate.open else None
        if error is not None:
            self.fail("gpio_error", error, "Cut the motors' power, and run `robotd doctor`.")
        self.recorder.add(now, dt, self.pacer.late_s, reading, command)

    def fail(self, code: str, error: Exception, remedy: str) -> None:
        """Stop, and latch: after a failure of unknown cause, starting again is not safe."""
        self.gate.stop()
        self.error = error
        cause = f"{type(error).__name__}: {error}".removesuffix(".")
        fault = error.fault if isinstance(error, Halt) else Fault(code, f"{cause}. {remedy}", True)
        self.controller.halt(fault)
        self.recorder.halted(fault)

    def close(self) -> None:
        self.gate.stop()
        try:
            self.motors.close()
        finally:
            self.sensors.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()
