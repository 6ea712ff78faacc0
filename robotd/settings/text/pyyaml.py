"""PyYAML's parser alone. `import yaml` would load the rest too, which holds 0.7 MB of memory."""

import importlib
import importlib.util
import sys
from collections.abc import Iterator
from types import ModuleType
from typing import Any

# PyYAML's folder as a package with no `__init__`, under a name that leaves `import yaml` as it is.
_PACKAGE = "_robotd_yaml"


def _load(name: str) -> Any:
    if _PACKAGE not in sys.modules:
        spec = importlib.util.find_spec("yaml") or importlib.import_module("yaml").__spec__
        assert spec is not None and spec.submodule_search_locations is not None
        sys.modules[_PACKAGE] = package = ModuleType(_PACKAGE)
        package.__path__ = spec.submodule_search_locations
    return importlib.import_module(f"{_PACKAGE}.{name}")


errors, events = _load("error"), _load("events")
_STAGES = _load("reader").Reader, _load("scanner").Scanner, _load("parser").Parser
_Parser = type("_Parser", _STAGES, {})


def parse(text: str) -> Iterator[Any]:
    """The same events as `yaml.parse` gives."""
    parser = _Parser(text)
    for stage in _STAGES[1:]:
        stage.__init__(parser)
    try:
        while parser.check_event():
            yield parser.get_event()
    finally:
        parser.dispose()
