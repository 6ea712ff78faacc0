"""Puts one value into YAML text, and leaves every other character where it was."""

import json
import re

from robotd.settings.catalog import Key
from robotd.settings.text import tree
from robotd.settings.text.scalars import BadValueError, read_value, write_value
from robotd.settings.text.source import LINE_BREAK
from robotd.settings.text.tree import Node

_ANCHOR = re.compile(r"&[\w-]+")
_GAP_BEFORE_COMMENT = re.compile(r" {2,}(?=#)")
_COMMENT_LINE = re.compile(r"(?:\r\n|\r|\n)( +)#[^\r\n]*")
_ENDS_A_FLOW_LINE = re.compile(r" *(,?) *(#.*)?")


class _Splice:
    def __init__(self, text: str, key: Key, value: object) -> None:
        self._text, self._tidy = text, tree.tidy(text)
        self._key, self._value = key, value
        self._root = root = tree.build(self._tidy)
        self._newline = found[0] if (found := LINE_BREAK.search(text)) else "\n"
        pairs = root.pairs if root else []
        # What `robotd check --json` printed stays JSON.
        self._json = bool(root and root.flow and pairs and text[pairs[0][0].start] == '"')
        steps = (
            self._column(inner.pairs[0][0].start) - self._column(outer.start)
            for outer, inner in pairs
            if inner.pairs and not (inner.flow or inner.alias)
        )
        self._step = next(steps, 2)

    def result(self) -> str:
        words = self._key.name.split(".")
        if self._root is not None and self._root.kind == "mapping":
            return self._into(self._root, words)
        end = len(self._text)
        start, end = (self._root.start, self._root.end) if self._root else (end, end)
        lines = self._block(words, 0) + self._newline
        return self._replace(start, end, lines if self._column(start) else lines.lstrip())

    def _into(self, mapping: Node, words: list[str]) -> str:
        found = next((pair for pair in mapping.pairs if pair[0].text == words[0]), None)
        if found is None:
            add = self._add_to_flow if mapping.flow else self._add_to_block
            return add(mapping, words)
        name, node = found
        if len(words) == 1:
            return self._text if self._holds_value(node) else self._set(name, node, self._scalar())
        if node.alias and node.kind == "mapping":
            alias = self._text[node.start : node.end]
            return self._set(name, node, f"{{<<: {alias}, {self._flow(words[1:])}}}")
        if node.kind == "mapping":
            return self._into(node, words[1:])
        if mapping.flow:
            return self._set(name, node, f"{{{self._flow(words[1:])}}}")
        end = self._line_end(node.end)
        lines = self._block(words[1:], self._column(name.start) + self._step)
        without_null = len(self._tidy[: node.start].rstrip(" "))
        return self._replace(without_null, end, self._text[node.end : end] + lines)

    def _holds_value(self, node: Node) -> bool:
        try:
            return (
                node.kind == "scalar"
                and not node.alias
                and read_value(self._key, node.text) == self._value
            )
        except BadValueError:
            return False

    def _set(self, name: Node, node: Node, new: str) -> str:
        start, end = node.start, self._content_end(node)
        if start == end or (node.items and not (node.flow or node.alias)):  # or `- item` lines
            start, new = name.end, f": {new}"
        elif anchor := _ANCHOR.match(self._tidy, start):
            new = f"{anchor[0]} {new}"
        if gap := _GAP_BEFORE_COMMENT.match(self._text, end):
            # Comments that stand in a column stay in it.
            new, end = f"{new}  ".ljust(gap.end() - start), gap.end()
        return self._replace(start, end, new)

    def _add_to_block(self, mapping: Node, words: list[str]) -> str:
        indent = self._column(mapping.pairs[0][0].start)
        end = self._line_end(self._content_end(mapping))
        while (comment := _COMMENT_LINE.match(self._tidy, end)) and len(comment[1]) >= indent:
            end = comment.end()
        return self._replace(end, end, self._block(words, indent))

    def _add_to_flow(self, mapping: Node, words: list[str]) -> str:
        entry = self._flow(words)
        if not mapping.pairs:
            inside = self._tidy.index("{", mapping.start) + 1
            return self._replace(inside, inside, entry)
        name, last = mapping.pairs[-1]
        end = self._line_end(last.end)
        if rest := _ENDS_A_FLOW_LINE.fullmatch(self._tidy, last.end, end):
            ending = ("" if rest[1] else ",") + self._text[last.end : end]
            line = self._newline + " " * self._column(name.start) + entry + rest[1]
            return self._replace(last.end, end, ending + line)
        # YAML needs a space after a colon that has no value.
        comma = " ," if last.start == last.end else ","
        return self._replace(last.end, last.end, f"{comma} {entry}")

    def _scalar(self) -> str:
        if self._json and not isinstance(self._value, float):
            return json.dumps(self._value)
        return write_value(self._key, self._value)

    def _flow(self, words: list[str]) -> str:
        name = json.dumps(words[0]) if self._json else words[0]
        return f"{name}: " + (f"{{{self._flow(words[1:])}}}" if words[1:] else self._scalar())

    def _block(self, words: list[str], indent: int) -> str:
        lines = (
            f"{self._newline}{' ' * (indent + depth * self._step)}{word}:"
            for depth, word in enumerate(words)
        )
        return f"{''.join(lines)} {self._scalar()}"

    def _replace(self, start: int, end: int, new: str) -> str:
        return self._text[:start] + new + self._text[end:]

    def _content_end(self, node: Node) -> int:
        """A `|` or `>` scalar ends past its line break."""
        return max(node.start, len(self._tidy[: node.end].rstrip()))

    def _column(self, index: int) -> int:
        return index - max(self._text.rfind(mark, 0, index) for mark in "\r\n") - 1

    def _line_end(self, index: int) -> int:
        found = LINE_BREAK.search(self._text, index)
        return found.start() if found else len(self._text)


def put(text: str, key: Key, value: object) -> str:
    """The text of a valid settings file, with this key set or added."""
    return _Splice(text, key, value).result()
