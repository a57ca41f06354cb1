"""Values that change, in a cell: `cover(21, plus=5)`, `over_time(0: 70, 304: 150, repeat=365)`, `over_time(peak)`."""

import re
from collections.abc import Callable, Mapping
from typing import Any

from lleap.formats.emitting import flow_text
from lleap.formats.tables.cells import CellError
from lleap.model.errors import shown

_CALL = re.compile(r"(poisson\s*\(\s*)?(cover|over[_ ]?time)\s*\((.*)\)(?(1)\s*\))", re.IGNORECASE | re.DOTALL)
_OUTSIDE_BRACKETS = r"(?![^()]*\))"
_MOST_STEPS_IN_A_CELL = 6


def is_changing(text: str) -> bool:
    return bool(_CALL.fullmatch(text))


def read_changing(text: str, read_value: Callable[[str, bool], Any], series: Callable[[str], Any]) -> Any:
    """`read_value` is also told whether commas divide the arguments. `series` looks up a name under `over_time`."""
    call = _CALL.fullmatch(text)
    assert call is not None
    inside = call[3].strip()
    by_commas = ";" not in inside
    separator = (r",\s" if re.search(r",\s", inside) else ",") if by_commas else ";"
    pieces = [piece.strip() for piece in re.split(separator + _OUTSIDE_BRACKETS, inside)]
    if call[2].lower() == "cover":
        value = _cover(text, pieces, lambda piece: read_value(piece, by_commas))
    elif ":" in inside:
        value = _steps(text, pieces, lambda piece: read_value(piece, by_commas))
    else:
        value = series(inside)
    return {"poisson": value} if call[1] else value


def changing_text(value: Mapping[str, Any]) -> str | None:
    """None for steps that are too many or too odd for a cell."""
    steps = value.get("over_time", {})
    others = {key: number for key, number in value.items() if key != "over_time"}
    is_plain = all(isinstance(number, int | float) for number in (*steps, *steps.values(), *others.values()))
    if "cover" in others:
        plus = f", plus={others['plus']}" if "plus" in others else ""
        return f"cover({others['cover']}{plus})" if is_plain else flow_text(value)
    if not is_plain or len(steps) > _MOST_STEPS_IN_A_CELL:
        return None
    pieces = [*(f"{time}: {each}" for time, each in steps.items()), *(f"{key}={each}" for key, each in others.items())]
    return f"over_time({', '.join(pieces)})"


def _cover(text: str, pieces: list[str], read: Callable[[str], Any]) -> dict[str, Any]:
    plus = re.fullmatch(r"plus\s*[=:]\s*(.+)", pieces[-1], re.IGNORECASE)
    if len(pieces) != (2 if plus else 1):
        raise CellError(f"{shown(text)} cannot be read. Write cover(21), cover(3 weeks) or cover(21, plus=5).")
    return {"cover": read(pieces[0])} | ({"plus": read(plus[1])} if plus else {})


def _steps(text: str, pieces: list[str], read: Callable[[str], Any]) -> dict[str, Any]:
    repeat = re.fullmatch(r"repeat\s*[=:]\s*(.+)", pieces[-1], re.IGNORECASE)
    steps = {}
    for piece in pieces[:-1] if repeat else pieces:
        step = re.fullmatch(r"([^(]+):([^:(]+(?:\(.*\))?)", piece)
        if not step or isinstance(time := read(step[1].strip()), Mapping):
            example = "over_time(0: 70, 304: 150, repeat=365)"
            raise CellError(f"{shown(text)} cannot be read. Write {example}, with semicolons for decimal commas.")
        if time in steps:
            raise CellError(f"{shown(text)} has the time {step[1].strip()} twice. Keep one.")
        steps[time] = read(step[2].strip())
    return {"over_time": steps} | ({"repeat": read(repeat[1])} if repeat else {})
