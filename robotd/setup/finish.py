"""The end of setup: the gains, the one write, and what to do next."""

import shlex
from pathlib import Path
from typing import NamedTuple

from msgspec.structs import replace

from robotd import paths
from robotd.daemon.state.store import CalibrationStore
from robotd.errors import RobotdError
from robotd.remedies import extra_command
from robotd.setup.bench import Bench
from robotd.setup.talk.interruption import Interruption
from robotd.setup.talk.terminal import MAX_TRIES, StoppedError, wrap


class Gains(NamedTuple):
    report: str = ""
    refusal: str = ""
    tools_missing: bool = False


def compute_gains(bench: Bench) -> Gains:
    """Whatever goes wrong here, the answers are still saved."""
    bench.terminal.heading("Computing the gains")
    try:
        from robotd.analysis.tuning import tune

        tuning = tune(bench.settings, bench.new_bar())
        bench.draft.update(tuning.gains)
        report = (
            f"In simulation it stands, wobbling by "
            f"{tuning.wobble_deg:.2f}°. `robotd tune` shows the details."
        )
        return Gains(report="\n".join([report, *(f"Warning: {note}" for note in tuning.warnings)]))
    except ImportError:
        return Gains(tools_missing=True)
    except RobotdError as error:
        return Gains(refusal=str(error))
    except Exception as error:
        return Gains(refusal=f"tuning failed ({error!r}). Please report this, with the settings.")


def save(bench: Bench, interruption: Interruption) -> Path | None:
    """Returns the backup. From the write on, setup runs to its end."""
    for _ in range(MAX_TRIES):
        interruption.allowed = False
        try:
            backup = bench.draft.save()
        except RobotdError as error:
            interruption.allowed = True
            bench.terminal.say(f"{error}\nYour answers are safe for as long as this stays open.")
            bench.terminal.wait("Put that right in another terminal, and press Enter")
        else:
            _renew_calibration(bench)
            if bench.notes_file:
                bench.notes_file.remove()
            return backup
    raise StoppedError("the file could not be written")


def _renew_calibration(bench: Bench) -> None:
    """Loading also sets aside a calibration that was made in another mounting."""
    store = CalibrationStore(bench.settings, simulated=bench.scene.simulated)
    old = store.load(lambda _: None)
    new = replace(old, balance_point_deg=None)
    if measured := bench.notes.calibration:
        new = replace(new, accel_offset=measured.accel_offset, accel_scale=measured.accel_scale)
    try:
        if new != old:
            store.save(new)
    except OSError as error:
        if measured:  # an old balance point is overruled by the new target angle anyway
            bench.reminders["accelerometer"] = (
                f"The sensor's correction could not be saved in {store.path} ({error.strerror}). "
                "Put that right, and measure it again:\n  robotd calibrate --accel"
            )


def closing_words(bench: Bench, gains: Gains, backup: Path | None) -> str:
    path = bench.draft.path
    config = "" if path == paths.default_config() else f" --config {shlex.quote(str(path))}"
    lines = [wrap(gains.report)] if gains.report else []
    lines.append(f"\nSaved {path}")
    if backup:
        lines.append(f"The old file is kept as {backup}")
    steps = []
    if gains.refusal:
        lines.append(wrap(f"Your answers are saved, but there are no gains: {gains.refusal}", ""))
        again = f"robotd setup{' --sim' * bench.scene.simulated}{config}"
        steps.append(
            "If a figure was wrong, correct it in that file. Then compute the gains:\n"
            f"  robotd tune --write{config}"
        )
        steps.append(f"If you rebuild the robot instead, go through this again:\n  {again}")
    elif gains.tools_missing:
        lines.append("Your answers are saved, but computing the gains needs the tools extra.")
        steps.append("Install it:\n  " + extra_command("tools"))
        steps.append(f"Compute the gains:\n  robotd tune --write{config}")
    if not gains.refusal:
        steps += _first_run(bench, path, config)
    steps += bench.reminders.values()
    if bench.notes.guessed and not gains.refusal:
        steps.append(
            "Some figures are estimates. Once it stands, have robotd measure the robot itself: "
            "see `robotd tune --help`."
        )
    lines.append("\nNext:")
    for number, step in enumerate(steps, 1):
        text, *commands = step.split("\n")
        lines.append(f"  {number}." + wrap(text, " " * 5)[4:])
        lines += [f"     {command}" for command in commands]  # unwrapped, to be copied
    return "\n".join(lines)


def _first_run(bench: Bench, path: Path, config: str) -> list[str]:
    if bench.scene.simulated:
        return [
            f"Watch it stand, wired as the file says:\n  robotd sim --trace{config}",
            f"To drive it, start it:\n  robotd run --sim{config}",
            "Then, in a second terminal:\n  robotd drive --distance 1",
            "On the Pi, do it for real:\n  robotd setup",
        ]
    start, stop = f"robotd run{config}", "Ctrl-C"
    if path == paths.SYSTEM_CONFIG:
        start, stop = "sudo systemctl enable --now robotd", "`robotd disarm`"
    return [
        f"Lay the robot on the floor, and leave it still while robotd starts:\n  {start}",
        "After a few seconds, stand it up at its balance point. Let go when the wheels take "
        f"over. Laying it down stops them, and so does {stop}.",
        "If it does not start, `robotd status` says why. If it falls, `robotd explain` does.",
    ]
