import json
import math
import random

import numpy as np
import pytest

from robotd.analysis.noise.allan import allan_deviation, constants, measure
from robotd.analysis.noise.samples import StillSamples
from robotd.cli.main import main
from robotd.daemon.state.lock import own_hardware
from robotd.settings.reader import load
from robotd.sim.traits import draw_traits
from tests.analysis.imu_logs import DEG, HEADER, G, as_csv, recording, rocking, save

STILL = rocking(20, swing_deg=0)


@pytest.fixture
def noise(capsys):
    def run(*arguments):
        assert main(["noise", "--json", *map(str, arguments)]) == 0
        out, err = capsys.readouterr()
        return json.loads(out) | {"said": err}

    return run


def test_allan_deviation_follows_its_definition():
    values = np.random.default_rng(0).normal(5, 1, (50, 1))
    means = [values[i : i + 4].mean() for i in range(47)]
    expected = math.sqrt(np.mean([(means[i + 4] - means[i]) ** 2 for i in range(43)]) / 2)
    assert allan_deviation(values, [4])[0, 0] == pytest.approx(expected)


def test_known_noise_and_bias_walk_are_recovered_behind_a_low_pass():
    normal, count, dt = np.random.default_rng(1).normal, 60_000, 0.01
    imu = normal(0, 1, (count + 1, 6)) * ([0.004] * 3 + [0.01 / DEG] * 3) / math.sqrt(dt)
    imu = (imu[1:] + imu[:-1]) / 2
    imu[:, 3:] += np.cumsum(normal(0, 0.003 / DEG * math.sqrt(dt), (count, 3)), axis=0)
    found = constants(measure(StillSamples(imu, 0.0, count * dt, [])), 200)
    assert found["gyro_noise_dps"] == pytest.approx(0.01, rel=0.05)
    assert found["accel_noise"] == pytest.approx(0.004, rel=0.05)
    assert found["bias_walk_dps"] == pytest.approx(0.003, rel=0.3)
    assert found["q_angle"] == pytest.approx(0.01**2, rel=0.1)
    assert found["r_measure"] == pytest.approx((0.004 / G * DEG) ** 2 * 200, rel=0.1)


def test_a_real_mpu6050_gives_its_known_figures(noise):
    result = noise(recording("wild/still_counts_100hz.csv"))
    assert result["samples"] == 13789
    assert result["gyro"]["sigma_dps"] == pytest.approx([0.075, 0.111, 0.093], rel=0.02)
    assert result["gyro"]["allan_1s_dps"] == pytest.approx([0.0073, 0.0107, 0.0093], rel=0.02)
    assert result["gyro"]["bias_dps"] == pytest.approx([-3.35, 1.09, -0.49], rel=0.02)
    assert result["accel"]["sigma"] == pytest.approx([0.032, 0.030, 0.045], rel=0.02)


@pytest.mark.parametrize("estimator", ["kalman", "classic"])
def test_the_output_is_settings_that_give_a_good_filter(tmp_path, capsys, estimator):
    config = tmp_path / "robotd.yaml"
    config.write_text(f"estimator: {{type: {estimator}, time_constant_s: 2}}")
    assert main(["noise", str(save(tmp_path, as_csv(STILL))), "--config", str(config)]) == 0
    config.write_text(capsys.readouterr().out)
    pasted = load(config).estimator
    assert (pasted.type, pasted.time_constant_s) == (estimator, 2)
    assert pasted.gyro_noise_dps == pytest.approx(0.08 / math.sqrt(50), rel=0.15)
    log = save(tmp_path, as_csv(rocking(8, rate_hz=200), HEADER + ",pitch_ref"))
    assert main(["replay", str(log), "--config", str(config), "--json"]) == 0
    assert json.loads(capsys.readouterr().out)["rmse_deg"] < 0.2


@pytest.mark.parametrize("level", [0.1, 1, 5])
def test_a_still_log_is_used_whole_however_noisy_the_sensor(tmp_path, noise, level):
    result = noise(save(tmp_path, as_csv(rocking(20, swing_deg=0, noise=level))))
    assert result["samples"] == 1000
    assert ("as noisy" in result["said"]) == (level == 5)


def test_movement_is_trimmed_away(tmp_path, noise):
    result = noise(save(tmp_path, as_csv(rocking(20, still_s=14))))
    assert result["start_s"] == 0 and 12 < result["duration_s"] <= 14
    assert result["gyro"]["sigma_dps"] == pytest.approx([0.08] * 3, rel=0.1)
    assert "only the still part" in result["said"]
    assert "glitch" not in result["said"] and "knock" not in result["said"]


@pytest.mark.parametrize("scales", [{}, {"accel": 1 / G}, {"accel": 1 / G, "gyro": DEG}])
def test_glitches_are_named_and_the_rest_is_measured(tmp_path, noise, scales):
    rows = rocking(15, rate_hz=100, swing_deg=0, bias_dps=0)
    torn = sorted(random.Random(2).sample(range(1500), 70))
    for i in torn:
        rows[i][5] += (-1) ** i * 256 / 131 / DEG  # the high byte of the sample before
    result = noise(save(tmp_path, as_csv(rows, **scales)))
    assert result["samples"] == 1430 and result["rate_hz"] == pytest.approx(100)
    assert result["gyro"]["sigma_dps"] == pytest.approx([0.08] * 3, rel=0.1)
    assert f"glitches in gy: 70, at {torn[0] / 100:.2f}," in result["said"]
    assert "moved" not in result["said"] and "knock" not in result["said"]


@pytest.mark.parametrize("rate_hz", [50, 400])
def test_knocks_are_named_and_the_rest_is_measured(tmp_path, noise, rate_hz):
    rows = rocking(12, rate_hz, swing_deg=0)
    for row in rows:
        for since in (row[0] - at for at in (3, 6, 9) if row[0] >= at):
            ring = math.exp(-since / 0.06) * math.cos(70 * since)
            row[3] += 4 * ring
            row[5] += 0.2 * ring
    result = noise(save(tmp_path, as_csv(rows)))
    assert result["duration_s"] > 9 and result["rate_hz"] == pytest.approx(rate_hz)
    assert result["accel"]["sigma"] == pytest.approx([0.03] * 3, rel=0.1)
    assert "knocks: 3, at " in result["said"] and "glitch" not in result["said"]


def test_a_bump_that_leaves_the_sensor_tilted_is_movement(tmp_path, noise):
    rows = [[t, ax + min(max(t - 5, 0), 0.2) * 3, *rest] for t, ax, *rest in STILL]
    result = noise(save(tmp_path, as_csv(rows)))
    assert result["start_s"] > 5.2 and "knock" not in result["said"]


REFUSED = {
    "never still": rocking(10, still_s=0),
    "too few": STILL[:100],
    "never change": rocking(6, swing_deg=0, noise=0),
    "turns at 42": [[*row[:6], row[6] + 40 / DEG] for row in STILL],
    "tilts by": [[t, ax + t / 40, *rest] for t, ax, *rest in STILL],
}


@pytest.mark.parametrize("reason", REFUSED)
def test_a_log_that_cannot_show_noise_is_refused(tmp_path, capsys, reason):
    assert main(["noise", str(save(tmp_path, as_csv(REFUSED[reason])))]) == 1
    out, err = capsys.readouterr()
    assert out == "" and reason in err


def test_the_simulated_sensor_shows_its_bias_and_gets_a_plot(noise, tmp_path):
    result = noise("--sim", "--seconds", 5, "--plot", tmp_path / "allan.png")
    assert result["gyro"]["bias_dps"] == pytest.approx(draw_traits(0).gyro_bias_dps, abs=0.1)
    assert result["duration_s"] == pytest.approx(5, abs=0.05)
    assert (tmp_path / "allan.png").read_bytes().startswith(b"\x89PNG")


def test_the_sensor_is_left_alone_while_the_daemon_has_it(capsys):
    with own_hardware("robotd run", simulated=True):
        assert main(["noise", "--sim"]) == 1
    assert "robotd run" in capsys.readouterr().err


@pytest.mark.parametrize("arguments", [["log.csv", "--sim"], ["--sim", "--rate", "100"]])
def test_options_for_the_other_source_are_not_ignored(arguments):
    assert main(["noise", *arguments]) == 2
