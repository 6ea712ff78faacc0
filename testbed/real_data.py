"""Where the real recordings are. They are not in the project: see docs/estimation.md."""

import os
from pathlib import Path

DATA = Path(os.environ.get("ROBOTD_DATA") or Path(__file__).parents[2] / "shared" / "data")
