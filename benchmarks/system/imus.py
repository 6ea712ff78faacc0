"""Each IMU on the reference robot, in several mountings: `setup`, its tuning, then standing."""

import math
import statistics
from collections.abc import Iterator
from pathlib import Path

from benchmarks.report import quick, scratch_folders, table
from benchmarks.system.setup import SECONDS, Case, set_up_and_stand
from robotd.parts.imu import IMUS, mode_of
from testbed.setup.person import miswired

_FIRST_SEED = 10_000


def rows(robots: int, folder: Path) -> Iterator[tuple[object, ...]]:
    """Every family meets the same robots. The first, the MPU-6050, is the control."""
    control: list[float] = []
    for name in IMUS.built_in:
        part, outcomes = IMUS[name], []
        for index in range(robots):
            address = part.addresses[index % len(part.addresses)]
            robot = miswired((7 * index + 5) % 24, {"imu.chip": name, "imu.address": address})
            outcomes.append(set_up_and_stand(Case(robot), _FIRST_SEED + index, folder))
        wobbles = [each.score.wobble_deg if each.score else math.inf for each in outcomes]
        control = control or wobbles
        yield (
            part.title,
            f"{1000 * mode_of(robot.imu).delay_s:.1f} ms",
            f"{sum(bool(each.wiring_right and each.score) for each in outcomes)} of {robots}",
            f"{statistics.median(wobbles):.2f}°",
            f"{max(ours / mpus for ours, mpus in zip(wobbles, control, strict=True)):.2f}",
        )


def main() -> None:
    robots = 1 if quick(__doc__) else 4
    stood = f"Wiring right, stood {SECONDS:g} s"
    header = ("IMU", "Delay", stood, "Median wobble", "Worst ratio to the MPU-6050")
    with scratch_folders() as folder:
        table(header, rows(robots, folder))


if __name__ == "__main__":
    main()
