"""A simulated robot whose wiring setup does not know, and a simulated person to hold it."""

import contextlib
import math
import random
from collections.abc import Iterator

from robotd.parts.drive import DRIVES
from robotd.parts.imu import IMUS, expected
from robotd.settings import keys
from robotd.settings.drivers import SIDES, drive_of
from robotd.settings.schema import Settings
from robotd.setup import pins
from robotd.setup.figures.form import as_measured
from robotd.setup.scene import RESTING_POSES, Pose, Scene, Sight
from robotd.setup.talk.quantities import TORQUE
from robotd.setup.talk.terminal import Terminal
from robotd.sim.board import SimBoard
from robotd.sim.hand import Hand
from robotd.sim.simulation import Simulation
from robotd.sim.traits import draw_traits

_AXES = [sign + axis for axis in "xyz" for sign in "+-"]
MOUNTINGS = [(forward, up) for up in _AXES for forward in _AXES if forward[1] != up[1]]
_TRIAL_S = 10.0
_SEEN_RAD = 0.08  # a wheel that turns less only takes up the gears' play


def scrambled(settings: Settings, seed: int) -> Settings:
    """The same parts on the same pins, put together in one of the ways that people do."""
    chance = random.Random(f"wiring {seed}")
    forward, up = chance.choice(MOUNTINGS)
    values: dict[str, object] = {
        "imu.forward": forward,
        "imu.up": up,
        "imu.address": chance.choice(IMUS[expected(settings.imu)].addresses),
        "balance.target_angle": round(chance.uniform(-4, 4), 1),
    }
    channels = () if drive_of(settings.motors).encoders else ("a", "b")
    for section, names in (("motors", sorted(pins.own_keys(settings))), ("encoders", channels)):
        part = getattr(settings, section)
        wired = sorted([getattr(one, name) for name in names] for one in (part.left, part.right))
        chance.shuffle(wired)
        for side, numbers in zip(("left", "right"), wired, strict=True):
            values |= {f"{section}.{side}.{n}": pin for n, pin in zip(names, numbers, strict=True)}
            values[f"{section}.{side}.invert"] = chance.random() < 0.5
    for side in ("left", "right"):
        values[f"motors.{side}.deadband"] = round(chance.uniform(0.03, 0.1), 3)
    if drive_of(settings.motors).steps:
        values["motors.stepper.microsteps"] = chance.choice((8, 16, 32))
    return keys.with_values(settings, values)


class SimScene(Scene):
    """Says, in (brackets), only what a person at the table could see."""

    simulated = True

    def __init__(self, actual: Settings, seed: int, terminal: Terminal) -> None:
        self._actual = actual
        self._traits = draw_traits(seed, actual.balance.target_angle)
        self.board = SimBoard(actual, self._traits, 85.0)
        self._terminal = terminal
        self._slip = random.Random(f"person {seed}").uniform

    def hold(self, pose: Pose) -> None:
        point = self._traits.balance_point_deg
        hand, words = {
            "upright": (Hand(point + self._slip(-4, 4), sway_deg=0.5), "hold it upright"),
            "tipped": (Hand(self._slip(35, 60), sway_deg=0.5), "tip it forward"),
            "balanced": (Hand(point + self._slip(-1, 1), sway_deg=0.3), "keep it balanced"),
            "in the air": (Hand(0.0, height_m=0.2, sway_deg=0.5), "hold it in the air"),
        }[pose]
        self._tell(f"You {words}.")
        self.board.plant.hand = hand
        self.board.clock.sleep_until(self.board.clock.now() + 1.0)

    def rest(self, pose: str) -> None:
        pitch_deg, roll_deg = RESTING_POSES[pose]
        self.board.plant.hand = Hand(pitch_deg, roll_deg=roll_deg)

    def turn_wheel(self) -> None:
        self._tell("You turn the left wheel once round.")
        self.board.plant.left.wheel_angle += math.tau * self._slip(0.99, 1.01)

    def look(self, sight: Sight) -> None:
        actual, motors = self._actual, self._actual.motors
        if sight == "bridge":
            self._tell(f"The board says {DRIVES[motors.driver].title}.")
        elif sight == "outputs":
            used = sorted(getattr(motors, side).channel for side in SIDES)
            names = " and ".join(DRIVES[motors.driver].channels[number - 1] for number in used)
            self._tell(f"The motors go to {names}.")
        elif sight == "pins":
            self._tell_pins("Its wires", pins.motor_labels(actual))
        elif sight == "motors":
            self._tell(
                f"Their label says {motors.rated_volts:g} V, {motors.free_speed_rpm:g} rpm, "
                f"{motors.stall_torque_nm / TORQUE['kg·cm']:.1f} kg·cm. From here on, Enter gives "
                "what you read or measure."
            )
        elif actual.encoders.enabled:
            self._tell_pins("The encoders' wires", pins.encoder_labels(actual))
        else:
            self._tell("You see no encoders.")

    def measure(self, key: str) -> float:
        value = as_measured(self._actual, key)
        return round(value, 3) if key.startswith("robot.") else value

    @contextlib.contextmanager
    def watch(self) -> Iterator[None]:
        plant = self.board.plant
        wheels = {"left": plant.left, "right": plant.right}
        before = {side: motor.wheel_angle for side, motor in wheels.items()}
        yield
        turned = {side: motor.wheel_angle - before[side] for side, motor in wheels.items()}
        side = max(turned, key=lambda name: abs(turned[name]))
        rolled_m = sum(turned.values()) / 2 * self._actual.robot.wheel_radius_m
        if abs(turned[side]) < _SEEN_RAD:
            self._tell("Nothing moves.")
        elif plant.height:
            self._tell(f"The {side} wheel turns {_way(turned[side])}.")
        else:
            self._tell(f"It rolls {math.ceil(100 * abs(rolled_m))} cm {_way(rolled_m)}.")

    def trial(self, settings: Settings) -> str:
        """How the hidden robot does with what setup wrote."""
        simulation = Simulation(settings, self._traits, actual=self._actual)
        stood = simulation.stand()
        score = simulation.run(_TRIAL_S)
        if stood and score.fell:
            return "(You try it, and it falls. Were your answers those in brackets?)"
        if simulation.controller.reason:
            return f"(You try it, and it does not stand: {simulation.controller.reason})"
        return (
            f"(You try it: it stands for {_TRIAL_S:g} s, and wobbles by {score.wobble_deg:.2f}°.)"
        )

    def _tell_pins(self, what: str, labels: dict[str, str]) -> None:
        wired = keys.flatten(self._actual)
        numbers = (pins.as_typed(wired[key]).replace(", ", "+") for key in labels)
        self._tell(f"{what} go to GPIO {' '.join(numbers)}.")

    def _tell(self, text: str) -> None:
        self._terminal.say(f"({text})")


def _way(amount: float) -> str:
    return "forward" if amount > 0 else "backward"
