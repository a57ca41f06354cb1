"""A model's YAML or JSON, with the line that each value came from."""

import re
from collections.abc import Sequence
from contextlib import suppress
from typing import Any

from lleap.formats.limits import MOST_ENTRIES, too_many
from lleap.formats.syntax import Events, json_events, yaml_events
from lleap.formats.text import UnreadableError
from lleap.formats.tree import Tree
from lleap.model.errors import MOST_FAULTS, Fault, ModelError, one_per_line


class Document:
    """A YAML or JSON file, parsed into `root` for `Model`. `told` gives faults their lines."""

    def __init__(self, name: str, text: str) -> None:
        if sum(map(text.count, (",", ":", "- "))) > MOST_ENTRIES:
            raise UnreadableError(too_many("entries", MOST_ENTRIES))
        self._name = name
        self._tree = Tree(_events(name, text))
        self.root: Any = self._tree.root
        self.has_notes = bool(re.search(r"(^|\s)#", text)) or '"$comment"' in text
        if self.root is None:
            raise UnreadableError('the file is empty. A model needs at least "horizon" and "parts".')
        if self._tree.repeats:
            raise ModelError(one_per_line(self._in_order(self._tree.repeats)))

    def told(self, faults: Sequence[Fault]) -> list[str]:
        return self._in_order([(fault, self._tree.line_of(fault)) for fault in faults])

    def _in_order(self, faults: list[tuple[Fault, int]]) -> list[str]:
        # The first faults are the ones with suggestions, so they are the ones to show.
        faults = sorted(faults[:MOST_FAULTS], key=lambda pair: pair[1]) + faults[MOST_FAULTS:]
        return [f"{self._name}, line {line}: {fault.sentence()}" for fault, line in faults]


def _events(name: str, text: str) -> Events:
    if not text.strip():
        return iter(())
    if name.lower().endswith(".json"):
        return json_events(text)
    if text.lstrip().startswith("{"):  # Not all JSON is YAML 1.1, and a pipe has no suffix to go by.
        with suppress(UnreadableError):
            return json_events(text)
    return yaml_events(text)
