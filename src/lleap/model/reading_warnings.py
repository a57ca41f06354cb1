"""Warnings about what was moved, left out or perhaps mistaken as a model was read."""

from collections.abc import Iterator, Mapping
from datetime import datetime, timedelta

from lleap.model.errors import dotted, shown
from lleap.model.fields import Numeric, fields_in
from lleap.model.network import Network
from lleap.model.remarks import remark_on
from lleap.model.timing import LENGTHS, unit_of

_DAY_ZERO = datetime(1899, 12, 30)  # of a spreadsheet's count of days
_NEAR = 3_660  # days


def reading_warnings(model: Network) -> Iterator[str]:
    """For a model that has not been settled."""
    yield from _counted_dates(model)
    for name, process in model.processes.items():
        if remark := remark_on(process.under_way):
            yield f"{dotted(('processes', name, 'under_way'))} {remark}"
    for name, demand in model.demands.items():
        if remark := remark_on(demand.at):
            yield f"{dotted(('demands', name, 'orders'))} {remark}"
        if demand.forecast and (remark := remark_on(demand.forecast.values)):
            yield f"{dotted(('demands', name, 'forecast', 'values'))} {remark}"


def _counted_dates(model: Network) -> Iterator[str]:
    """A spreadsheet's date that has lost its format is a number of days, which passes for a time far off."""
    if model.start_date is None or LENGTHS[unit_of(model.time_unit) or "day"] < LENGTHS["day"]:
        return
    start = (model.start_date - _DAY_ZERO).days
    for place, mark, held in fields_in(model) if 3 * _NEAR < start < 100 * _NEAR else ():
        if isinstance(mark, Numeric) and (mark.role or (mark.keys and isinstance(held, Mapping))):
            for time in held if isinstance(held, Mapping) else [held]:
                if isinstance(time, float) and abs(time - start) < _NEAR:
                    date = (_DAY_ZERO + timedelta(time)).date()
                    told = f"{dotted(place).removesuffix('_')} has the time {shown(time)}"
                    yield f"{told}, which is how a spreadsheet counts {date}. If that date is meant, write it so."
