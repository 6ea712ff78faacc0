"""Lists what a release offers to programs: its names, arguments, flags and routes.

Run it from the root of a release's checkout, with that release on the path, to write the
`surface.json` that later versions are held to.
"""

import argparse
import ast
import importlib
import inspect
import json
from pathlib import Path


def parameters(function):
    """A name each, with `=` if it may be left out, and `*` in front if it is keyword-only."""
    marks = {"KEYWORD_ONLY": "*", "VAR_POSITIONAL": "...", "VAR_KEYWORD": "**"}
    try:
        found = inspect.signature(function).parameters.values()
    except (TypeError, ValueError):
        return None
    return [
        marks.get(each.kind.name, "") + each.name + ("" if each.default is each.empty else "=")
        for each in found
    ]


def flags(command):
    parser = argparse.ArgumentParser()
    importlib.import_module(f"robotd.cli.{command.replace('-', '_')}").add_arguments(parser)
    return [flag for action in parser._actions for flag in action.option_strings or [action.dest]]


def _defined(body):
    for node in body:
        if isinstance(node, ast.FunctionDef | ast.ClassDef):
            yield node.name, node
        elif isinstance(node, ast.Assign | ast.AnnAssign):
            for target in getattr(node, "targets", None) or [node.target]:
                yield from ((n.id, node) for n in ast.walk(target) if isinstance(n, ast.Name))


def _names(owner, body, prefix=""):
    for name, node in _defined(body):
        if not name.startswith("_") and hasattr(owner, name):
            value = getattr(owner, name)
            defined = isinstance(node, ast.FunctionDef | ast.ClassDef)
            yield prefix + name, parameters(value) if defined else None
            if isinstance(node, ast.ClassDef):
                yield from _names(value, node.body, f"{name}.")


def main():
    from robotd.cli.main import COMMANDS
    from robotd.settings.catalog import KEYS

    lines = {"keys": list(KEYS), "flags": {command: flags(command) for command in COMMANDS}}
    for path in sorted(Path("robotd").rglob("*.py")):
        name = ".".join(path.with_suffix("").parts).removesuffix(".__init__")
        if not name.endswith("__main__"):
            module = importlib.import_module(name)
            exported = dict.fromkeys(getattr(module, "__all__", ()))
            lines[name] = exported | dict(_names(module, ast.parse(path.read_text()).body))
    rows = (f"{json.dumps(key)}: {json.dumps(value)}" for key, value in lines.items())
    print("{\n" + ",\n".join(rows) + "\n}")


if __name__ == "__main__":
    main()
