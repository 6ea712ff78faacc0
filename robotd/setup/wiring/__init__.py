"""Step 1: the chips on the I2C bus, the motor driver, the encoders, and their pins."""

from robotd.setup.bench import Bench
from robotd.setup.steps import Question, ask_all
from robotd.setup.wiring import driver, encoders, sensors
from robotd.wiring.text import draw


def _show(bench: Bench) -> None:
    bench.terminal.say(
        "\nCompare this with your robot. Never mind left and right, or the sensor's axes: the "
        "next steps find those.\n"
    )
    bench.terminal.show(draw(bench.settings))


QUESTIONS = (
    Question("chips", sensors.find_chips),
    Question("driver", driver.ask_driver),
    Question("motor pins", driver.ask_connections),
    Question("encoders", encoders.ask_whether),
    Question("encoder pins", encoders.ask_where, lambda bench: bool(bench.notes.encoders)),
    Question("picture", _show),
)


def find_wiring(bench: Bench) -> None:
    ask_all(bench, QUESTIONS)
