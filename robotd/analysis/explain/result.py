"""What `explain` gives, for people and for programs."""

import textwrap
from typing import NamedTuple

# The codes are stable. The words are for headings.
CAUSES = {
    "push": "a push beyond the motors",
    "fast_oscillation": "fast oscillation",
    "slow_oscillation": "slow oscillation",
    "balance_point": "a wrong balance point",
    "wrong_sign": "a wrong sign",
    "bus_errors": "bus errors",
    "late_loop": "a late loop",
    "low_battery": "a low battery",
    "lifted": "lifted or held",
    "sideways": "tipped sideways",
    "fault": "a fault",
    "unknown": "cannot tell",
    "no_fall": "no fall",
}


class Explanation(NamedTuple):
    cause: str  # a key of CAUSES
    summary: str
    evidence: list[str]
    advice: list[str]
    t: float | None = None  # when the motors were cut, in the recording's time

    def report(self, width: int = 80) -> str:
        lines = [textwrap.fill(self.summary, width)]
        for heading, items in (("Evidence", self.evidence), ("What to do", self.advice)):
            if items:
                lines += ["", heading]
                lines += [
                    textwrap.fill(item, width, initial_indent="  - ", subsequent_indent="    ")
                    for item in items
                ]
        return "\n".join(lines)
