"""How often one known motion, in random layouts, units and rates, is read right."""

from collections import Counter, defaultdict

from benchmarks import report
from testbed.random_logs import draw_case, outcomes

OUTCOMES = {
    "right": "Right",
    "flag": "Right with the flags named",
    "pitch": "Still: right pitch, wrong unit",
    "stuck": "Stuck",
    "misread": "Misread",
}


def main() -> None:
    count = 100 if report.quick(__doc__) else 1000
    counts: defaultdict[str, Counter[str]] = defaultdict(Counter)
    with report.scratch_folders() as folder:
        for seed in range(20_000, 20_000 + count):
            case = draw_case(seed)
            for command, outcome in zip(("noise", "replay"), outcomes(case, folder), strict=True):
                counts[command][outcome] += 1
                if outcome in ("stuck", "misread"):
                    print(f"Seed {seed}, {case.layout}: {outcome} by `{command}`.")
    rows = ((f"`{command}`", *(n[key] for key in OUTCOMES)) for command, n in counts.items())
    report.table(("Read as for", *OUTCOMES.values()), rows)


if __name__ == "__main__":
    main()
