"""Readers: functions from what a user wrote, in a file or in Python, to what a field holds."""

import math
import re
from collections.abc import Callable, Iterable, Mapping, Set
from datetime import date, datetime
from decimal import Decimal
from numbers import Integral, Real
from typing import Any, NoReturn, TypeAlias, TypeGuard, TypeVar
from unicodedata import normalize

from lleap.model.arithmetic import parse
from lleap.model.calc import HELD_AS, calc_of
from lleap.model.errors import Fault, PlacedError, refusal, refuse_any, shown, suggestion

Key = TypeVar("Key")
Held = TypeVar("Held")
Reader: TypeAlias = Callable[[Any], Held]

LARGEST = 1e18  # The engines count units in 64 bits.
_MOST_IN_A_LIST = 1_000  # faults; to gather millions would take minutes
_LONGEST_CALC = 10_000  # characters
NULLS = ("~", "null", "Null", "NULL")
_DECIMAL = re.compile(r"[-+]?(\d+(_\d+)*\.?\d*|\.\d+)([eE][-+]?\d+)?", re.ASCII)
_NOT_FINITE = re.compile(r"[-+]?\.?(inf|infinity|nan)", re.IGNORECASE)
_CALC = re.compile(r"(?:\$\$)?calc\((.*)\)", re.DOTALL)
_UNPRINTABLE = re.compile(r"[\x00-\x1f\ud800-\udfff]")


class Bare(str):
    """Text that a file gave without quotes. The field decides whether `010` is a name or a number."""

    __slots__ = ()


class FrozenMap(dict[Key, Held]):
    """A mapping that cannot change. It is a `dict` for the speed of look-ups in the engines."""

    __slots__ = ()

    def _refuse(self, *_: object, **__: object) -> NoReturn:
        raise TypeError("A model cannot be changed. Build a new one.")

    __setitem__ = __delitem__ = __ior__ = clear = pop = popitem = setdefault = update = _refuse

    def __hash__(self) -> int:  # type: ignore[override]
        return hash(frozenset(self.items()))

    def __reduce__(self) -> tuple[type, tuple[dict[Key, Held]]]:
        return FrozenMap, (dict(self),)


def is_blank(written: object) -> bool:
    return written is None or (isinstance(written, Bare) and (not written or written in NULLS))


def is_list(written: object) -> bool:
    """Arrays, ranges and columns of a table count. A set does not, as it has no order."""
    ordered = isinstance(written, Iterable) and not isinstance(written, str | bytes | Mapping | Set)
    return ordered and getattr(written, "ndim", 1) == 1 and not hasattr(type(written), "model_fields")


def read_number(written: object) -> float | str:
    """A finite float, `$name` or a calc. As a key cannot be a mapping, a calc may be the text `calc(...)` too."""
    if isinstance(written, str):
        if written.startswith(("calc(", HELD_AS)) and (call := _CALC.fullmatch(written)):
            return _read_calc(call[1])
        if written.startswith("$"):
            return read_text(written)
        if not (isinstance(written, Bare) and _DECIMAL.fullmatch(written)):
            raise refusal(_not_a_number(written))
    elif isinstance(written, bool) or not isinstance(written, float | int | Real | Decimal):
        if is_written_calc(written):
            return _read_calc_mapping(written)
        raise refusal(f"is {shown(written)}, but must be a number or a $parameter.")
    number = math.inf if isinstance(written, int) and abs(written) > LARGEST else float(written)
    if not abs(number) <= LARGEST:
        raise refusal(f"is {shown(written)}, but must be finite, and at most {LARGEST:g} in size.")
    return number + 0.0  # Turns -0.0 into 0.0.


def is_written_calc(written: object) -> TypeGuard[Mapping[Any, Any]]:
    return isinstance(written, Mapping) and "calc" in written


def _read_calc_mapping(written: Mapping[Any, Any]) -> str:
    if len(written) > 1:
        raise refusal('has other keys beside "calc". Put all of its text in quotes: {calc: "max($a, 1) + 2"}.')
    text = written["calc"]
    return read_at("calc", _read_calc, str(text) if isinstance(text, float) else text)


def _read_calc(written: object) -> str:
    text = read_text(written).strip()
    if len(text) > _LONGEST_CALC:
        raise refusal(f"is over {_LONGEST_CALC:,} characters long. Make parameters of its pieces.")
    parse(text)
    return calc_of(text)


def _not_a_number(text: str) -> str:
    if text == "calc":
        return 'is "calc", not a number. As a key, write a calc as text, such as "calc($a + 1)".'
    if not text:
        return "is empty. Give a number, or leave the key out."
    if _DECIMAL.fullmatch(text):
        return f"is the text {shown(text)}, not a number. Remove the quotes."
    if _NOT_FINITE.fullmatch(text):
        return f"is {shown(text)}, but must be finite. Give a number, or leave the key out."
    if text[0].isalpha():
        return f"is {shown(text)}, not a number. Give a number, or a parameter with $ before its name."
    return f"is {shown(text)}, not a number. Write it like 1200.5: no units, commas, colons or % signs."


def read_number_key(written: object) -> float | str:
    """Read a number that is a key. It may be quoted, as all JSON keys are."""
    return read_number(Bare(written) if isinstance(written, str) else written)


def read_text(written: object) -> str:
    """Read text in Unicode NFC, so that accents compare equal however they were typed."""
    if isinstance(written, bool) or not isinstance(written, str | Integral):
        raise refusal(f"is {shown(written)}, but must be text.")
    return normalize("NFC", str(written))


def read_label(written: object) -> str:
    """Text that is only ever shown, made fit to print on one line."""
    return "" if is_blank(written) else _UNPRINTABLE.sub(" ", read_text(written)).strip()


def read_name(written: object) -> str:
    name = read_text(written)
    if name.startswith("$"):
        raise refusal(f"is {shown(name)}, but a name cannot begin with $, which marks a parameter's value.")
    if not name.strip() or _UNPRINTABLE.search(name):
        raise refusal(f"is {shown(name)}, but must be a name: one line of visible text.")
    return name


def read_date(written: object) -> datetime:
    """Read an ISO date as local time, dropping any zone."""
    try:
        text = written.isoformat() if isinstance(written, date) else read_text(written)
        return datetime.fromisoformat(text).replace(tzinfo=None)
    except ValueError:
        raise refusal(f"is {shown(written)}, but must be a date. Write it like 2026-04-30.") from None


def read_switch(written: object) -> bool:
    word = str(written).lower() if isinstance(written, bool | str) else ""
    if word not in ("true", "false", "yes", "no"):
        raise refusal(f"is {shown(written)}, but must be true or false.")
    return word in ("true", "yes")


def one_of(*words: str) -> Reader[str]:
    def read(written: object) -> str:
        word = written if isinstance(written, str) else ""
        if word not in words:
            raise refusal(f"cannot be {shown(written)}. {suggestion(word, words)}")
        return str(word)

    return read


def read_at(step: str | int, read: Reader[Held], written: object) -> Held:
    """Read the entry `step` of something, and put any fault in its place."""
    try:
        return read(written)
    except PlacedError as error:
        raise PlacedError(fault.under(step) for fault in error.faults) from None


def list_of(read_item: Reader[Held], example: str) -> Reader[tuple[Held, ...]]:
    def read(written: Any) -> tuple[Held, ...]:
        if is_blank(written):
            return ()
        if not is_list(written):
            raise refusal(f"is {shown(written)}, but must be a list such as {example}.")
        items: list[Held] = []
        faults: list[Fault] = []
        for index, item in enumerate(written):
            try:
                items.append(read_at(index, read_item, item))
            except PlacedError as error:
                faults += error.faults
                if len(faults) >= _MOST_IN_A_LIST:
                    break
        refuse_any(faults)
        return tuple(items)

    return read


def mapping_of(read_key: Reader[Key], read_entry: Reader[Held], example: str) -> Reader[Mapping[Key, Held]]:
    def read(written: object) -> Mapping[Key, Held]:
        if is_blank(written):
            return FrozenMap()
        if not isinstance(written, Mapping):
            raise refusal(f"is {shown(written)}, but must be a mapping such as {example}.")
        entries: dict[Key, Held] = {}
        faults: list[Fault] = []
        for spelt, entry in written.items():
            try:
                key = _new_key(read_key, spelt, entries)
                is_number = isinstance(entry, dict) and "calc" in entry and len(entry) == 1  # and not its fields
                given = read_at(str(spelt), read_number, entry) if is_number else entry
                entries[key] = read_at(str(spelt), read_entry, given)
            except PlacedError as error:
                faults += stray_key(str(spelt), entry) or error.faults
        refuse_any(faults)
        return FrozenMap(entries)

    return read


def _new_key(read_key: Reader[Key], spelt: object, taken: Mapping[Key, object]) -> Key:
    try:
        key = read_key(spelt)
    except PlacedError as error:
        raise PlacedError([Fault((), f"has a key that {error.faults[0].problem}", str(spelt))]) from None
    if key in taken:
        raise PlacedError([Fault((), f"has the key {shown(key)} twice. Keep one.", str(spelt))])
    return key


def stray_key(key: str, entry: object) -> list[Fault]:
    """In YAML's braces, `{stock: 1,5}` and `{stock:5}` both make a key with no value. Name the true cause."""
    if not (isinstance(entry, Bare) and entry == ""):
        return []
    if key.isdecimal():
        remedy = "Give it one or, if it is the end of a number, write that number without a comma."
    elif ":" in key:
        remedy = "Put a space after the colon."
    else:
        return []
    return [Fault((), f"has {shown(key)} with no value. {remedy}", key)]
