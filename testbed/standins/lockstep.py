"""The robot as a Board in this process, on a clock that runs as fast as the CPU allows."""

from robotd.daemon.daemon import Daemon
from robotd.errors import HardwareError
from robotd.settings.schema import Settings
from testbed.standins.modules.standin_api import Bus, Gpio
from testbed.standins.outcome import Outcome
from testbed.standins.world import World

I2C_BYTE_S = 9 / 400_000
I2C_OVERHEAD_BYTES = 3


class LockstepClock:
    def __init__(self, world: World):
        self._world = world
        self._now_s = 0.0

    def now(self) -> float:
        return self._now_s

    def sleep_until(self, deadline: float) -> None:
        self._now_s = max(self._now_s, deadline)
        self._world.advance_to(self._now_s)


class Counter:
    """An encoder's count, wrapped as the kernel keeps it."""

    steps = 1 << 16

    def __init__(self, world: World, side: int):
        self._world, self._side = world, side

    def read(self) -> int:
        return self._world.encoder_counts()[self._side] % self.steps

    def close(self) -> None:
        pass


class MujocoBoard:
    """`options` go to World. The truth, the hand and pushes are on `.world`."""

    def __init__(self, settings: Settings, **options):
        self.world = World(settings, **options)
        self.clock = LockstepClock(self.world)
        self.warnings = []

    def i2c(self, bus: int) -> Bus:
        return Bus(self, bus, self.world.settings.imu.bus)

    def gpio(self) -> Gpio:
        return Gpio(self)

    def pwm_channel(self, pin: int) -> None:
        return None

    def counter(self, pin_a: int) -> Counter:
        encoders = self.world.settings.encoders
        pins = encoders.left.a, encoders.right.a
        if not encoders.enabled or pin_a not in pins:
            raise HardwareError(f"no encoder is wired to GPIO {pin_a}")
        return Counter(self.world, pins.index(pin_a))

    def read(self, address, register, length):
        values = self.world.read(address, register, length)
        self._spend_on_bus(length)
        return values

    def write(self, address, register, values):
        self._spend_on_bus(len(values))
        self.world.write(address, register, values)

    def set_pin(self, pin, duty, _pulsed):
        self.world.set_pin(pin, duty)

    def _spend_on_bus(self, length):
        self.clock.sleep_until(self.clock.now() + (length + I2C_OVERHEAD_BYTES) * I2C_BYTE_S)


def stand(settings: Settings, seconds: float, built: Settings | None = None, **options) -> Outcome:
    """Run the daemon for `seconds`, calibration included, and say how the robot fared.

    `built` is the true robot, where that differs from what `settings` tell the daemon. `options`
    are World's: seed, balance_deg, gyro_bias_dps and grip.
    """
    board = MujocoBoard(built or settings, **options)
    with Daemon(board, settings) as daemon:
        daemon.run_for(seconds)
    return board.world.outcome()
