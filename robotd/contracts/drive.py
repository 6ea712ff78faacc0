"""What every drive must do against its twin. To check yours, put this in a file for pytest:

from robotd.contracts.drive import DriveContract

class TestMyDrive(DriveContract):
    driver = "my_drive"
"""

import math
from collections.abc import Mapping
from typing import ClassVar

from robotd.control.signals import Action, State
from robotd.hardware.drives import claim
from robotd.hardware.drives.motors import Motors, plan_claim
from robotd.hardware.sensors import Sensors
from robotd.parts.drive import Drive
from robotd.settings import keys, rules
from robotd.settings.drivers import address_of, drive_of, motor_pins
from robotd.settings.schema import Settings
from robotd.sim.board import SimBoard
from robotd.sim.faults import FAULTS, clear_faults
from robotd.sim.hand import Hand
from robotd.sim.simulation import Simulation
from robotd.sim.traits import Traits
from robotd.wiring import svg, text

_TICK_S = 0.005
_SENSOR_FAULTS = ("imu-frozen", "imu-zero", "brown-out")
_BUS_FAULTS = ("bus-lost", "bus-stuck", "sda-low")


class DriveContract:
    driver: ClassVar[str]  # as in `motors.driver`
    values: ClassVar[Mapping[str, object]] = {}  # further settings, by dotted key

    def settings(self, more: Mapping[str, object] = {}) -> Settings:
        return keys.with_values(Settings(), {"motors.driver": self.driver, **self.values, **more})

    @property
    def drive(self) -> Drive:
        return drive_of(self.settings().motors)

    def on_a_stand(self, more: Mapping[str, object] = {}) -> tuple[SimBoard, Motors]:
        board = SimBoard(self.settings(more), Traits())
        board.plant.hand = Hand(0.0, height_m=0.1)
        return board, Motors(board, board.actual)

    def standing(self) -> Simulation:
        simulation = Simulation(self.settings())
        assert simulation.stand()
        simulation.run(0.5)
        return simulation

    def test_its_settings_are_valid_with_no_warning_and_can_be_drawn(self) -> None:
        settings = self.settings()
        assert not list(rules.warnings(settings))
        assert keys.from_dict(keys.as_dict(settings)) == settings
        assert self.drive.title in text.draw(settings)
        assert svg.draw(settings).startswith("<svg")

    def test_planning_touches_nothing_and_opening_powers_nothing(self) -> None:
        board = SimBoard(self.settings(), Traits())
        planned = plan_claim(board, board.actual)
        assert (board.header.writes, board.bus.transfers) == (0, 0)
        assert Motors(board, board.actual).claim == planned
        assert not board.powered

    def test_each_wheel_turns_as_asked(self) -> None:
        board, motors = self.on_a_stand()
        left, right = board.plant.left, board.plant.right
        for duties in ((0.6, -0.6), (-1.0, 1.0), (0.6, 0.0)):
            gentle = 0.1 if self.drive.steps else 1.0  # a stepper cannot leap to a high speed
            _hold(board, motors, gentle * duties[0], gentle * duties[1], seconds=0.4)
            for wheel, duty in zip((left, right), duties, strict=True):
                assert not duty or wheel.wheel_speed * math.copysign(1.0, duty) > 1.0
        assert abs(right.wheel_speed) < left.wheel_speed

    def test_it_brakes_or_coasts_as_it_says(self) -> None:
        board, motors = self.on_a_stand()
        _hold(board, motors, 0.3, 0.3)
        if self.drive.action != "steps":
            [(share, conduction), _] = board.drive.outputs(board.header.levels)
            assert abs(share - 0.3) < 0.01
            assert abs(conduction - (0.3 if self.drive.coasts else 1.0)) < 0.01

    def test_a_repeated_command_writes_nothing(self) -> None:
        board, motors = self.on_a_stand()
        _hold(board, motors, 0.4, -0.4, seconds=0.4)
        before = board.header.writes, board.bus.transfers
        motors.drive(0.4, -0.4)
        assert (board.header.writes, board.bus.transfers) == before

    def test_off_and_close_stop_it_and_it_drives_again_after_off(self) -> None:
        board, motors = self.on_a_stand()
        for stop in (motors.off, motors.off, motors.close):
            _hold(board, motors, 0.5, -0.5)
            assert board.powered
            assert stop() is None
            assert not board.powered

    def test_its_claim_alone_turns_it_off(self) -> None:
        """As the guardian does it, once the daemon and its software PWM are dead."""
        board, motors = self.on_a_stand({"motors.pwm": "software"})
        _hold(board, motors, 1.0, -1.0)
        assert board.powered
        for thread in board.gpio().pwms.values():
            thread.running = False
        assert claim.make_safe(board, claim.decode(claim.encode(motors.claim))) == []
        assert not board.powered

    def test_its_own_sensors_read_true(self) -> None:
        board, motors = self.on_a_stand()
        sensors = Sensors(board, board.actual)
        sensors.read(board.clock.now())
        _hold(board, motors, 0.6, -0.4, seconds=0.05)
        motors.off()
        board.clock.sleep_until(board.time_s + 0.2)
        _, wheels, volts, _ = sensors.read(board.clock.now())
        assert (wheels is not None) == board.actual.encoders.enabled
        assert (volts is not None) == (board.actual.battery.monitor != "none")
        true = board.plant.left.angle, board.plant.right.angle
        assert wheels is None or math.dist(wheels, true) < 0.05
        assert volts is None or abs(volts - board.battery_volts) < 0.1

    def test_a_robot_stands_on_it_though_one_transfer_in_ten_fails(self) -> None:
        simulation = self.standing()
        FAULTS["i2c-errors"](simulation.board)
        assert not simulation.run(2.0).fell
        assert simulation.controller.state is State.BALANCING

    def test_each_fault_stops_it_as_soon_as_it_can_be_reached(self) -> None:
        simulation = self.standing()
        board, on_bus = simulation.board, bool(self.drive.addresses)
        for name in (*_SENSOR_FAULTS, *_BUS_FAULTS):
            FAULTS[name](board)
            cut_off = on_bus and name in _BUS_FAULTS
            assert simulation.run_until(lambda: not _balancing(simulation), 0.15), name
            assert cut_off or not board.powered, name
            simulation.daemon.pilot.act(Action.DISARM)  # or it would catch itself after the gap
            simulation.run(0.05)
            clear_faults(board)
            simulation.run(2 * _TICK_S)
            assert not board.powered, name
            simulation.daemon.pilot.act(Action.ARM)
            simulation.attendant.stand_up()
            assert simulation.stand(6.0), name
            simulation.run(0.1)

    def test_a_driver_that_cannot_be_set_is_a_named_fault(self) -> None:
        simulation = self.standing()
        board = simulation.board
        board.header.broken.update(motor_pins(board.actual.motors).values())
        if self.drive.addresses:
            del board.bus.devices[address_of(board.actual.motors)]
        assert simulation.run_until(lambda: not _balancing(simulation), 0.2)
        assert simulation.controller.reason.startswith("gpio_error")


def _balancing(simulation: Simulation) -> bool:
    return simulation.controller.state is State.BALANCING


def _hold(
    board: SimBoard, motors: Motors, left: float, right: float, seconds: float = 0.02
) -> None:
    for _ in range(round(seconds / _TICK_S)):
        motors.drive(left, right)
        board.clock.sleep_until(board.clock.now() + _TICK_S)
