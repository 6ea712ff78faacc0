"""`robotd explain` on falls staged in MuJoCo, on rough robots, without sight of its rules.

Three in ten come from causes that have no rule. An answer is sure if it names one cause alone.
"""

import argparse
import contextlib
import io
import itertools
import json
import sys
import tempfile
from collections import Counter
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

from benchmarks import report
from benchmarks.analysis.unruled import UNRULED
from robotd.cli.main import main as robotd
from testbed.falls.scenes import SCENES
from testbed.falls.stage import Scene, stage_fall

FIRST_SEED = 10_000


class Answer(NamedTuple):
    staged: str
    first: str
    sure: bool
    true: bool  # for a cause without a rule, `unknown` is

    @property
    def misleads(self) -> bool:
        return self.sure and not self.true


def scenes() -> Iterator[Scene]:
    ruled, unruled = itertools.cycle(SCENES.values()), itertools.cycle(UNRULED)
    for number in itertools.count():
        yield next(unruled if number % 10 in (2, 5, 8) else ruled)


def ask(scene: Scene, path: Path) -> Answer:
    with contextlib.redirect_stdout(io.StringIO()) as printed:
        robotd(["explain", "--json", str(path)])
    said = json.loads(printed.getvalue())
    first = said["cause"]
    true = ("unknown", *UNRULED[scene]) if scene in UNRULED else (scene.__name__,)
    sure = first != "unknown" and not said.get("other_cause")
    return Answer(scene.__name__, first, sure, first in true)


def collect(count: int, first_seed: int, folder: Path) -> tuple[list[Answer], Counter[str]]:
    """Also counts the scenes that felled no robot. The next scene takes such a one's place."""
    answers, survived = [], Counter[str]()
    for seed, scene in enumerate(scenes(), first_seed):
        if len(answers) == count:
            break
        if fall := stage_fall(scene, seed, folder):
            answers.append(ask(scene, fall.path))
        else:
            survived[scene.__name__] += 1
        print(f"\r{len(answers)} of {count} falls", end="", file=sys.stderr)
    print(file=sys.stderr)
    return answers, survived


def row(name: str, answers: list[Answer]) -> list[object]:
    instead = Counter(a.first + "?" * (not a.sure) for a in answers if not a.true)
    return [
        name,
        len(answers),
        sum(answer.true for answer in answers),
        sum(answer.misleads for answer in answers),
        ", ".join(f"{cause} {times}" for cause, times in instead.most_common()),
    ]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--quick", action="store_true", help="3 falls")
    parser.add_argument("--first-seed", type=int, default=FIRST_SEED)
    parser.add_argument(
        "--keep", type=Path, metavar="FOLDER", help="keep the falls here, and use those that are"
    )
    args = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        folder = args.keep or Path(scratch)
        answers, survived = collect(3 if args.quick else 100, args.first_seed, folder)
    ruled = [answer for answer in answers if answer.staged in SCENES]
    report.table(
        ["Staged cause", "Falls", "First cause right", "Sure and wrong", "Instead (? is unsure)"],
        [
            *(
                row(name, some)
                for name in SCENES
                if (some := [a for a in ruled if a.staged == name])
            ),
            [*row("**With a rule**", ruled)[:4], ""],
            row("**Without a rule**", [a for a in answers if a.staged not in SCENES]),
            [*row("**All**", answers)[:4], ""],
        ],
    )
    if survived:
        print(f"{survived.total()} scenes felled no robot, and others took their place.")


if __name__ == "__main__":
    main()
