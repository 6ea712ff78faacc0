"""Installing and removing, from the first check to the advice at the end."""

import os
import subprocess
import sys
from typing import NamedTuple

from robotd import __version__, paths, remedies
from robotd.errors import RobotdError
from robotd.hardware.pi.board import pi_model
from robotd.install import boot, program, services
from robotd.install.host import Host, environment


class Answers(NamedTuple):
    """Those given on the command line. For None, the user is asked."""

    boot_config: bool | None = None
    dashboard: bool | None = None

    def flags(self) -> list[str]:
        given = {name: answer for name, answer in self._asdict().items() if answer is not None}
        return [f"--{'' if yes else 'no-'}{name.replace('_', '-')}" for name, yes in given.items()]


def begin(command: str, *, dry_run: bool) -> Host:
    if dry_run:
        print(f"This is a dry run, which changes nothing. `{remedies.as_root(command)}` would:")
    elif os.geteuid():
        raise RobotdError(
            f"this needs root. Run `{remedies.as_root(command)}`, or add --dry-run to see what it "
            "would do."
        )
    os.umask(0o022)
    # These would send the token and the settings somewhere that the services do not look.
    for name in "STATE_DIRECTORY", "RUNTIME_DIRECTORY", "CREDENTIALS_DIRECTORY":
        os.environ.pop(name, None)
    return Host(dry_run=dry_run)


def install(host: Host, source: str | None, answers: Answers) -> None:
    """Any other copy puts itself in /opt, and leaves the rest to the copy there."""
    if not (host.dry_run or all(host.ask(tool, "--version") for tool in ("apt-get", "systemctl"))):
        raise RobotdError(
            "the service needs apt and systemd, as on Raspberry Pi OS. Here, use `robotd run`."
        )
    copying = source is not None or not remedies.is_service_copy()
    if copying:
        services.stop_daemon(host)
    program.prepare(host)
    if copying:
        program.copy(host, source)
        if plug_ins := [] if remedies.is_service_copy() else program.plug_ins():
            print(
                f"Your plug-ins ({', '.join(plug_ins)}) are not copied. Add each one with "
                f"`sudo {program.PYTHON} -m pip install`."
            )
        if not host.dry_run:
            sys.stdout.flush()
            command = [str(program.PROGRAM), "install", *answers.flags()]
            os.execve(command[0], command, environment())
    program.add_extras(host)
    _set_up(host, answers)


def _set_up(host: Host, answers: Answers) -> None:
    user = os.environ.get("SUDO_USER", "root")
    joins = user != "root" and "robotd" not in (host.ask("id", "-nG", user) or "").split()
    services.install(host, None if user == "root" else user)
    model = pi_model(host.root) or ""
    steps = [program.gpio_advice(host, model), boot.offer(host, model, answers.boot_config)]
    dashboard = services.offer_dashboard(host, answers.dashboard)
    if host.dry_run:
        return
    if dashboard:
        link = f"sudo robotd {' '.join(services.LINK_ARGUMENTS)}"
        print(f"\nOpen the dashboard with this link. `{link}` shows it again.", flush=True)
        subprocess.run([program.PROGRAM, *services.LINK_ARGUMENTS], env=environment())
    if joins:
        steps.append(f"Log in again (a reboot will do), so that {user} is in the group robotd.")
    steps.append("Find the wiring, unless that is done: robotd setup")
    if host.booted and host.ask("systemctl", "is-active", "robotd"):
        steps.append("If you have just upgraded, hold the robot: sudo systemctl restart robotd")
    else:
        steps.append("Start it, now and at every boot: sudo systemctl enable --now robotd")
    print(f"\nrobotd {__version__} is installed. Next:")
    for number, step in enumerate(filter(None, steps), 1):
        print(f"{number}. {step}")
    print(f"\nRun your own programs with {program.PYTHON}.")
    print("To upgrade: sudo robotd install --from CHECKOUT, WHEEL or git+URL")


def uninstall(host: Host, boot_config: bool | None) -> None:
    services.stop_daemon(host)
    undone = boot.undo(host, boot_config)
    services.uninstall(host)
    host.remove(paths.SYSTEM_VENV)  # last, since this may be running from there
    if not host.dry_run:
        print(f"robotd is removed.{' Reboot to undo what config.txt did.' if undone else ''}")
        print("Your settings, calibration and recordings remain. To delete them too:")
        folders = f"{paths.SYSTEM_CONFIG.parent} {paths.SYSTEM_STATE}"
        print(f"  sudo rm -r {folders}; sudo userdel robotd; sudo groupdel robotd")
