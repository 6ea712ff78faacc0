"""How often one known motion, in random layouts, units and rates, is read right."""

from collections import Counter, defaultdict

from benchmarks import report
from testbed.random_logs import draw_case, outcome

OUTCOMES = {
    "right": "Right",
    "flag": "Right with the flags named",
    "warned": "Wrong gyro range, with a warning",
    "stuck": "Stuck",
    "misread": "Misread",
}


def main() -> None:
    count = 100 if report.quick(__doc__) else 2000
    counts: defaultdict[str, Counter[str]] = defaultdict(Counter)
    with report.scratch_folders() as folder:
        for case in map(draw_case, range(10_000, 10_000 + count)):
            counts[case.layout][outcome(case, folder)] += 1
    rows = [*sorted(counts.items()), ("all", sum(counts.values(), Counter[str]()))]
    report.table(
        ("Layout", *OUTCOMES.values()), ((name, *(n[key] for key in OUTCOMES)) for name, n in rows)
    )


if __name__ == "__main__":
    main()
