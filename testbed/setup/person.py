"""Someone who answers `robotd setup --sim` from what the screen shows, and the robots to try."""

import re

from robotd.settings.drivers import SIDES
from robotd.settings.keys import flatten, with_values
from robotd.settings.schema import Settings
from robotd.settings.wiring import pins_in_use
from robotd.setup.pins import connection
from robotd.setup.simulated import MOUNTINGS

END = object()  # of the input
FOUND_BY_SETUP = re.compile(
    r"imu\.(address|forward|up)|motors\.(driver|(left|right)\.invert)|battery\.monitor"
    r"|encoders\.enabled"
)


class Person:
    """`says` maps a part of a question to its answers in turn. A callable answer acts first."""

    def __init__(self, says=None):
        self.says = {
            part: list(answers) if isinstance(answers, list) else [answers]
            for part, answers in (says or {}).items()
        }
        self.questions = []
        self.transcript = ""
        self._wires = []

    def answer(self, screen):
        """`screen` is what appeared since the last answer."""
        self.transcript += screen
        question = screen.splitlines()[-1]
        self.questions.append(question)
        for part, answers in self.says.items():
            if part in question and answers:
                answer = answers.pop(0)
                if callable(answer):
                    answer = answer()
                if answer is not None:
                    return answer
        return self._by_looking(" ".join(screen.split()), question)

    def _by_looking(self, screen, question):
        if wires := re.findall(r"wires go to GPIO ([\w +]+)\.", self.transcript):
            wires = wires[-1].split()
        if "Which is yours" in question:
            return re.findall(r"board says ([^.]+)\.", self.transcript)[-1]
        if "how you wired" in question:
            screen = re.sub(r" +\(header pin \d+\) and GPIO ", "+", screen)
            listed = re.findall(r"GPIO ([\d+]+) +\(header|not wired", screen)
            self._wires = wires
            return "y" if [pin or "none" for pin in listed] == wires else "n"
        if re.match(r" +(Motor [AB],|Encoder \d,|STBY|EN|SLP|Sleep)", question):
            self._wires = self._wires or wires
            return self._wires.pop(0)
        if "two outputs" in question:
            return re.findall(r"motors go to ([^.]+)\.", self.transcript)[-1]
        if "encoders are optional" in question:
            return "n" if "no encoders" in screen else "y"
        if "Which way" in question:
            return re.findall(r"It rolls \d+ cm (\w+)", self.transcript)[-1]
        if "did a wheel turn" in question:
            return "n" if "Nothing moves" in screen else "y"
        if "What turned" in question:
            return "{} wheel, {}".format(*re.findall(r"The (\w+) wheel turns (\w+)", screen)[-1])
        if "What next" in question or "Try this step again" in question:
            raise AssertionError(f"setup got stuck:\n{self.transcript}")
        return ""


def build(values=None, *, swapped=False, encoders_swapped=False):
    """The reference robot, put together differently."""
    usual, changes = flatten(Settings()), {}
    for section, swap in (("motors", swapped), ("encoders", encoders_swapped)):
        for key in usual:
            if swap and key.startswith(f"{section}.left."):
                other = key.replace("left", "right")
                changes |= {key: usual[other], other: usual[key]}
    return with_values(Settings(), changes | (values or {}))


def miswired(index, values=None):
    """The 24 mountings; each of the 8 ways to wire two motors comes three times."""
    forward, up = MOUNTINGS[index]
    wiring = {
        "imu.forward": forward,
        "imu.up": up,
        "imu.address": 0x68 + (index % 3 == 1),
        "motors.left.invert": bool(index & 1),
        "motors.right.invert": bool(index & 2),
        "motors.left.deadband": 0.02 + 0.01 * (index * 5 % 14),
        "motors.right.deadband": 0.02 + 0.01 * (index * 3 % 14),
        "balance.target_angle": index * 7 % 13 - 6,
    }
    return build(wiring | (values or {}), swapped=bool(index & 4))


def wiring_of(settings):
    wiring = {k: v for k, v in flatten(settings).items() if FOUND_BY_SETUP.fullmatch(k)}
    wiring |= pins_in_use(settings) | {side: connection(settings, side) for side in SIDES}
    if settings.encoders.enabled:
        wiring["counts down"] = settings.encoders.left.invert, settings.encoders.right.invert
    return wiring


def deadband_error(found, actual):
    return max(
        abs(getattr(found.motors, side).deadband - getattr(actual.motors, side).deadband)
        for side in ("left", "right")
    )
