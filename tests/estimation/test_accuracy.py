"""What docs/estimation.md claims: its targets, by the benchmark's method, and its examples."""

import re
from pathlib import Path

import numpy as np
import pytest

from testbed import pitch, pitch_robot


def test_kalman_matches_vqf_on_real_recordings_with_a_cheap_gyros_bias():
    logs = pitch.recordings()
    if not logs:
        pytest.skip("needs the BROAD recordings: set ROBOTD_DATA to the folder that holds truth/")
    ratios = [np.divide(*pitch.errors_deg(pitch.biased(log))) for log in logs.values()]
    assert np.exp(np.log(ratios).mean()) <= 1.0
    assert max(ratios) <= 1.3


def test_kalman_follows_a_real_mpu6050_as_closely_as_its_coarse_reference_can_show():
    logs = pitch.recordings("mpu6050")
    if not logs:
        pytest.skip("needs the MPU-6050 recording: set ROBOTD_DATA to the folder that holds truth/")
    assert all(pitch.errors_deg(log)[0] < 2.0 for log in logs.values())


def test_kalman_beats_vqf_on_a_robot_that_is_pushed_and_driven():
    run = pitch_robot.simulated(pitch_robot.robot(encoders=False), seed=0, seconds=18)
    assert run.balancing[600:].all()
    ours, theirs = (
        pitch.rms_deg((estimate - run.true_deg)[run.balancing])
        for estimate in (run.pitch_deg, pitch.vqf_pitch_deg(run.samples, 0.005, run.bias))
    )
    assert ours <= min(0.15, theirs)


def test_the_examples_in_the_manual_print_what_they_say(capsys):
    page = (Path(__file__).parents[2] / "docs" / "estimation.md").read_text(encoding="utf-8")
    examples = re.findall(r"```python\n(.*?)```", page, re.DOTALL)
    assert examples
    for example in examples:
        exec(example, {})
        assert capsys.readouterr().out == example.rpartition("# ")[2]
