"""What the stepper drive puts on its pins. test_contract.py has what all drives must do."""

import math

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from robotd.daemon.daemon import Daemon
from robotd.doctor.steppers import pulse_rate
from robotd.hardware.drives.motors import Motors, plan_claim
from robotd.hardware.drives.stepper import Wheel
from robotd.hardware.pi.kernel_pwm import SysfsPwm
from robotd.settings import rules
from robotd.sim.board import SimBoard
from robotd.sim.hand import Hand
from robotd.sim.traits import Traits
from testbed.robots import settings_with

TICK_HZ = 200.0
SOFTWARE = {"motors.pwm": "software"}


def steppers(values=None):
    return settings_with({"motors.driver": "stepper", **(values or {})})


class Pins:
    """Stands for both the PWM and the GPIO library."""

    hz, pulsing, forward = TICK_HZ, False, None

    def set_pulses(self, hz, high_s):
        assert hz >= TICK_HZ, "a longer period could hold up the next tick's rate"
        self.hz, self.pulsing = hz, bool(high_s)

    def silence(self):
        self.pulsing = False

    def output(self, pin, level):
        assert not self.pulsing, "DIR changed while a pulse could come"
        self.forward = level


@settings(derandomize=True, max_examples=60)
@given(st.lists(st.floats(-300, 300) | st.floats(-32_000, 32_000), max_size=40))
def test_any_rates_are_made_to_half_a_pulse_and_dir_changes_only_in_silence(rates):
    pins, owed = Pins(), 0.0
    wheel = Wheel(pins, pins, 5, TICK_HZ)
    for hz in rates:
        wheel.set(hz)
        owed += (hz - pins.pulsing * (pins.hz if pins.forward else -pins.hz)) / TICK_HZ
        assert abs(owed) < 0.5 + 1e-6


@pytest.mark.parametrize("at_once", [False, True])
@pytest.mark.parametrize(("values", "top_hz"), [({}, 32_000), (SOFTWARE, 4000)])
@pytest.mark.parametrize("hz", [30, -1500])
def test_a_wheel_turns_by_its_pulses(at_once, values, top_hz, hz):
    board = SimBoard(steppers(values), Traits(pwm_at_once=at_once))
    board.plant.hand = Hand(0.0, height_m=0.1)
    motors = Motors(board, board.actual)
    for _ in range(100):
        motors.drive(hz / top_hz, 0.0)
        board.clock.sleep_until(board.clock.now() + 1 / TICK_HZ)
    assert board.plant.left.wheel_angle * 3200 / math.tau == pytest.approx(hz / 2, rel=0.02, abs=3)


@pytest.mark.parametrize(("level", "high", "first_low"), [("low", [6], 5), ("high", [], 6)])
def test_off_is_the_other_level_of_en(level, high, first_low):
    board = SimBoard(steppers({"motors.stepper.enabled_when": level}), Traits())
    claim = plan_claim(board, board.actual)
    assert (list(claim.gpio_high), claim.gpio_pins[0], len(claim.pwm_paths)) == (high, first_low, 2)
    assert not {12, 13} & set(claim.gpio_pins)


def test_without_the_kernels_pwm_the_controller_and_doctor_know_the_lower_top_speed():
    board = SimBoard(steppers(SOFTWARE), Traits())
    limits = Daemon(board, steppers()).controller.drive_limits
    assert limits["max_speed"] == pytest.approx(0.5 * 4000 / 3200 * math.tau * 0.034)
    _, status, seen, fix = pulse_rate(board, steppers())
    assert status == "warn" and "at 0.27 m/s, of the 2.14" in seen and "GPIO 12 and 13" in fix
    assert pulse_rate(SimBoard(steppers(), Traits()), steppers()).status == "pass"


def test_a_new_rate_writes_only_the_period(tmp_path):
    for name, text in {"period": "0", "duty_cycle": "0", "polarity": "normal"}.items():
        (tmp_path / name).write_text(text)
    channel = SysfsPwm(str(tmp_path))
    channel.start(TICK_HZ)
    channel.set_pulses(1000, 5e-6)
    assert (tmp_path / "duty_cycle").read_text() == "5000\n"
    (tmp_path / "duty_cycle").write_text("untouched")
    channel.set_pulses(20_000, 5e-6)
    channel.close()
    assert (tmp_path / "period").read_text().split()[0] == "50000"
    assert (tmp_path / "duty_cycle").read_text() == "untouched"


@pytest.mark.parametrize(
    ("values", "words"),
    [
        ({"motors.standby": None}, "the coils stay on"),
        ({"motors.standby": 16}, "low while the Pi boots"),
        ({"motors.stepper.driver_amps": 2.0}, "overheat"),
        ({"motors.stall_torque_nm": 1.0}, "does not use this"),
        ({"balance.kp": 0.12, "balance.kd": 0.004}, "for gearmotors"),
        ({"encoders.enabled": True}, "no use for encoders"),
    ],
)
def test_unwise_settings_get_one_warning(values, words):
    [finding] = rules.warnings(steppers(values | {"battery.volts": 23.1}))
    assert words in finding.message
