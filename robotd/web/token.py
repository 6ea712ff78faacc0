"""The secret in the dashboard's link. It is kept, so that a bookmark outlives a restart."""

import os
import re
import secrets
from pathlib import Path

from robotd import paths
from robotd.errors import RobotdError
from robotd.files import write_atomically
from robotd.remedies import as_root

NAME = "web-token"
_FORMAT = re.compile(rb"v1-[A-Za-z0-9_-]{22}")
_MAX_BYTES = 256
_RENEW = "Make a new one with `robotd web --new-token --link`."


def token_path() -> Path:
    """systemd's copy if the unit has `LoadCredential=`, or else the one in the state folder."""
    folder = os.environ.get("CREDENTIALS_DIRECTORY")
    if folder and (Path(folder) / NAME).exists():
        return Path(folder) / NAME
    return paths.state_dir() / NAME


def load_token() -> str:
    """The stored token, made on first use."""
    path = token_path()
    try:
        with open(os.open(path, os.O_RDONLY | os.O_NONBLOCK), "rb") as file:
            mode, data = os.fstat(file.fileno()).st_mode, file.read(_MAX_BYTES) or b""
    except FileNotFoundError:
        return new_token()
    except OSError as error:
        raise _unusable("read", path, error) from None
    if mode & 0o007:
        raise RobotdError(f"every user of this machine can reach the token in {path}. {_RENEW}")
    if not _FORMAT.fullmatch(data.strip()):
        raise RobotdError(f"{path} does not hold a token that robotd made. {_RENEW}")
    return data.strip().decode()


def new_token() -> str:
    path, token = paths.state_dir() / NAME, f"v1-{secrets.token_urlsafe(16)}"
    try:
        path.unlink(missing_ok=True)  # or the new file would inherit its permissions
        write_atomically(path, f"{token}\n".encode(), mode=0o600)
    except OSError as error:
        raise _unusable("write", path, error) from None
    return token


def _unusable(verb: str, path: Path, error: OSError) -> RobotdError:
    return RobotdError(
        f"cannot {verb} the token {path}: {error.strerror}. Run this as its owner or with "
        f"sudo. For the service, run `{as_root('install --dashboard')}`."
    )
