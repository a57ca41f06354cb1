"""Writes mappings and lists as YAML and JSON."""

import json
import textwrap
from collections.abc import Mapping, Sequence
from typing import Any

import yaml

from lleap.model.errors import printable

_WIDTH = 110
_UNFOLDED = 2**30


class _OneLine(dict[Any, Any]):
    """Written in braces."""


class _Dumper(getattr(yaml, "CSafeDumper", yaml.SafeDumper)):  # type: ignore[misc]
    def ignore_aliases(self, _: object) -> bool:
        return True


_Dumper.add_representer(_OneLine, lambda dumper, held: dumper.represent_mapping("tag:yaml.org,2002:map", held, True))
_Dumper.add_representer(list, lambda dumper, held: dumper.represent_sequence("tag:yaml.org,2002:seq", held, True))
_Dumper.add_representer(
    str,
    lambda dumper, text: dumper.represent_scalar("tag:yaml.org,2002:str", text, None if text.isprintable() else '"'),
)


def flow_text(value: Mapping[str, Any]) -> str:
    """On one line, in braces."""
    return _dumped(_OneLine(value), _UNFOLDED).strip()


def yaml_text(model: Mapping[str, Any], comments: Mapping[str, Sequence[str]]) -> str:
    """`comments` go above the keys that they are filed under. An entry of a section takes one line if it fits."""
    pieces: list[str] = []
    for key, held in model.items():
        if isinstance(held, Mapping):
            held = {name: _laid_out(name, entry) for name, entry in held.items()}
        lines = [line for comment in comments.get(key, ()) for line in textwrap.wrap(printable(comment), _WIDTH)]
        if lines and pieces:
            pieces.append("\n")
        pieces += [*(f"# {line}\n" for line in lines), _dumped({key: held}, _WIDTH + 10)]
    return "".join(pieces)


def json_text(model: Mapping[str, Any]) -> str:
    text = json.dumps(model, indent=2, ensure_ascii=False)
    return (text if text.replace("\n", "").isprintable() else json.dumps(model, indent=2)) + "\n"


def _laid_out(name: str, entry: Any) -> Any:
    if not isinstance(entry, Mapping):
        return entry
    if len(name) + len(str(entry).replace("'", "")) <= _WIDTH:
        return _OneLine(entry)
    return {field: _OneLine(held) if isinstance(held, Mapping) else held for field, held in entry.items()}


def _dumped(held: Mapping[str, Any], width: int) -> str:
    return str(yaml.dump(held, Dumper=_Dumper, sort_keys=False, allow_unicode=True, width=width))
