import json

import pytest

from robotd.analysis.tuning import feasibility, push_limit, tune
from robotd.cli.main import main
from robotd.errors import RobotdError
from robotd.settings.keys import flatten, with_values
from robotd.settings.reader import load
from robotd.settings.schema import Settings
from robotd.sim.simulation import Simulation
from robotd.sim.traits import draw_traits
from testbed.random_robots import draw


@pytest.mark.parametrize("seed", [3, 6], ids=["light with 37 mm motors", "heavy with TT motors"])
def test_a_robot_with_wrong_figures_stands_takes_a_push_and_turns(seed):
    _, _, actual, stated = draw(seed)
    tuned = with_values(stated, tune(stated).gains)
    simulation = Simulation(tuned, draw_traits(seed), actual=actual)
    simulation.stand()
    score = simulation.run(12.0)
    assert score.wobble_deg < 0.7
    assert score.drift_m < 0.3
    simulation.board.push(0.75 * push_limit(actual))
    simulation.run(4.0)
    facing = simulation.plant.yaw
    simulation.drive(0.0, 30.0, 2.0)
    assert not simulation.run(1.5).fell
    assert simulation.plant.yaw - facing == pytest.approx(1.047, abs=0.1)


def test_writing_keeps_comments_and_a_backup_and_a_second_run_agrees(tmp_path, capsys):
    path = tmp_path / "robot.yaml"
    text = (
        "# Ada's robot\nmotors: {driver: l298n}\nencoders: {enabled: true}\n"
        "balance:\n  kp: 3  # a guess\n  auto_arm: false\n  arm_hold_s: 10\n"
    )
    path.write_text(text)
    assert main(["tune", "--config", str(path)]) == 0
    first = capsys.readouterr()
    assert path.read_text() == text
    assert "100%" in first.err
    assert "--write" in first.err

    assert main(["tune", "--config", str(path), "--write", "--json"]) == 0
    result = json.loads(capsys.readouterr().out)
    assert result["gains"].items() <= flatten(load(path)).items()
    assert "# Ada's robot" in path.read_text()
    assert "# a guess" in path.read_text()
    assert (tmp_path / "robot.yaml.bak").read_text() == text
    rows = [line.split() for line in first.out.splitlines()]
    for key, new in result["gains"].items():
        assert [key, f"{result['old_gains'][key]:g}", f"{new:g}"] in rows
    assert result["old_gains"]["balance.kp"] == 3
    assert result["worst_margins"]["gain_down"] < 0.8 < 1.3 < result["worst_margins"]["gain_up"]
    assert result["margins"]["delay_s"] > 0.01
    assert result["wobble_deg"] < 0.5
    assert 0.8 < result["push_ns"] / result["push_limit_ns"] < 1.0
    assert result["warnings"] == []


def test_a_marginal_robot_is_tuned_with_a_warning():
    tuning = tune(with_values(Settings(), {"loop.rate_hz": 50, "imu.lowpass_hz": 10}))
    assert "Raise imu.lowpass_hz from 10" in tuning.report()


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"motors.stall_torque_nm": 0.005}, "too weak.*motors.stall_torque_nm"),
        (
            {"robot.mass_kg": 6, "motors.stall_torque_nm": 0.078, "motors.free_speed_rpm": 250,
             "motors.rated_volts": 6, "battery.volts": 6},
            "too weak.*weight stalls them at a lean of 2",
        ),
        ({"motors.free_speed_rpm": 30}, "too slow.*motors.free_speed_rpm"),
        ({"motors.free_speed_rpm": 12}, "too slow.*motors.free_speed_rpm"),
        ({"balance.max_duty": 0.06}, "Raise balance.max_duty from 0.06"),
        (
            {"loop.rate_hz": 50, "imu.lowpass_hz": 20, "motors.pwm_hz": 55,
             "motors.stall_torque_nm": 0.03, "motors.rotor_time_s": 0.001, "robot.track_m": 0.03,
             "robot.com_height_m": 0.01, "robot.height_m": 0.02, "motors.free_speed_rpm": 1000},
            "loop is too slow.*Raise loop.rate_hz from 50",
        ),
    ],
)  # fmt: skip
def test_a_robot_that_cannot_balance_is_told_why(change, words):
    with pytest.raises(RobotdError, match=words):
        tune(with_values(Settings(), change))


def test_no_robot_that_can_balance_is_refused_or_called_weak():
    assert not any(feasibility.check(draw(seed).stated) for seed in range(200))


def test_a_refused_robot_keeps_its_file(tmp_path, capsys):
    path = tmp_path / "robot.yaml"
    path.write_text("robot: {mass_kg: 50, com_height_m: 1, height_m: 2}\n")
    assert main(["tune", "--config", str(path), "--write"]) == 1
    assert "cannot balance" in capsys.readouterr().err
    assert path.read_text() == "robot: {mass_kg: 50, com_height_m: 1, height_m: 2}\n"
