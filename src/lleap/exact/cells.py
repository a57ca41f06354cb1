"""A model's numbers, distributions and timetables as the cells and records of the exact engine."""

import math
from collections.abc import Mapping, Sequence
from typing import Any

from lleap.exact.chance import AHEAD, ROWS
from lleap.exact.records import (
    SourceRecord,
    Timetable,
)
from lleap.jit.lanes import LANES
from lleap.jit.packing import Blank
from lleap.jit.structs import Record
from lleap.model.fields import rounding_of
from lleap.model.frozen import Frozen
from lleap.model.laws import Number
from lleap.model.values import Distribution, Value
from lleap.sampling.draws import CONSTANT, EXPONENTIAL, kernel_form
from lleap.sampling.keys import source_key

_OF_LOTS = ("setup_time", "cycle_time", "lead_time", "lead_time_per_run")


def number_cell(number: Number, *, is_whole: bool = False, is_signed: bool = False) -> Any:
    if isinstance(number, str):
        return Blank((number, is_whole, is_signed))
    number = number if is_signed else max(number, 0)
    return math.floor(number + 0.5) if is_whole else number


def field_cell(owner: Frozen, field: str, number: Number | None = None, *, absent: float = 0) -> Any:
    """A field's number, or a `number` from within it, rounded as the field's declaration says."""
    if number is None and (number := getattr(owner, field)) is None:
        return absent
    is_whole, is_signed = rounding_of(owner, field)
    return number_cell(number, is_whole=is_whole, is_signed=is_signed)


def with_fields(record: Record, owner: Frozen, fields: str, **others: Any) -> Record:
    vars(record).update({field: field_cell(owner, field) for field in fields.split()}, **others)
    return record


def source_record(field: str, owner: str, value: Value, place: int = 0, *, is_time: bool = False) -> SourceRecord:
    """A constant, or a distribution under the key that the DES gives it."""
    if not isinstance(value, Distribution):
        return SourceRecord(kind=CONSTANT, fixed=number_cell(value))
    kind, numbers = kernel_form(value)
    arguments = [number_cell(number, is_signed=True) for number in numbers]
    source = SourceRecord(kind=kind, key=source_key(field, owner), arguments=arguments, place=place)
    source.is_time, source.rows = is_time, [-1] * ROWS if field in _OF_LOTS else []
    source.ahead = [0.0] * (ROWS * LANES if field in _OF_LOTS else AHEAD)
    return source


def gaps_record(field: str, owner: str, rate: Value) -> SourceRecord:
    """Their mean is filled in when a replication opens."""
    kind = EXPONENTIAL if isinstance(rate, Distribution) else CONSTANT
    return SourceRecord(kind=kind, key=source_key(field, owner), arguments=[0.0], is_time=True, ahead=[0.0] * AHEAD)


def plan_record(plan: Mapping[Number, Number]) -> Timetable | None:
    return timetable_record("", list(plan), list(plan.values()), is_whole=True) if plan else None


def timetable_record(
    owner: str, times: Sequence[Value], sizes: Sequence[Value], *, is_whole: bool = False
) -> Timetable:
    entries = list(range(len(times)))
    if all(isinstance(time, float) for time in times):
        entries.sort(key=lambda entry: times[entry])  # type: ignore[arg-type, return-value]
    timetable = Timetable(times=[], sizes=[], drawn_times=[], drawn_sizes=[])
    for place, entry in enumerate(entries):
        for field, value, numbers, drawn in (
            ("at", times[entry], timetable.times, timetable.drawn_times),
            ("quantity", sizes[entry], timetable.sizes, timetable.drawn_sizes),
        ):
            if isinstance(value, Distribution):
                drawn.append(source_record(f"{field} {entry}", owner, value, place, is_time=field == "at"))
            numbers.append(
                0 if isinstance(value, Distribution) else number_cell(value, is_whole=is_whole and field != "at")
            )
    return timetable
