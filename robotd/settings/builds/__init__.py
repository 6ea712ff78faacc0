"""The example builds of config/, which the package carries so that `setup` can start from one."""

from pathlib import Path
from typing import NamedTuple


class Build(NamedTuple):
    title: str
    path: Path

    @property
    def text(self) -> str:
        return self.path.read_text(encoding="utf-8")


BUILDS = {
    name: Build(title, Path(__file__).with_name(f"{name}.yaml"))
    for name, title in {
        "tt-l298n": "Yellow TT motors with an L298N",
        "520-encoders": "A kit with 520 motors, encoders and a TB6612",
        "motor-hat": "Small gearmotors on an Adafruit Motor HAT",
        "balboa": "A Pololu Balboa",
        "steppers": "NEMA 17 steppers on A4988 or DRV8825 drivers",
    }.items()
}
