"""The outcome of one check."""

from collections.abc import Iterable
from typing import Any, Literal, NamedTuple

Status = Literal["pass", "warn", "fail", "skip"]
_DATA_VERSION = 1


class Result(NamedTuple):
    check: str
    status: Status
    seen: str
    fix: str = ""

    @property
    def line(self) -> str:
        status = self.status.upper() if self.fix else self.status
        text = f"{self.seen}. {self.fix}" if self.fix else self.seen
        # Settings and system files may hold anything, and a check has one line.
        plain = "".join(filter(str.isprintable, " ".join(text.split())))
        return f"{status}  {self.check:<13} {plain}"


def from_message(check: str, status: Status, message: object) -> Result:
    """robotd's own messages give what was seen, and then the fix."""
    seen, _, fix = str(message).partition(". ")
    return Result(check, status, seen.removesuffix("."), fix or "See docs/troubleshooting.md.")


def as_data(results: Iterable[Result]) -> dict[str, Any]:
    """What `robotd doctor --json` prints."""
    checks = [result._asdict() for result in results]
    ok = all(check["status"] != "fail" for check in checks)
    return {"version": _DATA_VERSION, "ok": ok, "checks": checks}
