"""The built wheel, away from the checkout. scripts/test-package also installs from a git URL."""

import json
import subprocess
import sys
import zipfile
from pathlib import Path

import pytest
from hatchling.builders.wheel import WheelBuilder

CHECKOUT = Path(__file__).parents[2]


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    folder = tmp_path_factory.mktemp("wheel")
    (wheel,) = WheelBuilder(str(CHECKOUT)).build(directory=str(folder), versions=["standard"])
    zipfile.ZipFile(wheel).extractall(folder / "site")
    return folder / "site"


def test_the_wheel_stands_the_robot_and_carries_the_reference_settings_and_the_units(site):
    reference = (site / "robotd/settings/reference.yaml").read_text()
    assert reference == (CHECKOUT / "config/robotd.yaml").read_text()
    for unit in (CHECKOUT / "systemd").iterdir():
        assert (site / "robotd/install/units" / unit.name).read_text() == unit.read_text()
    command = [sys.executable, "-m", "robotd", "sim", "--seconds", "3", "--json"]
    assert json.loads(subprocess.check_output(command, cwd=site))["fell"] is False


def test_an_installed_copy_makes_the_wheel_that_it_came_from(site):
    code = "import pathlib, robotd.install.program as p; print(p.repack(pathlib.Path('..')))"
    (original,) = site.parent.glob("*.whl")
    expected = zipfile.ZipFile(original.rename(original.with_suffix(".zip")))
    made = subprocess.check_output([sys.executable, "-c", code], cwd=site, text=True).strip()
    assert site.parent / Path(made).name == original
    contents = [
        {each.filename: each.CRC for each in wheel.infolist() if "RECORD" not in each.filename}
        for wheel in (zipfile.ZipFile(original), expected)
    ]
    assert contents[0] == contents[1]
