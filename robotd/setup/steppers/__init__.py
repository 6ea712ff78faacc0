"""What setup asks and measures differently for `motors.driver: stepper`."""

from robotd.setup.steppers import figures, motor_test, wiring

OWN_WAYS = {
    "motor pins": wiring.ask_connections,
    "encoders": wiring.no_encoders,
    "motor test": motor_test.find_motors,
    "motors": figures.ask_motors,
}
