"""Drive a square. Start `robotd run --sim` first, then run `python examples/square.py [METRES]`."""

import sys

from robotd.client import Client
from robotd.errors import RobotdError

try:
    side = float(sys.argv[1]) if len(sys.argv) > 1 else 1.0
    with Client() as robot:
        for corner in range(1, 5):
            robot.move(side)
            x, y, heading = robot.turn(90)
            print(f"corner {corner}: x {x:+.2f} m, y {y:+.2f} m, heading {heading:.0f}°")
except (RobotdError, ValueError) as error:
    sys.exit(str(error))
