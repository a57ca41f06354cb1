"""Short hashes that change when a model, a hook or lleap itself does."""

import dis
import hashlib
from collections.abc import Iterator, Mapping
from contextlib import suppress
from functools import cache, partial
from pathlib import Path
from types import CodeType, FunctionType, MethodType
from typing import Any

import numpy as np

from lleap.formats.checkpoint_file import digest
from lleap.model.frozen import Frozen, bearing_defaults
from lleap.model.model import Model
from lleap.model.timing import A_MONDAY, unit_of

_SHORT = 16  # hexadecimal digits


def model_fingerprints(model: Model) -> dict[str, str]:
    """One for each section of a settled model. Checkpoints store them, so they must never change."""
    found = {name: value_fingerprint(getattr(model, name)) for name in _given(model)}
    if model.calendars or any(demand.forecast for demand in model.demands.values()):
        # Elsewhere these two are labels, as dates and units have been turned into times.
        found["start_date"] = value_fingerprint((model.start_date or A_MONDAY).isoformat())
        found["time_unit"] = value_fingerprint(unit_of(model.time_unit))
    return found


def value_fingerprint(held: object) -> str:
    return digest(_canonical(held))[:_SHORT]


def function_fingerprint(function: object) -> str:
    """Hash its code, and the constants and helpers that it names. The hash depends on the Python version."""
    return digest(_behaviour(function, set()))[:_SHORT]


@cache
def code_fingerprint() -> str:
    """Hash lleap's source, ignoring line endings."""
    package = Path(__file__).parents[1]
    files = sorted(package.glob("**/*.py"), key=lambda file: file.parts)
    return hashlib.sha256(b"".join(file.read_bytes().replace(b"\r", b"") for file in files)).hexdigest()[:_SHORT]


def _given(owner: Frozen) -> list[str]:
    """The fields to hash. Labels and defaults are left out, so spelling one out or adding a field changes nothing."""
    return [name for name, default in bearing_defaults(type(owner)).items() if getattr(owner, name) != default]


def _canonical(held: object) -> Any:
    if isinstance(held, Frozen):
        return {name: _canonical(getattr(held, name)) for name in _given(held)}
    if isinstance(held, Mapping):
        return [[key, _canonical(entry)] for key, entry in held.items()]  # a list, as their order breaks ties
    return [_canonical(item) for item in held] if isinstance(held, tuple) else held


def _behaviour(held: object, seen: set[object]) -> Any:
    """What can be changed in place is known only by its type, as a hook may use it to count or to cache."""
    if held is None or isinstance(held, str | bytes | int | float | np.number):
        return str(held)
    if isinstance(held, tuple):
        return [_behaviour(item, seen) for item in held]
    if isinstance(held, frozenset):
        return sorted(digest(_behaviour(item, set(seen))) for item in held)
    if isinstance(held, partial):
        return _behaviour((held.func, held.args, tuple(sorted(held.keywords.items()))), seen)
    if isinstance(held, MethodType):
        return _behaviour(held.__func__, seen)
    if isinstance(held, CodeType):
        return _behaviour((held.co_code, held.co_consts, held.co_names), seen)
    if isinstance(held, FunctionType) and held not in seen:
        seen.add(held)
        defaults = (held.__defaults__, tuple((held.__kwdefaults__ or {}).items()))
        return _behaviour((held.__code__, defaults, _named_outside(held)), seen)
    return type(held).__name__


def _named_outside(function: FunctionType) -> tuple[object, ...]:
    """The globals and enclosed values that it reads and never sets.

    Functions of other modules are left out, or the upgrade of a library would pass for another hook.
    """
    steps = list(_instructions(function.__code__))
    named = {step.argval: function.__globals__.get(step.argval) for step in steps if step.opname == "LOAD_GLOBAL"}
    for name, cell in zip(function.__code__.co_freevars, function.__closure__ or (), strict=True):
        with suppress(ValueError):  # not yet assigned
            named[name] = cell.cell_contents
    assigned = {step.argval for step in steps if step.opname in ("STORE_GLOBAL", "STORE_DEREF")}
    return tuple(
        held
        for name, held in named.items()
        if name not in assigned and not (isinstance(held, FunctionType) and held.__module__ != function.__module__)
    )


def _instructions(code: CodeType) -> Iterator[dis.Instruction]:
    yield from dis.get_instructions(code)
    for inner in code.co_consts:
        if isinstance(inner, CodeType):
            yield from _instructions(inner)
