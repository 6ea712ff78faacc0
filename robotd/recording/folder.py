"""The folder of recordings: their names, their order, and the cap on their size.

Names begin with a serial number, because a Pi's clock may start each day at the same time.
"""

import contextlib
import os
import re
import time
from pathlib import Path
from typing import Literal

from robotd import paths

Kind = Literal["fall", "fault", "record"]
_NAME = re.compile(r"(\d{4,9})-(fall|fault|record)-\d{8}-\d{6}\.mcap")
_STALE_DRAFT_S = 600.0


def kind_of(path: Path) -> str:
    """Empty for a file that robotd did not name."""
    match = _NAME.fullmatch(path.name)
    return match[2] if match else ""


def list_recordings(folder: Path | None = None) -> list[Path]:
    """Newest first. Files that were renamed come last."""
    found = []
    with contextlib.suppress(FileNotFoundError, NotADirectoryError):
        for path in (folder or paths.recordings_dir()).iterdir():
            with contextlib.suppress(FileNotFoundError):  # pruned meanwhile
                if path.suffix == ".mcap" and path.is_file():
                    found.append((_serial(path), path.stat().st_mtime, path))
    return [path for *_, path in sorted(found, reverse=True)]


def new_path(folder: Path, kind: Kind) -> Path:
    folder.mkdir(parents=True, exist_ok=True)
    serial = 1 + max(map(_serial, folder.iterdir()), default=0)
    return folder / f"{serial:04d}-{kind}-{time.strftime('%Y%m%d-%H%M%S')}.mcap"


def prune(folder: Path, most_bytes: float) -> None:
    """Delete the oldest falls and faults past that size. What a user made or renamed stays."""
    for path in list_recordings(folder):
        if kind_of(path) in ("fall", "fault"):
            with contextlib.suppress(FileNotFoundError):
                most_bytes -= path.stat().st_size
                if most_bytes < 0:
                    path.unlink()
    for draft in folder.glob(".*.mcap.*.tmp"):  # left by a power cut
        with contextlib.suppress(FileNotFoundError):
            if abs(time.time() - os.lstat(draft).st_mtime) > _STALE_DRAFT_S:
                draft.unlink()


def _serial(path: Path) -> int:
    match = _NAME.fullmatch(path.name)
    return int(match[1]) if match else 0
