"""The one write at the end."""

import errno
import sys

import pytest

from robotd.analysis import tuning
from robotd.control.calibration import Calibration
from robotd.daemon.state.store import CalibrationStore
from robotd.settings import editor
from robotd.settings.schema import Settings
from testbed.setup.person import build, miswired, wiring_of

ROBOT = miswired(5)
pytestmark = pytest.mark.usefixtures("no_twitching")


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16"])
def test_comments_and_other_settings_are_kept_with_a_backup(table, encoding):
    old = "# Wobbly, mark 2 °\r\ndrive:\r\n  max_speed: 0.3  # indoors\r\n".encode(encoding)
    table.config.write_bytes(old)
    assert table.run(ROBOT) == 0
    assert table.config.read_bytes().startswith(old)
    assert table.config.with_suffix(".yaml.bak").read_bytes() == old
    assert wiring_of(table.saved) == wiring_of(ROBOT)
    assert wiring_of(table.tuned[0]) == wiring_of(ROBOT)


@pytest.mark.parametrize(
    "broken", [b"balance: {kp: fast}\n", b"imu: {forward: +z}\n", b"\0\1\2", b"#" * 200_000],
    ids=["value", "conflict", "binary", "huge"],
)  # fmt: skip
def test_broken_settings_are_replaced_and_kept_aside(table, broken):
    table.config.write_bytes(broken)
    table.config.with_suffix(".yaml.old-1").write_text("an earlier one")
    assert table.run(ROBOT) == 0
    assert "cannot be read" in table.screen
    assert wiring_of(table.saved) == wiring_of(ROBOT)
    assert table.config.with_suffix(".yaml.old-2").read_bytes() == broken


def test_a_robot_that_cannot_balance_keeps_its_answers_and_is_not_told_to_start(table):
    table.use_real_tune()
    heavy = {
        "Which motors": "Yellow",
        "battery [": "4.5",
        "Weight": "6 kg",
        "the top": "400",
        "pencil": "250",
    }
    assert table.run(ROBOT, heavy) == 1, table.screen
    assert (wiring_of(table.saved), table.saved.robot.mass_kg) == (wiring_of(ROBOT), 6.0)
    assert table.saved.balance.kp == Settings().balance.kp
    assert "robotd tune --write" in table.screen
    assert "Watch it stand" not in table.screen


def test_a_crash_in_tuning_keeps_the_answers(table, monkeypatch):
    monkeypatch.setattr(tuning, "tune", lambda *_: 1 / 0)
    assert table.run(ROBOT) == 1
    assert wiring_of(table.saved) == wiring_of(ROBOT)


def test_without_the_tools_it_saves_and_says_how_to_get_them(table, monkeypatch):
    monkeypatch.setitem(sys.modules, "robotd.analysis.tuning", None)
    assert table.run(ROBOT) == 0
    assert wiring_of(table.saved) == wiring_of(ROBOT)
    assert "scipy>=1.10' 2. Compute the gains: robotd tune --write" in table.screen


def test_a_full_disk_does_not_lose_the_answers(table, monkeypatch):
    def full(*_, **__):
        raise OSError(errno.ENOSPC, "No space left on device")

    write = editor.write_atomically
    says = {
        "Is that right": lambda: monkeypatch.setattr(editor, "write_atomically", full),
        "another terminal": lambda: monkeypatch.setattr(editor, "write_atomically", write),
    }
    assert table.run(ROBOT, says) == 0
    assert "No space left" in table.screen
    assert wiring_of(table.saved) == wiring_of(ROBOT)


def test_a_file_that_cannot_be_saved_is_reported_before_the_first_question(table):
    table.config.write_text("")
    table.config.chmod(0o444)
    assert table.run() == 1
    assert (table.person.questions, "read-only" in table.screen) == ([], True)


def test_an_edit_made_meanwhile_is_kept(table):
    def edit():
        table.config.write_text("drive: {max_speed: 0.2}\n")

    assert table.run(ROBOT, {"Weight": edit}) == 0
    assert table.saved.drive.max_speed == 0.2


def test_a_slip_seen_in_the_summary_can_be_corrected(table):
    assert table.run(says={"Weight": ["3000", "1300"], "Is that right": "n"}) == 0
    assert table.saved.robot.mass_kg == 1.3
    assert len(table.tuned) == 1


def test_limits_that_were_set_for_another_battery_do_not_block_a_new_one(table):
    table.config.write_text("battery: {warn_volts: 10.5, cutoff_volts: 9.9}\n")
    assert table.run(build({"battery.volts": 7.4})) == 0
    assert (table.saved.battery.volts, table.saved.battery.cutoff_volts) == (7.4, None)


def test_an_old_learned_balance_point_does_not_overrule_the_new_one(table):
    store = CalibrationStore(Settings(), simulated=True)
    store.save(Calibration(gyro_bias=(0.01, 0.0, 0.0), balance_point_deg=6.0))
    table.run()
    assert store.load(pytest.fail) == Calibration(gyro_bias=(0.01, 0.0, 0.0))


def test_the_accelerometers_calibration_counts_in_the_balance_point(table):
    table.run()
    plain = table.saved.balance.target_angle
    CalibrationStore(Settings(), simulated=True).save(Calibration(accel_offset=(0.5, 0.0, 0.0)))
    table.run()
    assert table.saved.balance.target_angle - plain == pytest.approx(2.9, abs=0.3)


def test_a_pin_used_twice_is_asked_for_again(table):
    assert (
        table.run(
            says={"how you wired": "n", "PWMA": ["13", "12"], "Motor": [""] * 10, "STBY": ["", ""]}
        )
        == 0
    )
    assert "GPIO 13 is used twice, by Motor A's PWMA and Motor B's PWMB" in table.screen
    assert table.saved.motors.left.pwm == 12
