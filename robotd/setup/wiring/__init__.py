"""Step 1: the chips on the I2C bus, the motor driver, the encoders, and their pins."""

from robotd.setup.bench import Bench
from robotd.setup.steps import Question, ask_all
from robotd.setup.wiring import driver, encoders, sensors

QUESTIONS = (
    Question("chips", sensors.find_chips),
    Question("driver", driver.ask_driver),
    Question("motor pins", driver.ask_connections),
    Question("encoders", encoders.ask_whether),
    Question("encoder pins", encoders.ask_where, lambda bench: bool(bench.notes.encoders)),
)


def find_wiring(bench: Bench) -> None:
    ask_all(bench, QUESTIONS)
