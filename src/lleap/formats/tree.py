"""Mappings and lists that remember their lines, built from a parser's events.

Nothing here gives a scalar a type, so YAML 1.1 cannot take `NO` for false or `010` for 8.
"""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

import yaml

from lleap.formats.limits import MOST_ARCS, MOST_PARTS, too_many
from lleap.formats.text import UnreadableError
from lleap.model.errors import Fault, Place, shown
from lleap.model.reading import Bare

_DEEPEST = 32
_MOST_REPEATED = 1_000_000
_MERGE = "\0<<"  # unlike "<<" in quotes, which is a name


class Entries(dict[str, Any]):
    def __init__(self) -> None:
        self.lines: dict[str, int] = {}


class ListNode(list[Any]):
    def __init__(self) -> None:
        self.lines: list[int] = []


@dataclass
class _Open:
    """A mapping or a list whose end has not come yet."""

    node: Entries | ListNode
    line: int
    anchor: str | None = None
    size: int = 1
    """The values in it, with every alias written out."""
    key: str | None = None
    key_line: int = 0


class Tree:
    """A parsed document. `root` is None if it is empty, and `repeats` has the keys given twice, with lines."""

    def __init__(self, events: Iterable[tuple[yaml.Event, int]]) -> None:
        documents = ListNode()
        self.repeats: list[tuple[Fault, int]] = []
        self._open = [_Open(documents, 1)]
        self._anchors: dict[str, tuple[Any, int]] = {}
        self._repeated = self._arcs = 0
        for event, line in events:
            self._take(event, line)
        filled = [(root, line) for root, line in zip(documents, documents.lines, strict=True) if root != ""]
        if len(filled) > 1:
            raise UnreadableError("a second document begins here. Keep one model in a file.", filled[1][1])
        self.root: Any
        self.root, self._line = filled[0] if filled else (None, 1)

    def line_of(self, fault: Fault) -> int:
        """The line of the fault's place, or of as much of the way there as the file has."""
        node: Any = self.root
        line = self._line
        for step in (*fault.place, fault.key):
            if step not in (node.lines if isinstance(node, Entries) else _indices(node)):
                break
            node, line = node.get(step) if hasattr(node, "get") else node[step], node.lines[step]
        return line

    def _take(self, event: yaml.Event, line: int) -> None:
        if tag := getattr(event, "tag", None):
            tag = tag.replace("tag:yaml.org,2002:", "!!")
            raise UnreadableError(f"{shown(tag)} is a YAML tag, and a model takes none. Remove it.", line)
        if isinstance(event, yaml.ScalarEvent):
            self._add(event.value if event.style else Bare(event.value), 1, line, event.anchor)
        elif isinstance(event, yaml.CollectionStartEvent):
            if len(self._open) > _DEEPEST:
                raise UnreadableError(too_deep(), line)
            node = Entries() if isinstance(event, yaml.MappingStartEvent) else ListNode()
            self._open.append(_Open(node, line, event.anchor))
        elif isinstance(event, yaml.CollectionEndEvent):
            done = self._open.pop()
            self._add(_merged(done.node), done.size, done.line, done.anchor)
        elif isinstance(event, yaml.AliasEvent):
            self._add(*self._aliased(str(event.anchor), line), line, None)

    def _aliased(self, anchor: str, line: int) -> tuple[Any, int]:
        if anchor not in self._anchors:
            raise UnreadableError(f"*{anchor} refers to nothing. Give &{anchor} to a value that ends above.", line)
        self._repeated += self._anchors[anchor][1]
        if self._repeated > _MOST_REPEATED:
            problem = f"aliases repeat more than {_MOST_REPEATED:,} values by here. Use fewer, or smaller ones."
            raise UnreadableError(problem, line)
        return self._anchors[anchor]

    def _add(self, value: Any, size: int, line: int, anchor: str | None) -> None:
        if anchor is not None:
            self._anchors[anchor] = value, size
        parent = self._open[-1]
        parent.size += size
        if isinstance(parent.node, ListNode):
            parent.node.append(value)
            parent.node.lines.append(line)
        elif parent.key is None:
            parent.key, parent.key_line = self._key(parent.node, value, line), line
        else:
            parent.node[parent.key], parent.node.lines[parent.key] = value, parent.key_line
            parent.key = None
            self._count(parent.node)

    def _count(self, grown: Entries) -> None:
        """Refuse too large a network before the rest of it is read."""
        depth, holder = len(self._open), self._open[-2].key
        if depth == 3 and holder == "parts" and len(grown) > MOST_PARTS:
            raise UnreadableError(too_many("parts", MOST_PARTS))
        if depth == 5 and holder == "inputs":
            self._arcs += 1
            if self._arcs > MOST_ARCS:
                raise UnreadableError(too_many("arcs", MOST_ARCS))

    def _key(self, mapping: Entries, key: object, line: int) -> str:
        if not isinstance(key, str):
            raise UnreadableError(f"a key is {shown(key)}. Use a plain name, and check for doubled braces.", line)
        if isinstance(key, Bare) and key == "<<":
            key = _MERGE
        if key in mapping:
            problem = f"has the key {shown(key.lstrip(chr(0)))} twice, first on line {mapping.lines[key]}. Keep one."
            self.repeats.append((Fault(self._place(), problem), line))
        return str(key)

    def _place(self) -> Place:
        return tuple(len(each.node) if each.key is None else each.key for each in self._open[1:-1])


def _indices(node: object) -> range:
    return range(len(node) if isinstance(node, ListNode) else 0)


def too_deep() -> str:
    return f"lists and mappings are nested more than {_DEEPEST} deep, which no model needs. Flatten them."


def _merged(node: Entries | ListNode) -> Entries | ListNode:
    """Apply YAML's merge key: the mapping's own keys win, then those of the first mapping merged."""
    if isinstance(node, ListNode) or _MERGE not in node:
        return node
    merged, bases = Entries(), node.pop(_MERGE)
    for base in bases if isinstance(bases, ListNode) else [bases]:
        if not isinstance(base, Entries):
            problem = f"<< merges {shown(base)}, but can merge only a mapping. Write <<: *anchor."
            raise UnreadableError(problem, node.lines[_MERGE])
        merged.update({key: value for key, value in base.items() if key not in merged})
        merged.lines = base.lines | merged.lines
    merged.update(node)
    merged.lines |= node.lines
    return merged
