"""What `explain` gives, for people and for programs."""

import textwrap
from collections.abc import Mapping
from typing import NamedTuple

# The codes are stable. The words are for headings.
CAUSES = {
    "push": "a hard push",
    "blocked": "something in its way",
    "fast_oscillation": "fast oscillation",
    "slow_oscillation": "slow oscillation",
    "balance_point": "a wrong balance point",
    "wrong_sign": "a wrong sign",
    "bus_errors": "bus errors",
    "motor_noise": "bus errors from the motors",
    "late_loop": "a late loop",
    "low_battery": "a low battery",
    "dead_axis": "a dead IMU axis",
    "imu_moved": "an IMU that moved",
    "dead_motor": "a dead motor",
    "jammed_gears": "jammed gears",
    "loose_wheel": "a loose wheel",
    "slipping_tyres": "slipping tyres",
    "load_moved": "a load that moved",
    "slope": "a slope or a pulling cable",
    "wrong_figures": "wrong figures in the settings",
    "lost_steps": "lost steps",
    "getting_up": "a failure to get up",
    "own_law": "your own control law",
    "lifted": "lifted or held",
    "sideways": "tipped sideways",
    "fault": "a fault",
    "unknown": "cannot tell",
    "no_fall": "no fall",
}
CHARGED = 0.88  # of battery.volts
CHARGE = "Charge the battery, and check its switch and connectors."


class Explanation(NamedTuple):
    cause: str  # a key of CAUSES
    summary: str
    evidence: list[str]
    advice: list[str]
    t: float | None = None  # when the motors were cut, in the recording's time
    other_cause: str | None = None  # one that fits too
    test: str = ""  # what tells the two apart
    settings: Mapping[str, object] | None = None  # what the first advice sets, by dotted key
    title: str = ""  # a few words, for a list of recordings

    def or_else(self, other_cause: str, test: str) -> "Explanation":
        return self._replace(other_cause=other_cause, test=test)

    def report(self, width: int = 80) -> str:
        lines = [textwrap.fill(self.summary, width)]
        parts = {
            "Evidence": self.evidence,
            "To tell which": [self.test] if self.test else [],
            "What to do": self.advice,
        }
        for heading, items in parts.items():
            if items:
                lines += ["", heading]
                lines += [
                    textwrap.fill(
                        item,
                        width,
                        initial_indent="  - ",
                        subsequent_indent="    ",
                        break_on_hyphens=False,
                    )
                    for item in items
                ]
        return "\n".join(lines)
