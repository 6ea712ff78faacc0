import csv
import json
import math
import os
import subprocess
import sys
import tracemalloc

import pexpect
import pytest

from robotd.analysis.logs import open_log
from robotd.analysis.replay.plot import Envelope
from robotd.analysis.replay.run import Replay
from robotd.cli.main import main
from robotd.estimation.filters import make_estimator
from robotd.settings.sections.estimator import EstimatorSettings
from tests.analysis.imu_logs import HEADER, as_csv, recording, rocking, save

ROWS = rocking(6.0, rate_hz=100)
WITH_TRUTH = HEADER + ",pitch_ref"


@pytest.fixture
def replay(tmp_path, capsys):
    """Runs the command on a log's text. Returns its JSON and its CSV's columns."""

    def run(content, *flags):
        out = tmp_path / "out.csv"
        log = save(tmp_path, content)
        assert main(["replay", str(log), "--json", "--out", str(out), *map(str, flags)]) == 0
        names, *rows = csv.reader(out.read_text().splitlines())
        columns = {name: [float(row[i] or "nan") for row in rows] for i, name in enumerate(names)}
        return json.loads(capsys.readouterr().out), columns

    return run


def test_each_sample_gives_one_row_with_the_true_pitch(replay):
    result, columns = replay(as_csv(ROWS))
    assert list(columns) == ["t", "pitch"]
    assert columns["t"] == [row[0] for row in ROWS]
    assert columns["pitch"] == pytest.approx([row[7] for row in ROWS], abs=0.7)
    assert (result["samples"], result["rmse_deg"]) == (600, None)


def test_without_out_the_rows_alone_go_down_a_pipe(tmp_path, capsys):
    assert main(["replay", str(save(tmp_path, as_csv(ROWS)))]) == 0
    out, err = capsys.readouterr()
    assert out.startswith("t,pitch\n") and out.count("\n") == 601
    assert "600 samples" in err and "\r" not in err


def test_a_still_start_calibrates_the_bias_and_a_moving_one_does_not(replay):
    assert replay(as_csv(ROWS))[0]["gyro_bias_dps"] == pytest.approx([2, 2, 2], abs=0.05)
    assert replay(as_csv(rocking(still_s=0)))[0]["gyro_bias_dps"] is None


@pytest.mark.parametrize("rate_hz", [1, 2, 5, 50])
@pytest.mark.parametrize("tilt_dps", [0, 1.5, 6])
def test_a_steady_tilt_is_not_taken_for_bias(replay, rate_hz, tilt_dps):
    rows = rocking(8, rate_hz, swing_deg=0, noise=0.3)
    for row in rows:
        tilt = math.radians(tilt_dps)
        row[1] -= 9.8 * math.sin(tilt * row[0])
        row[3] -= 9.8 * (1 - math.cos(tilt * row[0]))
        row[5] += tilt
    bias = replay(as_csv(rows), "--time-unit", "s", "--gyro-unit", "rad/s")[0]["gyro_bias_dps"]
    assert bias == (None if tilt_dps else pytest.approx([2, 2, 2], abs=0.1))


def test_a_bias_can_be_given(replay):
    moving = as_csv(rocking(still_s=0, bias_dps=-8), WITH_TRUTH)
    result = replay(moving, "--gyro-bias", "-8,-8,-8")[0]
    assert result["gyro_bias_dps"] == pytest.approx([-8] * 3)
    assert result["rmse_deg"] < replay(moving)[0]["rmse_deg"]


def test_the_reference_never_changes_the_estimate(replay):
    header, *lines = as_csv(ROWS).splitlines()
    endings = [",77.7", ",", "", ",nan", ',"1,5"', ",lost"]
    odd = "".join(f"{line}{endings[i % 6]}\n" for i, line in enumerate(lines))
    bare = replay(as_csv(ROWS))[1]["pitch"]
    assert replay(as_csv(ROWS, WITH_TRUTH))[1]["pitch"] == bare
    assert replay(f"{header},pitch_ref\n{odd}")[1]["pitch"] == bare


def test_rmse_is_wrapped_and_skips_the_first_two_seconds(replay):
    level = [[50 + i / 50, 0, 0, 9.81, 0, 0, 0, 90 if i < 100 else 357] for i in range(200)]
    assert replay(as_csv(level, WITH_TRUTH))[0]["rmse_deg"] == pytest.approx(3.0, abs=1e-6)


def test_side_by_side_pitch_is_still_the_configured_estimator(replay, tmp_path):
    config = tmp_path / "robotd.yaml"
    config.write_text("estimator: {type: classic}")
    result, columns = replay(as_csv(ROWS, WITH_TRUTH), "--estimator", "all", "--config", config)
    assert columns["pitch"] == columns["pitch_classic"] != columns["pitch_kalman"]
    assert set(result["estimators"]) == {"kalman", "classic", "complementary"}
    alone = replay(as_csv(ROWS), "--estimator", "complementary")[1]
    assert alone["pitch"] == columns["pitch_complementary"]


def test_after_a_pause_the_estimate_starts_again_from_gravity(replay):
    rows = ROWS[:150] + [[t + 600, *rest] for t, *rest in ROWS[300:]]
    assert replay(as_csv(rows))[1]["pitch"][150] == pytest.approx(ROWS[300][7], abs=1)


def test_one_sample_is_enough(replay):
    assert replay(f"{HEADER}\n5,-6.9,0,6.9,0,0,0")[1] == {"t": [5], "pitch": [45]}


def test_an_upside_down_log_is_pointed_out_and_can_be_turned(replay):
    flipped = as_csv([[t, ax, -ay, -az, gx, -gy, -gz] for t, ax, ay, az, gx, gy, gz, _ in ROWS])
    assert "--up -z" in replay(flipped)[0]["notes"][0]
    assert replay(flipped, "--up", "-z")[1] == replay(as_csv(ROWS))[1]


def test_the_classic_filter_scores_what_was_published_for_a_real_recording(replay):
    content = recording("truth/broad11_slow_translation_b.csv").read_bytes()
    assert replay(content, "--estimator", "classic")[0]["rmse_deg"] == pytest.approx(3.30, abs=0.05)


@pytest.mark.parametrize("flag", ["--out", "--plot"])
@pytest.mark.parametrize("link", [None, os.link, os.symlink])
def test_the_log_is_never_overwritten(tmp_path, capsys, flag, link):
    log = target = save(tmp_path, as_csv(ROWS))
    if link:
        link(log, target := tmp_path / "other.png")
    assert main(["replay", str(log), flag, str(target)]) == 2
    assert "would overwrite" in capsys.readouterr().err
    assert log.read_text() == as_csv(ROWS)


def test_an_error_late_in_the_log_leaves_the_old_output(tmp_path, capsys):
    out = tmp_path / "out.csv"
    out.write_text("earlier")
    log = save(tmp_path, as_csv(rocking(45, rate_hz=100) + ROWS))
    assert main(["replay", str(log), "--out", str(out), "--gyro-unit", "rad/s"]) == 1
    assert "line 4502" in capsys.readouterr().err
    assert out.read_text() == "earlier"
    assert sorted(os.listdir(tmp_path)) == ["log.csv", "out.csv"]


def test_the_plot_is_a_picture(replay, tmp_path):
    replay(as_csv(ROWS, WITH_TRUTH), "--estimator", "all", "--plot", tmp_path / "p.png")
    assert (tmp_path / "p.png").read_bytes().startswith(b"\x89PNG")


def test_a_long_curve_is_thinned_without_losing_a_spike():
    envelope = Envelope()
    for i in range(50_000):
        envelope.add(i, {12_345: 99, 40_001: -99}.get(i, i % 7))
    points = dict(zip(*envelope.curve(), strict=True))
    assert len(points) <= 2 * Envelope.MOST_STRETCHES
    assert (points[12_345], points[40_001]) == (99, -99)


def test_memory_does_not_grow_during_a_replay(tmp_path):
    with open_log(save(tmp_path, as_csv(rocking(25, rate_hz=100)))) as log:
        steps = Replay(log, [make_estimator(EstimatorSettings())])
        tracemalloc.start()
        count = sum(1 for _ in steps)
        peak = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
    assert count == 2500 and peak < 32 * count


def test_a_piped_log_replays_without_the_tools_extra():
    script = (
        "import sys; sys.modules.update(numpy=None, scipy=None, matplotlib=None);"
        "from robotd.cli.main import main; sys.exit(main(['replay', '-']))"
    )
    done = subprocess.run(
        [sys.executable, "-c", script], input=as_csv(ROWS), capture_output=True, text=True
    )
    assert (done.returncode, done.stdout.count("\n")) == (0, 601), done.stderr


def test_a_terminal_gets_a_progress_bar_and_a_summary(tmp_path):
    log = save(tmp_path, as_csv(rocking(50, rate_hz=100)))
    screen = pexpect.run(f"{sys.executable} -m robotd replay {log}", encoding="utf-8")
    assert "[####" in screen and "%" in screen
    assert "5000 samples" in screen and screen.count("\n") < 10


def test_pitch_does_not_run_ahead_in_a_slow_log(tmp_path, capsys):
    path = save(tmp_path, as_csv(rocking(10, rate_hz=5, swing_deg=10), HEADER + ",pitch_ref"))
    assert main(["replay", str(path), "--json"]) == 0
    assert json.loads(capsys.readouterr().out)["rmse_deg"] < 0.4
