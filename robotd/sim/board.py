"""A simulated Pi with the robot attached: the real drivers run on top of it."""

from collections.abc import Callable
from typing import cast

from robotd.errors import HardwareError
from robotd.hardware.clock import Clock
from robotd.settings.drivers import address_of, drive_of, pulsed_pins
from robotd.settings.schema import Settings
from robotd.sim.bus import MotorBoard, SimBus
from robotd.sim.counter import SimCounter
from robotd.sim.drives.bridge import SimBridge
from robotd.sim.header import Header, SimGpio, SimPwmChannel
from robotd.sim.imu.twin import build_twin
from robotd.sim.monitor import SimMonitor
from robotd.sim.physics import Plant
from robotd.sim.timeline import Timeline
from robotd.sim.traits import Traits

_PI5_CHANNELS = {12: 0, 13: 1, 14: 2, 15: 3, 18: 2, 19: 3}


class SimBoard:
    """`actual` is how the robot is really built and wired. The drivers may be told otherwise.

    The kernel's PWM is there only if `actual.motors.pwm` is `hardware`. Without a `clock`, time
    is simulated. Stage faults on `bus`, `imu`, `header` and `counters`: see robotd.sim.faults.
    """

    def __init__(
        self, actual: Settings, traits: Traits, pitch_deg: float = 0.0, clock: Clock | None = None
    ) -> None:
        self.actual = actual
        self.warnings: list[str] = []
        self._timeline = timeline = Timeline(self._step, clock)
        self.clock: Clock = clock or timeline
        self._plant = plant = Plant(actual, traits, pitch_deg)
        self._bridge = SimBridge(actual, plant)

        self.header = Header(timeline.before_write, timeline.lock)
        self._bridge.header = self.header
        self._gpio = SimGpio(self.header)
        # Steppers on `auto` get the kernel's PWM, as they would once robotd is installed.
        on_kernel = ("hardware", "auto") if drive_of(actual.motors).steps else ("hardware",)
        self._channels = {
            pin: SimPwmChannel(self.header, pin, _PI5_CHANNELS[pin])
            for pin in pulsed_pins(actual.motors)
            if actual.motors.pwm in on_kernel and pin in _PI5_CHANNELS
        }

        self.imu = build_twin(actual.imu, traits, plant.imu)
        self.bus = SimBus(timeline, traits.seed)
        self.bus.devices[actual.imu.address] = self.imu
        battery, encoders = actual.battery, actual.encoders
        self.drive = self._bridge.twin
        if drive_of(actual.motors).addresses:
            self.bus.devices[address_of(actual.motors)] = cast(MotorBoard, self.drive)
        if battery.monitor not in ("none", "driver"):
            self.bus.devices[battery.address] = SimMonitor(battery.monitor, self._bridge)
        self._kernel_counters = {
            side: SimCounter(
                getattr(plant, side),
                encoders.counts_per_rev,
                getattr(encoders, side).invert,
                timeline.refresh,
            )
            for side in ("left", "right")
            if encoders.enabled and not drive_of(actual.motors).encoders
        }
        # By side; empty without encoders.
        self.counters: dict[str, SimCounter] = getattr(
            self.drive, "counters", self._kernel_counters
        )

    def i2c(self, bus: int) -> SimBus:
        if bus != self.actual.imu.bus:
            raise HardwareError(
                f"cannot open /dev/i2c-{bus}: the simulated robot has only bus "
                f"{self.actual.imu.bus}. Check imu.bus."
            )
        return self.bus

    def gpio(self) -> SimGpio:
        return self._gpio

    def pwm_channel(self, pin: int) -> SimPwmChannel | None:
        return self._channels.get(pin)

    def counter(self, pin_a: int) -> SimCounter:
        for side, counter in self._kernel_counters.items():
            if getattr(self.actual.encoders, side).a == pin_a and not counter.vanished:
                return counter
        raise HardwareError(f"the kernel has no rotary encoder on GPIO {pin_a}")

    @property
    def plant(self) -> Plant:
        self._catch_up_with_real_time()
        return self._plant

    @property
    def time_s(self) -> float:
        return self._timeline.now()

    @property
    def powered(self) -> bool:
        """Whether the pins drive either motor, now or from their next PWM cycle."""
        with self._timeline.lock:
            self._catch_up_with_real_time()
            drives = self._bridge.would_drive
            return drives(self.header.levels) or drives(self.header.coming_levels())

    @property
    def battery_volts(self) -> float:
        """With no load."""
        return self._bridge.open_volts

    @battery_volts.setter
    def battery_volts(self, volts: float) -> None:
        self._catch_up_with_real_time()
        self._bridge.open_volts = self._bridge.terminal_volts = volts

    def at(self, time_s: float, callback: Callable[[], object]) -> None:
        """Call back at that simulated time, even during a sleep or a blocked transfer."""
        self._timeline.at(time_s, callback)

    def push(self, impulse_ns: float, duration_s: float = 0.02) -> None:
        """Push forward at the centre of mass, starting now."""
        force = impulse_ns / duration_s

        def add(newtons: float) -> None:
            total = self._plant.push_force + newtons
            self._plant.push_force = total if abs(total) > 1e-9 else 0.0

        now_s = self.time_s
        self.at(now_s, lambda: add(force))
        self.at(now_s + duration_s, lambda: add(-force))

    def _catch_up_with_real_time(self) -> None:
        # Looking at a simulated clock's plant must not add a step, or watching would change a run.
        if self.clock is not self._timeline:
            self._timeline.catch_up()

    def _step(self, start_s: float, step_s: float) -> None:
        plant = self._plant
        self._bridge.apply(self.header.mean_levels(start_s, step_s), step_s)
        plant.step(step_s)
        self.imu.feel(step_s, plant.imu)
