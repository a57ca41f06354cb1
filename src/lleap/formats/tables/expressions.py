"""A distribution in a cell: `triangular(12, 15, 30)`, `normal(10, 2)`, `poisson(6, shift=1)`; or `calc($s + $gap)`."""

import re
from collections.abc import Callable, Mapping
from typing import Any

from lleap.formats.emitting import flow_text
from lleap.formats.syntax import yaml_events
from lleap.formats.tables.cells import CellError
from lleap.formats.text import UnreadableError
from lleap.formats.tree import Tree
from lleap.model.errors import shown, suggestion
from lleap.model.laws import ARGUMENT_KEYS, FORMS
from lleap.model.reading import Bare

_CALL = re.compile(r"([A-Za-z][A-Za-z_]*|(?i:negative binomial))\s*\((.*)\)", re.DOTALL)
_SHIFT = re.compile(r"[,;]\s*shift\s*[=:]", re.IGNORECASE)


def is_expression(text: str) -> bool:
    return text.startswith("{") or bool(_CALL.fullmatch(text))


def read_expression(text: str, read_number: Callable[[str, bool], float | str]) -> Any:
    """Parse to what YAML would give. `read_number` is also told whether commas divide the arguments."""
    if not (call := _CALL.fullmatch(text)):
        return _read_flow(text)
    kind, inside = call[1].lower().replace(" ", "_"), call[2].strip()
    if kind == "calc":
        return f"calc({inside})"  # as text, it may be a key too
    if kind not in FORMS:
        raise CellError(f"{shown(call[1])} is not a distribution. {suggestion(kind, [*FORMS, 'calc'])}")
    if "calc(" in inside:
        raise CellError(f'{shown(text)} has a calc within it. Write that in braces: {{poisson: {{calc: "2 * $a"}}}}.')
    inside, *shift = (piece.strip() for piece in _SHIFT.split(inside, maxsplit=1))
    law = _read_law(text, kind, inside, read_number)
    return law | {"shift": read_number(shift[0], "," not in shift[0])} if shift else law


def _read_law(text: str, kind: str, inside: str, read_number: Callable[[str, bool], float | str]) -> dict[str, Any]:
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
        return {kind: dict(zip(ARGUMENT_KEYS[kind], numbers, strict=True))}
    return {kind: numbers[0] if FORMS[kind] == "mean" else numbers}


def expression_for(value: Mapping[str, Any]) -> str:
    """A distribution's text. In braces if it is a history, or has a name that a comma or bracket would cut."""
    kind, body = next(iter(value.items()))
    if kind == "calc" and body.isprintable():
        return f"calc({body})"
    if kind not in FORMS or (kind == "empirical" and isinstance(body, Mapping)):
        return flow_text(value)
    numbers = list(body.values()) if kind in ARGUMENT_KEYS else body if isinstance(body, list) else [body]
    entries = list(body.items()) if kind == "discrete" else [(each,) for each in numbers]
    if not all(_fits_a_call(each) for entry in (*entries, [value.get("shift", 0)]) for each in entry):
        return flow_text(value)
    return _call_text(kind, ", ".join(": ".join(map(str, entry)) for entry in entries), value.get("shift"))


def expression_with_sample(value: Mapping[str, Any], sample: int) -> str:
    """For a distribution whose values are in the table of samples."""
    kind = next(iter(value))
    if _fits_a_call(value.get("shift")):
        return _call_text(kind, f"sample={sample}", value.get("shift"))
    return flow_text({**value, kind: {"sample": sample}})


def _call_text(kind: str, inside: str, shift: object) -> str:
    return f"{kind}({inside}, shift={shift})" if shift else f"{kind}({inside})"


def _fits_a_call(number: object) -> bool:
    return (
        bool(re.fullmatch(r"\$\w+", number, re.ASCII)) if isinstance(number, str) else not isinstance(number, Mapping)
    )


def _read_flow(text: str) -> Any:
    try:
        tree = Tree(yaml_events(text))
    except UnreadableError as error:
        raise CellError(error.problem) from None
    if tree.repeats:
        raise CellError(tree.repeats[0][0].sentence("the cell"))
    return tree.root


def _how_to_write(text: str, kind: str) -> str:
    arguments = ", ".join(ARGUMENT_KEYS.get(kind, ())) or FORMS[kind].strip("[]{}")
    return f"{shown(text)} cannot be read. Write {kind}({arguments}), with semicolons if numbers have decimal commas."
