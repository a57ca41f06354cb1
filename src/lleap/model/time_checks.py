"""Checks on calendars, forecasts, values that change over time, and what waits at the start."""

from collections.abc import Iterator, Mapping
from datetime import date, datetime, timedelta
from functools import reduce

from lleap.model.calendars import DAYS, Calendar, common_spells, open_spells
from lleap.model.changing import Cover, OverTime
from lleap.model.errors import Fault, Place, listed, shown
from lleap.model.fields import PERIODS
from lleap.model.frozen import unchecked_copy
from lleap.model.laws import Number, spelt
from lleap.model.network import Demand, Forecast, Network, Policy
from lleap.model.spans import Spans, span_of, where
from lleap.model.structure import calendars_of
from lleap.model.timing import A_MONDAY, KNOWN_UNITS, LENGTHS, unit_of
from lleap.model.values import Value

MOST_STEPS = 1_000_000  # spells of one calendar, or periods or orders of one forecast
_LAST_DAY = date(9000, 1, 1)  # Dates end in 9999, and lead times and covers look past the horizon.
_WEEK = 7


def time_faults(model: Network, spans: Spans) -> Iterator[Fault]:
    yield from list(_clock_faults(model, spans)) or [*_calendar_faults(model, spans), *_long_forecasts(model, spans)]
    yield from _group_faults(model)
    for name, demand in model.demands.items():
        if demand.forecast or demand.from_ or demand.waiting:
            yield from (fault.under("demands", name) for fault in _demand_faults(demand, spans))
    for name, part in model.parts.items():
        if part.policy and (problem := _crossing_levels(part.policy, spans)):
            yield Fault(("parts", name, "policy", "reorder_point"), problem)


def step_faults(place: Place, changing: OverTime, spans: Spans) -> Iterator[Fault]:
    times = {time: span_of(time, spans) for time in changing.over_time}
    constants: dict[float, Number] = {}
    for time, span in times.items():
        if span.low == span.high and (other := constants.setdefault(span.low, time)) != time:
            problem = (
                f"has {spelt(other)} and {spelt(time)}, which are both time {shown(span.low)}. Change one of them."
            )
            yield Fault((*place, "over_time"), problem)
    if changing.repeat is None:
        return
    begin = min(0.0, *(span.low for span in times.values()))
    last = max(times, key=lambda time: times[time].high)
    if times[last].high >= begin + (repeat := span_of(changing.repeat, spans).low) and repeat > 0:
        cycle = f"from {shown(begin)} to before {shown(begin + repeat)}"
        problem = f"has the time {spelt(last)}{where(last, spans)}, but one repeat runs {cycle}."
        yield Fault((*place, "over_time"), f"{problem} Keep the times within it, or make repeat longer.", spelt(last))


def _clock_faults(model: Network, spans: Spans) -> Iterator[Fault]:
    periods = {name: each.forecast.per for name, each in model.demands.items() if each.forecast}
    if not model.calendars and not any(per in PERIODS for per in periods.values()):
        return
    what = "calendars" if model.calendars else "a forecast by the week or the month"
    if (unit := unit_of(model.time_unit)) is None:
        problem = f"is {shown(model.time_unit)}, whose length is not known, and the model has {what}."
        yield Fault(("time_unit",), f"{problem} Choose {KNOWN_UNITS}.")
        return
    if _days(model, spans) > (_LAST_DAY - (model.start_date or A_MONDAY).date()).days:
        problem = f"reaches past the year {_LAST_DAY.year}, which is too far for a model with {what}. Make it shorter."
        yield Fault(("horizon",), problem)
    if model.start_date is not None:
        return
    remedy = "Add a start_date: the date at time 0."
    for name in (name for name, calendar in model.calendars.items() if calendar.closed):
        yield Fault(("calendars", name, "closed"), f"has dates, but the model has no start_date. {remedy}")
    for name in (name for name, per in periods.items() if per == "month" and unit != "month"):
        problem = "is the calendar's month, but the model has no start_date. Add one, or give a length such as 30 days."
        yield Fault(("demands", name, "forecast", "per"), problem)


def _days(model: Network, spans: Spans) -> float:
    return span_of(model.horizon, spans).high * LENGTHS[unit_of(model.time_unit) or "day"] / LENGTHS["day"]


def _calendar_faults(model: Network, spans: Spans) -> Iterator[Fault]:
    if not model.calendars:
        return
    # At least a week, so that a short run over a weekend is not refused.
    start, days = model.start_date or A_MONDAY, max(_days(model, spans), _WEEK)
    faults = []
    for name, calendar in model.calendars.items():
        if (count := days * len(calendar.days) / len(DAYS) * max(len(calendar.hours), 1)) > MOST_STEPS:
            problem = f"would open about {count:,.0f} times before the horizon, and the most is {MOST_STEPS:,}."
            faults.append(Fault(("calendars", name), f"{problem} Make the horizon shorter."))
        elif not _are_ever_open([calendar], start, days):
            problem = "covers every working day up to the horizon, so the calendar is never open. Close it for less."
            faults.append(Fault(("calendars", name, "closed"), problem))
    yield from faults
    together: dict[tuple[str, ...], bool] = {}
    for name, process in () if faults else model.processes.items():
        if process.calendar and len(names := calendars_of(model, process)) > 1:
            if names not in together:
                together[names] = _are_ever_open([model.calendars[each] for each in names], start, days)
            if not together[names]:
                problem = f"needs {listed(names)} open, its own calendar and its resource's, and they never both are."
                yield Fault(("processes", name), f"{problem} Let their days and hours overlap.", "calendar")


def _are_ever_open(calendars: list[Calendar], start: datetime, days: float) -> bool:
    """Looks a week at a time, as the first nearly always tells."""
    first, end = start.date(), start + timedelta(days=days)
    weekly = [unchecked_copy(each, {"closed": ()}) for each in calendars]
    if not _open_between(weekly, A_MONDAY, A_MONDAY + timedelta(days=_WEEK)):
        return False
    weeks = (start + timedelta(days=day) for day in range(0, (end.date() - first).days + 1, _WEEK))
    return any(_open_between(calendars, begin, min(begin + timedelta(days=_WEEK), end)) for begin in weeks)


def _open_between(calendars: list[Calendar], begin: datetime, end: datetime) -> bool:
    eve = date.fromordinal(max(begin.toordinal() - 1, 1))  # its night shift runs into the day
    spells = (open_spells(each, eve, end.date()) for each in calendars)
    return begin < end and bool(reduce(common_spells, spells, [(begin, end)]))


def _long_forecasts(model: Network, spans: Spans) -> Iterator[Fault]:
    horizon = span_of(model.horizon, spans).high
    for name, demand in model.demands.items():
        if demand.forecast is None:
            continue
        for noun, gap in (("periods", demand.forecast.per), ("orders", demand.every)):
            if gap is None or gap in PERIODS or (length := span_of(gap, spans).low) <= 0:
                continue
            if horizon / length > MOST_STEPS:
                problem = f"would have {horizon / length:,.0f} {noun} by the horizon, and the most is {MOST_STEPS:,}."
                remedy = f"Make the horizon shorter, or {'per' if noun == 'periods' else 'every'} longer."
                yield Fault(("demands", name, "forecast"), f"{problem} {remedy}")
                break


def _group_faults(model: Network) -> Iterator[Fault]:
    firsts: dict[str, tuple[str, Forecast]] = {}
    for name, demand in model.demands.items():
        if (forecast := demand.forecast) and forecast.error and (group := forecast.error.group) is not None:
            other, first = firsts.setdefault(group, (name, forecast))
            if forecast.per != first.per:
                problem = f"is {spelt(forecast.per)}, but {shown(other)} of its group has {spelt(first.per)}."
                remedy = "Give them the same, as they err together period by period."
                yield Fault(("demands", name, "forecast", "per"), f"{problem} {remedy}")


def _demand_faults(demand: Demand, spans: Spans) -> Iterator[Fault]:
    if demand.forecast:
        per = None if demand.forecast.per in PERIODS else demand.forecast.per
        fixed = {("every",): demand.every, ("first",): demand.first, ("from",): demand.from_, ("forecast", "per"): per}
        for place, value in fixed.items():
            if value is not None and _is_uncertain(value, spans):
                problem = f"is {spelt(value)}, which is uncertain, but beside a forecast it must be constant."
                yield Fault(place, f"{problem} Give it a number.")
    opening = span_of(demand.from_, spans)
    told = f"{spelt(demand.from_)}{where(demand.from_, spans)}"
    if demand.until is not None and 0 < opening.low >= span_of(demand.until, spans).high:
        yield Fault(("from",), f"is {told}, which is not before until, so it would never order. Change one of them.")
    if demand.first is not None and not demand.forecast and opening.low > span_of(demand.first, spans).high:
        yield Fault(("from",), f"is {told}, which is after first, the time of the first order. Keep one of them.")
    for time in demand.waiting if isinstance(demand.waiting, Mapping) else ():
        if _is_uncertain(time, spans):
            yield Fault(("waiting",), f"has the time {spelt(time)}, which is uncertain. Give it a number.")
        elif span_of(time, spans).high > 0:
            problem = f"has the time {spelt(time)}{where(time, spans)}, which is after the start."
            remedy = "Give the date on which the units were ordered, or a time of 0 or less."
            yield Fault(("waiting",), f"{problem} {remedy}", spelt(time))


def _is_uncertain(value: Value, spans: Spans) -> bool:
    span = span_of(value, spans)
    return span.low != span.high or span.source is not None


def _crossing_levels(policy: Policy, spans: Spans) -> str | None:
    """Tells only where it is sure that the reorder point comes above `order_up_to`."""
    low, high = policy.reorder_point, policy.order_up_to
    if isinstance(low, Cover) and isinstance(high, Cover):
        pairs = ((low.cover, high.cover), (low.plus, high.plus))
        excess = [span_of(one, spans).low - span_of(other, spans).high for one, other in pairs]
        if min(excess) >= 0 < max(excess):
            return "covers more than order_up_to, but must be at most that. Change one of them."
    if not (isinstance(low, OverTime) or isinstance(high, OverTime)) or low is None or high is None:
        return None
    if isinstance(low, Cover) or isinstance(high, Cover):
        return None
    if isinstance(low, OverTime) and isinstance(high, OverTime) and low.repeat != high.repeat:
        return None
    lows, highs = (each.over_time if isinstance(each, OverTime) else {0.0: each} for each in (low, high))
    if any(isinstance(time, str) or time < 0 for time in (*lows, *highs)):
        return None
    now = [next(iter(lows.values())), next(iter(highs.values()))]
    for time in sorted({*lows, *highs}):
        now = [lows.get(time, now[0]), highs.get(time, now[1])]
        if span_of(now[0], spans).low > span_of(now[1], spans).high:
            told = f"is {spelt(now[0])} at time {spelt(time)}, but must be at most order_up_to"
            return f"{told}, which is then {spelt(now[1])}. Change one of them."
    return None
