"""A distribution in a cell: `triangular(12, 15, 30)`, `normal(10, 2)`, `discrete(5: 3, 9: 1)`."""

import re
from collections.abc import Callable, Mapping
from typing import Any

from lleap.formats.emitting import flow_text
from lleap.formats.syntax import yaml_events
from lleap.formats.tables.cells import CellError
from lleap.formats.text import UnreadableError
from lleap.formats.tree import Tree
from lleap.model.errors import shown, suggestion
from lleap.model.laws import FORMS
from lleap.model.reading import Bare

_CALL = re.compile(r"([A-Za-z]+)\s*\((.*)\)", re.DOTALL)
_SPREAD = ("mean", "sd")


def is_expression(text: str) -> bool:
    return text.startswith("{") or bool(_CALL.fullmatch(text))


def read_expression(text: str, read_number: Callable[[str, bool], float | str]) -> Any:
    """Parse to what YAML would give. `read_number` is also told whether commas divide the arguments."""
    if not (call := _CALL.fullmatch(text)):
        return _read_flow(text)
    kind, inside = call[1].lower(), call[2].strip()
    if kind not in FORMS:
        raise CellError(f"{shown(call[1])} is not a distribution. {suggestion(kind, FORMS)}")
    by_commas = ";" not in inside and FORMS[kind] != "mean"
    separator = (r",\s" if re.search(r",\s", inside) else ",") if by_commas else ";"
    pieces = [piece.strip() for piece in re.split(separator, inside)]
    if "=" in inside or (kind == "discrete"):
        pairs = [re.split(r"\s*[=:]\s*", piece, maxsplit=1) for piece in pieces]
        if min(map(len, pairs)) < 2 or len(dict(pairs)) < len(pairs):
            raise CellError(_how_to_write(text, kind))
        if "=" in inside and kind in ("discrete", "empirical"):
            return {kind: {key: Bare(entry) for key, entry in pairs}}
        read_key: Callable[[str], object] = (lambda key: read_number(key, by_commas)) if kind == "discrete" else str
        return {kind: {read_key(key): read_number(entry, by_commas) for key, entry in pairs}}
    if kind != "empirical" and len(pieces) != FORMS[kind].count(",") + 1:
        raise CellError(_how_to_write(text, kind))
    numbers = [read_number(piece, by_commas or "," not in piece) for piece in pieces]
    if FORMS[kind].startswith("{"):
        return {kind: dict(zip(_SPREAD, numbers, strict=True))}
    return {kind: numbers[0] if FORMS[kind] == "mean" else numbers}


def expression_for(value: Mapping[str, Any]) -> str:
    """A distribution's text. In braces if it is a history, or has a name that a comma or bracket would cut."""
    kind, body = next(iter(value.items()))
    if kind not in FORMS or (kind == "empirical" and isinstance(body, Mapping)):
        return flow_text(value)
    entries = list(body.items()) if isinstance(body, Mapping) else [(each,) for each in _listed(body)]
    names = [each for entry in entries for each in entry if isinstance(each, str) and each not in _SPREAD]
    if not all(re.fullmatch(r"\$\w+", name, re.ASCII) for name in names):
        return flow_text(value)
    pieces = [": ".join(str(each) for each in entry[entry[0] in _SPREAD :]) for entry in entries]
    return f"{kind}({', '.join(pieces)})"


def _listed(body: Any) -> list[Any]:
    return body if isinstance(body, list) else [body]


def _read_flow(text: str) -> Any:
    try:
        tree = Tree(yaml_events(text))
    except UnreadableError as error:
        raise CellError(error.problem) from None
    if tree.repeats:
        raise CellError(tree.repeats[0][0].sentence("the cell"))
    return tree.root


def _how_to_write(text: str, kind: str) -> str:
    arguments = "mean, sd" if "sd" in FORMS[kind] else FORMS[kind].strip("[]{}")
    return f"{shown(text)} cannot be read. Write {kind}({arguments}), with semicolons if numbers have decimal commas."
