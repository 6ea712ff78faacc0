"""The project keeps its shape."""

import ast
import collections
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
TREES = ("robotd", "tests", "testbed", "benchmarks")
FILES = [path for tree in TREES for path in (ROOT / tree).rglob("*.py")]


def test_no_folder_but_the_commands_holds_more_than_16_python_files():
    counts = collections.Counter(path.parent for path in FILES)
    assert {folder for folder, count in counts.items() if count > 16} <= {ROOT / "robotd/cli"}


def test_every_folder_of_the_source_says_what_belongs_in_it():
    for folder in {path.parent for path in (ROOT / "robotd").rglob("*.py")}:
        assert ast.get_docstring(ast.parse((folder / "__init__.py").read_text())), folder


@pytest.mark.parametrize(
    ("tree", "others"),
    [("tests", {"benchmarks"}), ("benchmarks", {"tests"}), ("testbed", {"tests", "benchmarks"})],
)
def test_tests_and_benchmarks_share_only_the_testbed(tree, others):
    for path in (ROOT / tree).rglob("*.py"):
        for node in ast.walk(ast.parse(path.read_text())):
            if isinstance(node, ast.Import | ast.ImportFrom):
                names = [getattr(node, "module", None) or alias.name for alias in node.names]
                assert not {name.partition(".")[0] for name in names} & others, path
