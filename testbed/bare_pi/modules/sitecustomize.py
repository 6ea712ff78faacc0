"""Has robotd look for /sys under $BARE_PI."""

import os
from pathlib import Path

from robotd.hardware.pi.board import PiBoard

PiBoard.__init__.__defaults__ = (Path(os.environ["BARE_PI"]),)
