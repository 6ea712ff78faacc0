"""Why the robot fell: the evidence in a recording, and one file for each kind of cause."""

from robotd import old_names

__getattr__ = old_names(__name__)
