"""The short cuts that `robotd run` takes on its way up."""

import argparse
import itertools
import os

import pytest

from robotd.cli import main, rig
from robotd.control.calibration import Calibration
from robotd.daemon.guardian import keeper
from robotd.errors import HardwareError, RobotdError
from robotd.hardware.imu.chip import Chip
from robotd.settings.schema import Settings
from testbed.bare_pi import guardian_of


def test_what_is_read_without_argparse_is_read_as_argparse_would():
    parser = argparse.ArgumentParser()
    main.add_command(parser, "run")
    words = ("--sim", "--config", "a.yaml", "--help", "--config=b")
    lines = [[*line] for length in range(5) for line in itertools.product(words, repeat=length)]
    plain = [(line, found) for line in lines if (found := main._plain_run(["run", *line]))]
    assert len(plain) == 5
    for line, found in plain:
        args = parser.parse_args(line)
        assert found == (args.config and str(args.config), args.sim)


@pytest.mark.parametrize(("failures", "attempts"), [(0, 1), (1, 2)])
def test_the_imu_is_started_again_only_if_the_early_start_failed(monkeypatch, failures, attempts):
    calls, start = [], Chip.start

    def flaky(chip, clock):
        calls.append(chip)
        if len(calls) <= failures:
            raise HardwareError("no IMU")
        return start(chip, clock)

    monkeypatch.setattr(Chip, "start", flaky)
    with rig.open_rig("test", Settings(), simulated=True, warm=True) as opened:
        assert len(calls) == 1
        with opened.start(Calibration()) as daemon:
            assert (len(calls), daemon.sensors.chip) == (attempts, calls[-1])


def test_work_done_while_the_guardian_starts_has_the_hardware_to_itself():
    done = []

    def meanwhile():
        with pytest.raises(RobotdError, match="in use"), keeper.guarded_hardware("another"):
            pass
        done.append(True)

    with keeper.guarded_hardware("test", meanwhile=meanwhile):
        assert done and guardian_of(os.getpid())
