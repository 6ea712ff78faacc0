"""The example package adds a drive with no edit to robotd, and its absence does no harm."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from robotd.cli.main import main
from robotd.contracts.drive import DriveContract
from robotd.errors import ConfigError
from robotd.hardware.drives.motors import Motors
from robotd.parts.drive import DRIVES
from robotd.parts.options import Option
from robotd.settings import keys
from robotd.settings.reader import parse
from robotd.settings.schema import Settings
from tests.hardware.rigs import lying_board

EXAMPLE = Path(__file__).parents[3] / "examples/picon-zero"
SETTINGS = "motors: {driver: picon_zero}\n"


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    folder = tmp_path_factory.mktemp("site")
    offline = ["--no-index", "--no-build-isolation", "--no-deps", "--disable-pip-version-check"]
    command = [sys.executable, "-m", "pip", "install", "-q", *offline, "--target", folder, EXAMPLE]
    subprocess.run(command, check=True)
    return folder


@pytest.fixture
def installed(site, monkeypatch, tmp_path):
    shutil.copytree(site, tmp_path / "site", ignore=shutil.ignore_patterns("__pycache__"))
    monkeypatch.syspath_prepend(tmp_path / "site")
    monkeypatch.setattr(DRIVES, "_loaded", {})
    yield tmp_path / "site"
    sys.modules.pop("robotd_picon_zero", None)


@pytest.mark.usefixtures("installed")
class TestPiconZero(DriveContract):
    driver = "picon_zero"


def test_a_recording_made_with_it_is_explained_without_it(site, tmp_path, capsys):
    (tmp_path / "r.yaml").write_text(SETTINGS + "balance: {kp: 0.005}\n")
    command = [sys.executable, "-m", "robotd", "sim", "--config", "r.yaml", "--record", "r.mcap"]
    paths = os.pathsep.join([str(site), str(EXAMPLE.parents[1])])
    subprocess.run(
        [*command, "--seconds", "4"], cwd=tmp_path, env=os.environ | {"PYTHONPATH": paths}
    )
    assert "picon_zero" not in DRIVES
    assert main(["explain", str(tmp_path / "r.mcap")]) == 0
    assert "balance.kp" in capsys.readouterr().out


def test_a_missing_plug_in_is_a_settings_error_and_cannot_be_opened():
    with pytest.raises(ConfigError, match=r"r:1: motors\.driver: .*tb6612.*plug-in"):
        parse(SETTINGS, "r")
    recorded = keys.assemble(Settings(), {"motors.driver": "picon_zero"})
    with pytest.raises(ConfigError, match="install the package"):
        Motors(lying_board(), recorded)


@pytest.mark.parametrize("code", ["1 / 0", "PICON_ZERO = 5", "raise SystemExit", "def ("])
def test_a_broken_plug_in_is_a_settings_error_and_harms_no_other_drive(installed, code):
    (installed / "robotd_picon_zero.py").write_text(code)
    with pytest.raises(ConfigError, match=r"r:1: motors\.driver: .*cannot be loaded.*reinstall"):
        parse(SETTINGS, "r")
    assert parse("motors: {driver: MDD10A}", "r").motors.driver == "cytron"


def test_a_plug_ins_options_are_checked(installed):
    DRIVES._loaded["picon_zero"] = DRIVES["picon_zero"]._replace(
        options={"limit": Option(100, "The most, in percent", 0, 100)}
    )
    assert parse("motors: {driver: picon_zero, options: limit=80}", "r").motors.options
    with pytest.raises(ConfigError, match=r"motors\.options: limit cannot be '180'"):
        parse("motors: {driver: picon_zero, options: limit=180}", "r")
