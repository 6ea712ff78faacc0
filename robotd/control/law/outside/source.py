"""Loads a law from a user's file. That runs the file, so merely reading settings never does it."""

import functools
import sys
import traceback
from pathlib import Path
from types import ModuleType

from robotd.control.law.base import Law
from robotd.errors import ConfigError
from robotd.parts.law import LAWS, split_law_file

MAX_BYTES = 1_000_000
_PACKAGE = str(Path(__file__).parents[3])


def find_law(name: str) -> type[Law]:
    """The class that `balance.law` names. Raises ConfigError, with the remedy."""
    if (named := split_law_file(name)) is None:
        kind = LAWS[name]
        assert issubclass(kind, Law)
        return kind
    path, wanted = named
    module = _run(path.absolute())
    laws = {
        title: kind
        for title, kind in vars(module).items()
        if isinstance(kind, type) and issubclass(kind, Law) and kind.__module__ == module.__name__
    }
    if not laws:
        raise ConfigError(
            f"balance.law: {path} has no control law. Derive a class from "
            "robotd.control.law.base.Law, and give it a `step` method."
        )
    if not wanted and len(laws) == 1:
        (wanted,) = laws
    if wanted not in laws:
        raise ConfigError(
            f"balance.law: {path} has the laws {', '.join(laws)}. Name one of them, as in "
            f"`{path.name}:{next(iter(laws))}`."
        )
    return laws[wanted]


def describe(error: BaseException) -> str:
    """What went wrong, and on which line of the law's own code."""
    frames = traceback.extract_tb(error.__traceback__)
    own = [frame for frame in frames if not frame.filename.startswith(_PACKAGE)]
    lines = [frame.lineno for frame in own if frame.filename == own[0].filename]
    where = f" (line {lines[-1]} of {Path(own[0].filename).name})" if own else ""
    return f"{type(error).__name__}: {error}"[:300].removesuffix(": ") + where


@functools.cache
def _run(path: Path) -> ModuleType:
    try:
        if not path.is_file():
            raise ConfigError(f"balance.law: there is no file {path}. Check the path.")
        if path.stat().st_size > MAX_BYTES:
            raise ConfigError(f"balance.law: {path} is over {MAX_BYTES // 1000} kB. Split it.")
        code = path.read_bytes()
    except OSError as error:
        raise ConfigError(
            f"balance.law: {path} cannot be read: {error.strerror}. The service cannot see home "
            "folders, so keep the file beside the settings."
        ) from None
    # Not under its own name, or a file called random.py would replace the real module.
    module = ModuleType(f"robotd_law_{len(sys.modules)}")
    module.__file__ = str(path)
    sys.modules[module.__name__] = module
    try:
        exec(compile(_text(code), str(path), "exec"), vars(module))
    except (Exception, SystemExit) as error:
        raise ConfigError(
            f"balance.law: {path} cannot be loaded: {describe(error)}. Mend it, or choose "
            "`cascade`."
        ) from None
    return module


def _text(code: bytes) -> str:
    """Python itself refuses the UTF-16 and cp1252 in which Windows may have saved the file."""
    if code[:2] in (b"\xff\xfe", b"\xfe\xff"):
        return code.decode("utf-16")
    try:
        return code.decode("utf-8-sig")
    except UnicodeDecodeError:
        return code.decode("cp1252", errors="replace")
