"""`robotd install`, on a system where scripts/install has already run once."""

import json
import re
import shutil
from pathlib import Path
from urllib.error import HTTPError
from urllib.request import Request, urlopen

import pexpect
import pytest

from testbed.setup.person import Person
from testbed.setup.terminal import converse
from testbed.standins.realtime import CHECKOUT, wait_until
from tests.systemd.guest import SETTINGS, connected, run, show, stand_up, status

BOOT_CONFIG = Path("/boot/firmware/config.txt")
STOCK = "dtparam=audio=on\ndtoverlay=vc4-kms-v3d\n[cm5]\ndtparam=i2c_arm=on\n"
STATE = Path("/var/lib/robotd")
SOURCES = Path("/mnt/sources")
UNITS = "robotd", "robotd-web", "robotd-gamepad"
MANUAL = (CHECKOUT / "docs/install.md").read_text()


def sudo(*command, **options):
    return run(*command, SUDO_USER="pi", **options)


def remove_everything():
    sudo(CHECKOUT / "scripts/install", "--uninstall", "--yes")
    for folder in SETTINGS.parent, STATE, "/home/pi/robotd-venv", BOOT_CONFIG.parent:
        shutil.rmtree(folder, ignore_errors=True)
    BOOT_CONFIG.parent.mkdir()
    BOOT_CONFIG.write_text(STOCK)


def install_as_the_manual_says(source):
    """The source is gone by the time that robotd installs itself."""
    (block,) = re.findall(r"```sh\n(python3 -m venv.*?)```", MANUAL, re.S)
    *own, as_root = block.replace("~", "/home/pi").splitlines()
    copy = Path("/home/pi/download")
    shutil.copytree(SOURCES, copy)
    run("chown", "-R", "pi", copy)
    for line in own:
        run("sh", "-c", line.replace("SOURCE", source.format(copy)), user="pi")
    shutil.rmtree(copy)
    said = sudo("sh", "-c", f"printf 'y\\ny\\n' | {as_root.removeprefix('sudo ')}").stdout
    shutil.rmtree("/home/pi/robotd-venv")
    return said


def ask_dashboard(token=None):
    headers = {"Authorization": f"Bearer {token}"} if token else {}
    try:
        with urlopen(
            Request("http://127.0.0.1:8080/api/access", headers=headers), timeout=30
        ) as page:
            return page.status
    except HTTPError as refusal:
        return refusal.code
    except OSError:
        return None


def test_installing_again_keeps_the_settings_and_starts_nothing():
    SETTINGS.write_text("# mine\n")
    assert "robotd setup" in sudo("robotd", "install").stdout
    assert SETTINGS.read_text() == "# mine\n"
    for unit in UNITS:
        assert (show("ActiveState", unit), show("UnitFileState", unit)) == ("inactive", "disabled")


def test_the_extras_load_and_commands_complete():
    run("/opt/robotd/bin/python", "-c", "import aiohttp, evdev, matplotlib.figure, scipy.optimize")
    run("bash", "-c", ". /usr/local/share/bash-completion/completions/robotd; complete -p robotd")


def test_a_member_tunes_without_sudo_and_the_service_can_still_write(robot):
    before = SETTINGS.read_text()
    run("robotd", "tune", "--write", user="pi")
    assert SETTINGS.read_text() != before
    run("mkdir", STATE / "by-pi", user="pi")
    run("test", "-w", SETTINGS, "-a", "-w", STATE / "by-pi", user="robotd")


def test_it_will_not_drop_a_balancing_robot(standing):
    for command in [CHECKOUT / "scripts/install"], ["robotd", "uninstall"]:
        refused = sudo(*command, check=False)
        assert refused.returncode == 1
        assert "systemctl stop robotd" in refused.stderr
    assert status()["state"] == "balancing"


def test_without_root_it_says_to_use_sudo():
    assert "`sudo robotd install`" in run("robotd", "install", user="pi", check=False).stderr
    assert "robotd.service" in run("robotd", "install", "--dry-run", user="pi").stdout


def test_an_upgrade_from_a_wheel_of_the_same_version_replaces_the_program():
    (module,) = Path("/opt/robotd").glob("lib/*/site-packages/robotd/cli/arm.py")
    module.write_text("# an older one\n")
    sudo("robotd", "install", "--from", next(SOURCES.glob("*.whl")))
    assert "older" not in module.read_text()


@pytest.mark.parametrize("source", ["{}/robotd-*.whl", "git+file://{}/git"], ids=["wheel", "git"])
def test_a_new_user_gets_from_nothing_to_a_program_of_their_own(source):
    remove_everything()
    said = install_as_the_manual_says(source)
    assert "[all]\ndtoverlay=\ndtparam=i2c_arm=on\n" in BOOT_CONFIG.read_text()

    setup = f"runuser -u pi -- robotd setup --sim --config {SETTINGS}"
    person = Person()
    child = pexpect.spawn(setup, encoding="utf-8", timeout=600, cwd="/")
    assert converse(child, person) == 0, person.transcript
    run("robotd", "check", user="pi")

    with connected() as robot:  # which is wired in the reference robot's way
        stand_up(robot)
        assert wait_until(ask_dashboard, "the dashboard") == 401
        assert ask_dashboard(re.search(r"#token=(\S+)", said)[1]) in (200, 204)
        (program,) = re.findall(r"```python\n(.*?)```", MANUAL, re.S)
        Path("/home/pi/hello.py").write_text(program)
        run("/opt/robotd/bin/python", "/home/pi/hello.py", user="pi")
        assert status()["state"] == "balancing"


def test_upgrading_from_0_1_0_keeps_the_settings_calibration_and_recordings():
    if not (SOURCES / "0.1.0").exists():
        pytest.skip("this clone's history does not reach back to 0.1.0")
    remove_everything()
    sudo(SOURCES / "0.1.0/scripts/install")
    with connected(SOURCES / "0.1.0/config/robotd.yaml") as robot:
        stand_up(robot)
        assert status()["version"] == "0.1.0"
        run("robotd", "set", "balance.arm_hold_s", "0.45", user="pi")
        run("robotd", "save", user="pi")
        robot.push(3.0)
        (fall, *_) = wait_until(lambda: list(STATE.glob("recordings/*.mcap")), "a recording")
        run("systemctl", "enable", "robotd")
        kept = {path: path.read_bytes() for path in (SETTINGS, STATE / "calibration.json", fall)}
        install_as_the_manual_says("{}/robotd-*.whl")
        assert {path: path.read_bytes() for path in kept} == kept
        assert show("UnitFileState") == "enabled"
        stand_up(robot)
        now = status()
        assert now["version"] != "0.1.0" and now["config"]["balance"]["arm_hold_s"] == 0.45
        assert not list(STATE.glob("*set-aside*"))
        assert json.loads(run("robotd", "explain", "--json", fall, user="pi").stdout)


def test_uninstalling_leaves_only_the_users_data():
    settings = SETTINGS.read_text()
    run("systemctl", "enable", *UNITS)
    sudo("robotd", "uninstall", "--yes")
    sudo(CHECKOUT / "scripts/install", "--uninstall")
    left = run("find", "/etc", "/opt", "/usr/local", "-name", "robotd*", "-prune").stdout.split()
    assert set(left) == {"/etc/robotd", "/etc/systemd/system/robotd-tests.service"}
    assert SETTINGS.read_text() == settings
    assert not BOOT_CONFIG.exists() or BOOT_CONFIG.read_text() == STOCK
