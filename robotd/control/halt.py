"""A way out of the middle of a step."""

from robotd.control.signals import Fault


class Halt(Exception):
    """The step cannot go on. The daemon stops the motors, and reports `fault` as it is."""

    def __init__(self, fault: Fault) -> None:
        super().__init__(fault.reason)
        self.fault = fault
