"""What config.txt asks of this model of Pi, which the running kernel may not have yet."""

import os
import re
from collections.abc import Iterable, Iterator
from pathlib import Path

_MAX_BYTES = 256 * 1024
_MAX_INCLUDES = 8
_PLACES = ("boot/firmware/config.txt", "boot/config.txt")
_SYNONYMS = {"i2c": "i2c_arm", "i2c_baudrate": "i2c_arm_baudrate"}
_ON = ("on", "true", "yes", "1")
# The [filters] that a model passes, by a part of its name. The first match counts.
_FILTERS = {
    "Zero 2": {"pi0", "pi0w", "pi02"},
    "Zero W": {"pi0", "pi0w"},
    "Zero": {"pi0"},
    "Compute Module 5": {"pi5", "cm5"},
    "Compute Module 4S": {"pi4", "cm4s"},
    "Compute Module 4": {"pi4", "cm4"},
    "Compute Module 3 Plus": {"pi3", "pi3+", "cm3+"},
    "Compute Module 3": {"pi3", "cm3"},
    "Pi 500": {"pi5", "pi500"},
    "Pi 400": {"pi4", "pi400"},
    "Pi 5": {"pi5"},
    "Pi 4": {"pi4"},
    "Pi 3 Model B Plus": {"pi3", "pi3+"},
    "Pi 3 Model A Plus": {"pi3", "pi3+"},
    "Pi 3": {"pi3"},
    "Pi 2": {"pi2"},
    "Pi Model": {"pi1"},
}


def _filters_of(model: str) -> set[str]:
    return next((passed for part, passed in _FILTERS.items() if part in model), set())


def _plain(line: str) -> str:
    return line.lstrip("\ufeff").partition("#")[0].strip()


def in_force(lines: Iterable[str], model: str) -> Iterator[tuple[str, bool]]:
    """Each line as it was given, and whether it is sure to apply to this model.

    A model's filter replaces the last model's. Any other, such as [none], [gpio4=1] or a serial
    number, counts as failed until [all].
    """
    passed, for_model, otherwise = _filters_of(model), True, True
    for line in lines:
        if section := re.fullmatch(r"\[(.*)\]", _plain(line).lower()):
            if section[1] == "all":
                for_model = otherwise = True
            elif re.match(r"(pi|cm)\d", section[1]):
                for_model = section[1] in passed
            else:
                otherwise = False
        yield line, for_model and otherwise


class BootConfig:
    """Reads at most 256 kB of each file, and follows at most 8 `include` lines."""

    def __init__(self, root: Path, model: str) -> None:
        place = next((place for place in _PLACES if (root / place).is_file()), _PLACES[0])
        self.name = f"/{place}"
        self.path = root / place
        self.filters = _filters_of(model)
        self.overlays: list[str] = []
        self._parameters: dict[str, str] = {}
        self._includes = 0
        for line, applies in in_force(self._lines(self.path), model):
            key, _, value = line.partition("=")
            if applies and key == "dtoverlay":
                self.overlays.append(value)
            elif applies and key == "dtparam":
                for parameter in value.split(","):
                    name, _, setting = parameter.partition("=")
                    if name == "audio" and self.overlays and "vc4-kms" in self.overlays[-1]:
                        continue  # the video overlay's own, which is HDMI sound
                    self._parameters[_SYNONYMS.get(name, name)] = setting or "on"

    def value(self, parameter: str) -> str | None:
        return self._parameters.get(parameter)

    def is_on(self, parameter: str) -> bool:
        return self.value(parameter) in _ON

    def add(self, *lines: str) -> str:
        """The fix. A line at the very end could fall under another model's filter."""
        quoted = " and ".join(f"`{line}`" for line in lines)
        return f"Add {quoted} under [all] in {self.name}, and reboot."

    def _lines(self, path: Path) -> Iterator[str]:
        if not os.path.isfile(path):
            return
        try:
            with open(path, "rb") as file:
                text = file.read(_MAX_BYTES).decode("utf-8", "replace")
        except OSError:
            return
        for line in map(_plain, text.splitlines()):
            if line.startswith("include ") and self._includes < _MAX_INCLUDES:
                self._includes += 1
                yield from self._lines(path.parent / line.split(maxsplit=1)[1].lstrip("/"))
            else:
                yield line.lower()
