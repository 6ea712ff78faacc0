"""`robotd explain`."""

import argparse
import json
import shutil

from robotd import __version__
from robotd.analysis.explain.advice import with_tuned_gains
from robotd.analysis.explain.diagnosis import explain
from robotd.cli import options
from robotd.cli.bar import Bar
from robotd.cli.record_options import add_recording, open_chosen
from robotd.recording.opened import Recording, last_fall
from robotd.recording.reader import NOT_TO_RUN
from robotd.recording.reenact import Verdict, verify
from robotd.settings.reader import read


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_recording(parser, "the last fall")
    options.add_json(parser)
    parser.add_argument(
        "--verify", action="store_true",
        help="also run the readings through the control step, and fail unless the duties match",
    )  # fmt: skip
    parser.add_argument(
        "--law", metavar="FILE",
        help="for --verify: the file of your own control law, unless your settings name it",
    )  # fmt: skip


def run(args: argparse.Namespace) -> int:
    recording = open_chosen(args, last_fall)
    found = with_tuned_gains(explain(recording), recording.settings, Bar())
    version, verdict = recording.opening.robotd_version, None
    other_version = version if version != __version__ else None
    if args.verify:
        law = args.law or _own_law(recording)
        verdict = Verdict(0, 0.0, None) if other_version else verify(recording, law)
    if args.json:
        about = {"recording": str(recording.path), "truncated": recording.truncated}
        replay = {"replay": verdict._asdict() | {"other_version": other_version}} if verdict else {}
        print(json.dumps(found._asdict() | about | replay))
    else:
        print(f"{recording.title}\n")
        print(found.report(max(40, min(100, shutil.get_terminal_size().columns))))
        if verdict:
            print(f"\n{_describe(verdict, recording)}")
    return 1 if verdict and verdict.first_mismatch_s is not None else 0


def _own_law(recording: Recording) -> str | None:
    """The recording's law, if it is a file that this user's own settings name too."""
    if (recorded := recording.opening.settings.balance.law).endswith(NOT_TO_RUN):
        own = read(None).settings.balance.law
        return own if own + NOT_TO_RUN == recorded else None
    return None


def _describe(verdict: Verdict, recording: Recording) -> str:
    if (version := recording.opening.robotd_version) != __version__:
        return (
            f"This recording was made by robotd {version}, and this is "
            f"{__version__}, so it was not replayed. Each version steers a little differently, "
            "and only the one that made a recording can reproduce it."
        )
    if verdict.first_mismatch_s is not None:
        return (
            f"Replay departs from the recording at {verdict.first_mismatch_s:.3f} s, by up to "
            f"{verdict.largest_difference:.3g} in duty. Has the control code changed since?"
        )
    how = f"to within {verdict.largest_difference:.1g}" if verdict.largest_difference else "exactly"
    return f"Replay reproduces the duties of all {verdict.ticks} ticks {how}."
