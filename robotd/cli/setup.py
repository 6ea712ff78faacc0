"""`robotd setup`."""

import argparse
import contextlib
import io
import sys
from pathlib import Path

from robotd import paths
from robotd.cli import options
from robotd.cli.bar import Bar
from robotd.daemon.guardian.keeper import Guard, guarded_hardware
from robotd.errors import RobotdError, UsageError
from robotd.hardware.pi.board import PiBoard
from robotd.settings.builds import BUILDS
from robotd.settings.drivers import drive_of
from robotd.settings.reader import read
from robotd.settings.schema import Settings
from robotd.setup import finish, start
from robotd.setup.bench import Bench
from robotd.setup.dialogue import interview
from robotd.setup.draft import Draft
from robotd.setup.notes import NotesFile
from robotd.setup.scene import Scene
from robotd.setup.simulated import SimScene, scrambled
from robotd.setup.talk.interruption import Interruption
from robotd.setup.talk.terminal import StoppedError, Terminal, wrap

_CHOOSE = "ask"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.epilog = "With --sim, your real settings are left alone unless --config names them."
    options.add_config(parser)
    options.add_sim(parser)
    parser.add_argument(
        "--example", nargs="?", const=_CHOOSE, choices=[*BUILDS, _CHOOSE], metavar="NAME",
        help=f"start from a common build, with fewer questions: {', '.join(BUILDS)}",
    )  # fmt: skip
    parser.add_argument(
        "--resume", action="store_true",
        help="carry on where it stopped without asking, as a script must",
    )  # fmt: skip
    parser.add_argument(
        "--seed", type=int, metavar="N", help="with --sim: picks how the robot is miswired"
    )
    parser.add_argument(
        "--sim-robot", type=Path, metavar="FILE",
        help="with --sim: settings that say how the robot is really built",
    )  # fmt: skip


def run(args: argparse.Namespace) -> int:
    if not args.sim and (args.seed is not None or args.sim_robot):
        raise UsageError("--seed and --sim-robot describe the simulated robot. Add --sim.")
    usual = paths.state_dir() / "setup-sim.yaml" if args.sim else paths.default_config()
    draft = Draft(args.config or usual)
    draft.check_writable()
    if isinstance(sys.stdin, io.TextIOWrapper):
        sys.stdin.reconfigure(errors="replace")
    notes_file = NotesFile(str(draft.path.absolute()), simulated=args.sim)
    with Interruption() as interruption:
        try:
            with contextlib.ExitStack() as stack:
                bench = _begin(args, draft, notes_file, stack)
                interview(bench)
            gains = finish.compute_gains(bench)
            backup = finish.save(bench, interruption)
        except (KeyboardInterrupt, StoppedError) as error:
            _say_stopped(str(error), draft.path, notes_file.written)
            return 1
    print(finish.closing_words(bench, gains, backup))
    if isinstance(bench.scene, SimScene) and gains.report:
        print(f"\n{wrap(bench.scene.trial(bench.settings))}")
    return 1 if gains.refusal else 0


def _begin(
    args: argparse.Namespace, draft: Draft, notes_file: NotesFile, stack: contextlib.ExitStack
) -> Bench:
    example = start.choose_example(Terminal()) if args.example == _CHOOSE else args.example
    parts = start.example_settings(example) if example else draft.settings
    if args.sim:
        bench = _simulated_bench(draft, parts, args.sim_robot, args.seed or 0)
        notes_file.subject += f" with {args.sim_robot or example or 'seed'} {args.seed or 0}"
    else:
        bench = _real_bench(draft, parts, stack.enter_context(guarded_hardware("robotd setup")))
    bench.notes_file = notes_file
    if not start.carry_on(bench, notes_file, unasked=args.resume) and example:
        start.from_example(bench, example)
    return bench


def _real_bench(draft: Draft, parts: Settings, guard: Guard) -> Bench:
    board = PiBoard()
    try:  # what takes a reboot to mend should show before the first question
        board.i2c(draft.settings.imu.bus).close()
        if drive_of(parts.motors).pins:
            board.gpio()
    except RobotdError as error:
        raise RobotdError(str(error).replace("robotd run --sim", "robotd setup --sim")) from None
    terminal = Terminal()
    terminal.heading("robotd setup")
    return Bench(board, draft, terminal, Scene(), Bar, guard=guard)


def _simulated_bench(draft: Draft, parts: Settings, robot: Path | None, seed: int) -> Bench:
    terminal = Terminal()
    actual = read(robot).settings if robot else scrambled(parts, seed)
    scene = SimScene(actual, seed, terminal)
    terminal.heading(
        "robotd setup, on a simulated robot. (What you see and do is shown like this.)"
    )
    return Bench(scene.board, draft, terminal, scene, Bar)


def _say_stopped(why: str, path: Path, noted: bool) -> None:
    again = "again" if sys.stdin.isatty() else "again with --resume"
    with contextlib.suppress(OSError):  # after a hang-up there is no terminal
        print(
            f"\nrobotd: setup stopped{f': {why}' if why else ''}. The motors are off, and {path} "
            "was not changed."
            + f"\nYour answers so far are kept. To carry on, run the same command {again}."
            * noted,
            file=sys.stderr,
        )
