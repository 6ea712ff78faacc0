"""The machine being changed. Every change goes through here, so that a dry run makes none."""

import os
import shlex
import shutil
import subprocess
import sys
from pathlib import Path

from robotd.errors import RobotdError
from robotd.files import write_atomically

_PATH = "/usr/sbin:/usr/bin:/sbin:/bin"


def environment() -> dict[str, str]:
    """Without what would make the installed Python load this copy of robotd."""
    kept = {name: value for name, value in os.environ.items() if not name.startswith("PYTHON")}
    return kept | {"PATH": _PATH, "DEBIAN_FRONTEND": "noninteractive"}


class Host:
    """`root` is where the absolute paths that the methods take are found."""

    def __init__(self, *, dry_run: bool, root: Path = Path("/")) -> None:
        self.dry_run = dry_run
        self.root = root

    def at(self, path: Path | str) -> Path:
        return self.root / Path(path).relative_to("/")

    def has(self, path: Path | str) -> bool:
        return os.path.lexists(self.at(path))

    @property
    def booted(self) -> bool:
        """Not so while an image is being built."""
        return self.has("/run/systemd/system")

    def ask(self, *command: object) -> str | None:
        """What a command that changes nothing prints, or None if it fails."""
        done = self._execute(command)
        return None if done.returncode else done.stdout

    def run(self, *command: object, remedy: str = "Mend that, and try again.") -> None:
        shown = shlex.join(map(str, command))
        if self._announce(f"run     {shown}") and (done := self._execute(command)).returncode:
            said = "\n".join((done.stdout + done.stderr).splitlines()[-15:])
            raise RobotdError(f"`{shown}` failed:\n{said}\n{remedy}")

    def write(self, path: Path | str, data: bytes, mode: int = 0o644) -> None:
        if self._announce(f"write   {path}"):
            write_atomically(self.at(path), data, mode=mode)

    def link(self, path: Path, target: Path) -> None:
        if self._announce(f"link    {path} to {target}"):
            self.at(path).parent.mkdir(parents=True, exist_ok=True)
            self.at(path).unlink(missing_ok=True)
            self.at(path).symlink_to(target)

    def remove(self, path: Path | str) -> None:
        if self.has(path) and self._announce(f"remove  {path}"):
            if self.at(path).is_dir() and not self.at(path).is_symlink():
                shutil.rmtree(self.at(path))
            else:
                self.at(path).unlink()

    def consents(self, question: str, answer: bool | None) -> bool:
        """`answer` is the command line's. A dry run shows what a yes would do."""
        if answer is not None:
            return answer
        if self.dry_run:
            print(f"It would ask: {question} On a yes:")
            return True
        print(f"{question} [y/N] ", end="", flush=True)
        reply = sys.stdin.readline()
        if not (reply and sys.stdin.isatty()):
            print()
        return reply.strip().lower() in ("y", "yes")

    def _announce(self, change: str) -> bool:
        print(f"  {change}", flush=True)
        return not self.dry_run

    def _execute(self, command: tuple[object, ...]) -> subprocess.CompletedProcess[str]:
        words = [str(word) for word in command]
        try:
            return subprocess.run(
                words,
                env=environment(),
                stdin=subprocess.DEVNULL,
                capture_output=True,
                text=True,
                errors="replace",
            )
        except OSError as error:
            return subprocess.CompletedProcess(words, 127, "", str(error))
