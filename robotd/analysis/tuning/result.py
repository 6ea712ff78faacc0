"""What `tune` found, for people and for programs."""

from dataclasses import dataclass

from robotd.analysis.tuning.margins import Margins
from robotd.control.rise import Rise


@dataclass(frozen=True)
class Tuning:
    gains: dict[str, float]  # by dotted key
    old_gains: dict[str, float]
    unstable_pole: float  # rad/s
    margins: Margins  # of the robot as stated
    worst_margins: Margins | None  # over the robots that it might really be; None: unstable
    wobble_deg: float
    worst_wobble_deg: float | None  # None: one of them fell
    push_ns: float
    push_limit_ns: float
    warnings: tuple[str, ...]
    rise: Rise | None = None
    reversals: float | None = None  # of the motors each second, while it stands

    def as_dict(self) -> dict[str, object]:
        return vars(self) | {
            "margins": self.margins._asdict(),
            "worst_margins": self.worst_margins and self.worst_margins._asdict(),
            "rise": self.rise and self.rise._asdict(),
        }

    def report(self) -> str:
        stated = _column(self.margins, self.wobble_deg)
        wrong = _column(self.worst_margins, self.worst_wobble_deg)
        names = ("Gain margin", "Phase margin", "Delay margin", "Wobble, RMS")
        lines = [
            row("Gains", "old", "new"),
            *changes(self.old_gains, self.gains),
            "",
            row("With the new gains", "as stated", "figures 25% off"),
            *(row(f"  {name}", *cells) for name, *cells in zip(names, stated, wrong, strict=True)),
            "",
            f"Largest push: {self.push_ns:.2f} N·s, which is "
            f"{self.push_ns / self.push_limit_ns:.0%} of its push limit of "
            f"{self.push_limit_ns:.2f} N·s.",
            *_quietness(self.reversals),
            "The margins come from the linear model, and the rest from the simulator.",
            *([self.rise.report()] if self.rise else []),
            *(f"Warning: {warning}" for warning in self.warnings),
        ]
        return "\n".join(lines)


def _quietness(reversals: float | None) -> list[str]:
    if reversals is None:
        return []
    return [f"Standing, it reverses its motors {reversals:.0f} times a second."]


def row(name: str, first: str, second: str) -> str:
    return f"{name:<26}{first:>14}{second:>18}"


def changes(old: dict[str, float], new: dict[str, float]) -> list[str]:
    return [row(f"  {key}", f"{old[key]:g}", f"{value:g}") for key, value in new.items()]


def _column(margins: Margins | None, wobble_deg: float | None) -> list[str]:
    wobble = "falls" if wobble_deg is None else f"{wobble_deg:.2f}°"
    if margins is None:
        return ["none", "none", "none", wobble]
    return [
        f"×{margins.gain_down:.2f} to ×{margins.gain_up:.1f}",
        f"{margins.phase_deg:.0f}°",
        f"{margins.delay_s * 1000:.0f} ms",
        wobble,
    ]
