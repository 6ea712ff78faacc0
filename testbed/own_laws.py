"""Control laws as users write them, mistakes included."""

from pathlib import Path

EXAMPLES = Path(__file__).parents[1] / "examples/laws"
# The line that a law comes to after half a second of balancing, and the fault that it must get.
GOING_WRONG = {
    "raises": ("1 / 0", "law_error"),
    "exits": ("raise SystemExit", "law_error"),
    "returns nothing": ("return None", "law_error"),
    "returns NaN": ("return 0.0, float('nan')", "not_a_number"),
    "returns infinity": ("return float('inf'), 0.0", "not_a_number"),
    "spins": ("while True: pass", "law_too_slow"),
    "sleeps": ("time.sleep(3600)", "law_too_slow"),
    "ignores errors": ("with contextlib.suppress(BaseException): time.sleep(60)", "law_too_slow"),
    "is always slow": ("time.sleep(0.006)", "law_too_slow"),
}
_LAW = """\
import contextlib, time
from robotd.control.law.base import Law

class Mine(Law):
    def reset(self):
        self.time_s = 0.0

    def step(self, seen, dt):
        self.time_s += dt
        if self.time_s > {after_s}:
            {line}
        effort = 0.12 * seen.pitch_deg + 0.004 * seen.rate_dps + 2.5 * seen.speed
        return effort, effort
"""


def write_law(folder, line, after_s=0.5):
    path = folder / "my_law.py"
    path.write_text(_LAW.format(line=line, after_s=after_s))
    return str(path)
