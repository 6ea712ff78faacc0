"""YAML as a tree of raw text with its places, built from PyYAML's events within fixed limits.

PyYAML only parses here. Its resolver and constructors, which read `017` as 15, drop duplicate
keys and raise stray exceptions, never run.
"""

import re
from dataclasses import dataclass, field
from typing import Any, Literal

from robotd.settings.text.pyyaml import errors, events, parse
from robotd.settings.text.scalars import quote
from robotd.settings.text.source import LINE_BREAK

MAX_DEPTH = 8
MAX_ALIASES = 20
MAX_NODES = 2000

_SPACES = "\xa0\u2007\u2009\u202f\u3000\x0c\x1a"  # from web pages, and DOS's end-of-file mark
_UNPRINTABLE = re.compile("[\x00-\x08\x0b\x0e-\x1f\x7f-\x84\x86-\x9f\ud800-\udfff\ufffe\uffff]")
_CP1252 = {0xDC00 + byte: bytes([byte]).decode("cp1252", "replace") for byte in range(128, 256)}
_BLANKS = re.compile(r"[ \t]+")
_TOP_KEY = re.compile(r"(\s*)([A-Za-z_]\w*)\s*:")


@dataclass
class Node:
    kind: Literal["scalar", "mapping", "list"]
    start: int
    end: int
    text: str = ""
    flow: bool = False
    alias: bool = False  # written here as `*name`, so the content lies elsewhere
    pairs: list[tuple["Node", "Node"]] = field(default_factory=list)
    items: list["Node"] = field(default_factory=list)

    @property
    def is_null(self) -> bool:
        return self.kind == "scalar" and self.text.lower() in ("", "~", "null")


class YamlError(Exception):
    def __init__(self, index: int, message: str) -> None:
        super().__init__(message)
        self.index = index


def tidy(text: str) -> str:
    """Swap out what looks harmless in an editor but stops PyYAML. Every place stays the same."""
    text = text.translate(_CP1252).translate(dict.fromkeys(map(ord, _SPACES), " "))
    text = _UNPRINTABLE.sub("\ufffd", text)

    def spaces_if_trailing(blanks: re.Match[str]) -> str:
        trailing = text[blanks.end() : blanks.end() + 1] in ("", "\r", "\n", "#")
        return " " * len(blanks[0]) if trailing else blanks[0]

    return _BLANKS.sub(spaces_if_trailing, text) if "\t" in text else text


def key_at(text: str, index: int) -> str:
    """The dotted key that a place seems to be under, judged by indentation alone."""
    lines = LINE_BREAK.split(text[:index])
    lines[-1] += LINE_BREAK.split(text[index:], maxsplit=1)[0]
    names: list[str] = []
    depth = len(text) * 8
    for line in reversed(lines):
        if (found := _TOP_KEY.match(line)) and len(found[1].expandtabs()) < depth:
            depth = len(found[1].expandtabs())
            names.insert(0, found[2][:40])
    return ".".join(names[:MAX_DEPTH])


class _Builder:
    def __init__(self, text: str) -> None:
        self._text = text
        self._events = parse(text)
        self._anchors: dict[str, Node] = {}
        self._aliases = self._nodes = 0

    def document(self) -> Node | None:
        root = None
        for event in self._events:
            if isinstance(event, events.DocumentStartEvent):
                node = self._node(next(self._events), 0)
                if root is None or (root.is_null and not node.is_null):
                    root = node
                elif not node.is_null:
                    raise YamlError(
                        event.start_mark.index if event.start_mark else node.start,
                        "a second YAML document starts here. Remove the `---`, and keep each "
                        "section once.",
                    )
        return root

    def _node(self, event: Any, depth: int) -> Node:
        start, end = event.start_mark.index, event.end_mark.index
        self._nodes += 1
        if self._nodes > MAX_NODES:
            raise YamlError(
                start,
                f"more than the limit of {MAX_NODES} keys and values. Is this the right file?",
            )
        if isinstance(event, events.AliasEvent):
            return self._alias(event.anchor or "", start, end)
        if event.tag is not None:
            raise YamlError(start, "YAML tags (`!...`) are not used. Write the value alone.")
        if isinstance(event, events.ScalarEvent):
            node = Node("scalar", start, end, event.value)
        elif depth >= MAX_DEPTH:
            raise YamlError(
                start, f"nested past the limit of {MAX_DEPTH} levels. Check brackets and indents."
            )
        else:
            node = self._collection(event, depth + 1)
        if event.anchor:
            self._anchors[event.anchor] = node  # only when whole, so no cycle can form
        return node

    def _alias(self, name: str, start: int, end: int) -> Node:
        self._aliases += 1
        if self._aliases > MAX_ALIASES:
            raise YamlError(
                start, f"more than the limit of {MAX_ALIASES} aliases. Write the values out."
            )
        if (target := self._anchors.get(name)) is None:
            raise YamlError(
                start, f"the alias {quote(name)} names nothing above it. Write the value out."
            )
        return Node(target.kind, start, end, target.text, False, True, target.pairs, target.items)

    def _collection(self, opening: Any, depth: int) -> Node:
        inside = []
        while not isinstance(event := next(self._events), events.CollectionEndEvent):
            inside.append(self._node(event, depth))
        start, flow = opening.start_mark.index, bool(opening.flow_style)
        # A block's end event lies at the next key, past any comments between.
        end = event.end_mark.index if flow and event.end_mark else inside[-1].end
        if isinstance(opening, events.SequenceStartEvent):
            return Node("list", start, end, flow=flow, items=inside)
        node = Node("mapping", start, end, flow=flow)
        for key, value in zip(inside[::2], inside[1::2], strict=True):
            if flow and node.pairs and self._is_fraction(node.pairs[-1][1], key, value):
                node.pairs[-1][1].text += f",{key.text}"
                node.pairs[-1][1].end = key.end
            else:
                node.pairs.append((key, value))
        return node

    def _is_fraction(self, before: Node, key: Node, value: Node) -> bool:
        """YAML splits `{kp: 0,5}` into `kp: 0` and a key `5`."""
        return (
            before.text[-1:].isdigit()
            and key.text[:1].isdigit()
            and value.is_null
            and self._text[before.end : key.start] == ","
        )


def _explain(error: Any, text: str) -> YamlError:
    index = error.problem_mark.index if error.problem_mark else 0
    opened = error.context_mark.index if error.context_mark else index
    problem, context = error.problem or "", error.context or ""
    if text[index : index + 1] == "\t":
        return YamlError(index, "a tab, which YAML does not allow. Use spaces.")
    if text.startswith("```", index):
        return YamlError(index, "a Markdown code fence was pasted in. Delete the ``` lines.")
    if "quoted scalar" in context:
        return YamlError(opened, "this quoted text is broken. Close the quote, or remove it.")
    if "flow" in context:
        return YamlError(
            opened, "brackets are left open, or a comma is missing. Write `{a: 1, b: 2}`."
        )
    if "simple key" in context:
        return YamlError(opened, "this is not `key: value`. Put a colon and a space after the key.")
    if "mapping values" in problem:
        # The colon that YAML trips on is a line too late when the one before it lacks its space.
        lines = [line for line in LINE_BREAK.split(text[:index])[:-1] if line.strip()]
        if lines and re.fullmatch(r"\s*\w+(:[^\s#]|\s*=|\s+[^\s:#]|\s*$).*", lines[-1]):
            return YamlError(
                text.rindex(lines[-1], 0, index),
                "this is not `key: value`. Put a colon and a space after the key.",
            )
        return YamlError(
            index, "a key cannot start here. Write one a line, lined up with its neighbours."
        )
    if "block" in context:
        return YamlError(
            index, "this line does not fit here. Line it up with the other keys of its section."
        )
    return YamlError(index, f"not valid YAML ({problem[:80]}). Write `key: value`.")


def build(text: str) -> Node | None:
    """The tree of tidied text; None where there are only comments."""
    try:
        return _Builder(text).document()
    except errors.MarkedYAMLError as error:
        raise _explain(error, text) from None
    except (ValueError, OverflowError):
        # PyYAML's scanner passes an escape such as "\UFFFFFFFF" to chr() unchecked.
        raise YamlError(max(text.find("\\U"), 0), "not valid YAML. Write `key: value`.") from None
