"""The robot as a Board in this process, on a clock that runs as fast as the CPU allows."""

import errno
import heapq
import itertools
import os
from collections.abc import Callable

from robotd.daemon.daemon import Daemon
from robotd.errors import HardwareError
from robotd.settings.schema import Settings
from testbed.standins.modules.standin_api import Bus, Gpio
from testbed.standins.outcome import Outcome
from testbed.standins.world import World

I2C_BYTE_BITS = 9
PWM_CHANNELS = {12: 0, 13: 1, 14: 2, 15: 3, 18: 2, 19: 3}  # a Pi 5's, by pin


class LockstepClock:
    def __init__(self, world: World):
        self._world = world
        self._events: list[tuple[float, int, Callable[[], object]]] = []
        self._order = itertools.count()

    def now(self) -> float:
        return self._world.now_s

    def at(self, time_s: float, callback: Callable[[], object]) -> None:
        heapq.heappush(self._events, (time_s, next(self._order), callback))

    def sleep_until(self, deadline: float) -> None:
        events = self._events
        while events and events[0][0] <= deadline:
            time_s, _, callback = heapq.heappop(events)
            self._world.advance_to(time_s)
            callback()
        self._world.advance_to(deadline)


class Counter:
    """An encoder's count, wrapped as the kernel keeps it."""

    steps = 1 << 16

    def __init__(self, world: World, side: int):
        self._world, self._side = world, side

    def read(self) -> int:
        return self._world.encoder_counts()[self._side] % self.steps

    def close(self) -> None:
        pass


class KernelPwm:
    def __init__(self, board: "MujocoBoard", pin: int):
        self.path = f"standin/pwm{PWM_CHANNELS[pin]}"
        self._board, self._pin, self._hz = board, pin, 0.0

    def start(self, frequency_hz: float) -> None:
        self._hz = frequency_hz
        self.silence()

    def set_percent(self, percent: float) -> None:
        if not 0.0 <= percent <= 100.0 or (percent and not self._hz):
            raise OSError(errno.EINVAL, os.strerror(errno.EINVAL))
        self._board.set_pin(self._pin, percent / 100, self._hz)

    def set_pulses(self, frequency_hz: float, high_s: float) -> None:
        """Change the period while it runs."""
        self._hz = frequency_hz
        self.set_percent(100 * high_s * frequency_hz)

    def silence(self) -> None:
        self.set_percent(0.0)

    def close(self) -> None:
        pass


class MujocoBoard:
    """`options` go to World. The truth, the hand and pushes are on `.world`.

    The kernel's PWM is there only if `motors.pwm` is `hardware`. Each transfer on the bus first
    calls `bus_fails`, and if that gives true, fails after `bus_timeout_s`.
    """

    def __init__(self, settings: Settings, **options):
        self.world = World(settings, **options)
        self.clock = LockstepClock(self.world)
        self.warnings = []
        self.bus_fails: Callable[[], bool] = lambda: False
        self.bus_timeout_s = 0.0
        self._byte_s = I2C_BYTE_BITS / self.world.flaws.bus_hz
        self._computed_at = 0.0
        kernel_pins = PWM_CHANNELS if settings.motors.pwm == "hardware" else ()
        self._channels = {pin: KernelPwm(self, pin) for pin in kernel_pins}

    def i2c(self, bus: int) -> Bus:
        return Bus(self, bus, self.world.settings.imu.bus)

    def gpio(self) -> Gpio:
        return Gpio(self)

    def pwm_channel(self, pin: int) -> KernelPwm | None:
        return self._channels.get(pin)

    def counter(self, pin_a: int) -> Counter:
        encoders = self.world.settings.encoders
        pins = encoders.left.a, encoders.right.a
        if not encoders.enabled or pin_a not in pins:
            raise HardwareError(f"no encoder is wired to GPIO {pin_a}")
        return Counter(self.world, pins.index(pin_a))

    def read(self, address, register, length):
        self._address()
        values = self.world.read(address, register, length)
        self._spend((length + (1 if register is None else 3)) * self._byte_s)
        self._computed_at = self.world.now_s + self.world.flaws.computing_s
        return values

    def write(self, address, register, values):
        self._compute()
        self._address()
        self._spend((len(values) + 2) * self._byte_s)
        self.world.write(address, register, values)

    def set_pin(self, pin, duty, hz):
        self._compute()
        self.world.set_pin(pin, duty, hz)

    def _compute(self):
        if self.world.now_s < self._computed_at:
            self.clock.sleep_until(self._computed_at)

    def _address(self):
        if self.bus_fails():
            self._spend(self.bus_timeout_s or self._byte_s)
            code = errno.ETIMEDOUT if self.bus_timeout_s else errno.EREMOTEIO
            raise OSError(code, os.strerror(code))

    def _spend(self, seconds):
        self.clock.sleep_until(self.world.now_s + seconds)


def stand(settings: Settings, seconds: float, built: Settings | None = None, **options) -> Outcome:
    """Run the daemon for `seconds`, calibration included, and say how the robot fared.

    `built` is the true robot, where that differs from what `settings` tell the daemon. `options`
    are the fields of Flaws.
    """
    board = MujocoBoard(built or settings, **options)
    with Daemon(board, settings) as daemon:
        daemon.run_for(seconds)
    return board.world.outcome()
