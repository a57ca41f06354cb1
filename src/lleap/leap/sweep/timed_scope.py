"""Which calendars, forecasts, changing values and buying rules can be swept, and which only approximately."""

from collections.abc import Iterator

from lleap.model.changing import Cover, OverTime
from lleap.model.features import WORLD, named
from lleap.model.model import Model
from lleap.model.network import Demand, Policy, Process
from lleap.model.structure import levels_of
from lleap.model.values import Distribution, Value

TIMED = named(
    model="calendars",
    policy="first_review calendar min_order multiple",
    process="calendar lead_time_calendar",
    demand="from_ calendar forecast noise stockout_cost",
    **{owner: WORLD[owner] for owner in ("calendar", "forecast", "forecasterror", "overtime", "cover")},
)

_MOST_CHANGES = 2**18  # of one value, as each takes memory


def values_of(value: Value | OverTime) -> list[Value]:
    return list(value.over_time.values()) if isinstance(value, OverTime) else [value]


def has_rules(policy: Policy | None) -> bool:
    """Whether it does more than hold a position against constant levels at all times."""
    if policy is None:
        return False
    has_terms = policy.review_every or policy.calendar or policy.min_order or policy.multiple != 1
    return bool(has_terms) or any(isinstance(level, OverTime | Cover) for level in levels_of(policy))


def is_stream(demand: Demand) -> bool:
    """Whether its orders are placed spell by spell."""
    if demand.forecast:
        return demand.every is None
    skips_orders = demand.at is None and (demand.calendar or (demand.from_ and demand.first is not None))
    return bool(skips_orders) or isinstance(demand.rate, OverTime) or isinstance(demand.quantity, OverTime)


def can_lay_out(model: Model) -> bool:
    """Timelines are laid out once for all replications, and a stretch is swept whole, so without feedback."""
    policies = [part.policy for part in model.parts.values() if part.policy]
    stopped = {each.process for each in model.disruptions.values()}
    has_feedback = any(policy.watch == "stock" for policy in policies)
    return (
        all(_has_known_times(value, model) for value in _changing_values(model))
        and all(map(_has_known_start, model.demands.values()))
        and all(_has_plain_terms(process, name in stopped) for name, process in model.processes.items())
        and not (has_feedback and (any(map(has_rules, policies)) or any(map(_has_terms, model.processes.values()))))
        and not (has_feedback and any(demand.calendar for demand in model.demands.values()))
    )


def approximations(model: Model) -> list[str]:
    """Where sweeps differ from the DES at any bucket, each with the first place. The model must be one they take."""
    found: dict[str, str] = {}
    for name, part in model.parts.items():
        # The DES also reviews as stock arrives or is taken, and may find that the cover has risen.
        has_cover = part.policy and any(isinstance(level, Cover) for level in levels_of(part.policy))
        if part.policy and has_cover and (not part.policy.review_every or isinstance(part.policy.review_every, str)):
            found.setdefault("a cover under continuous review", name)
    highest: dict[str, float] = {}
    for parts, priority in _claims(model):
        highest |= {part: max(highest.get(part, priority), priority) for part in parts}
    for name, demand in model.demands.items():
        # What is allotted to it while it is closed may yet go to a higher claim.
        if demand.calendar and float(demand.priority) < highest[demand.part]:
            found.setdefault("a calendar on a demand that is outranked", name)
    return [f"{feature} ({place})" for feature, place in found.items()]


def _claims(model: Model) -> Iterator[tuple[list[str], float]]:
    yield from ((list(process.inputs), float(process.priority)) for process in model.processes.values())
    yield from (([demand.part], float(demand.priority)) for demand in model.demands.values())


def _changing_values(model: Model) -> Iterator[OverTime]:
    values: list[object] = [level for part in model.parts.values() if part.policy for level in levels_of(part.policy)]
    values += (value for each in model.processes.values() for value in (each.rate, each.lead_time, each.cost))
    values += (value for each in model.demands.values() for value in (each.rate, each.quantity))
    return (value for value in values if isinstance(value, OverTime))


def _has_known_times(value: OverTime, model: Model) -> bool:
    if any(isinstance(time, str) for time in (*value.over_time, value.repeat, model.horizon)):
        return False
    return not value.repeat or len(value.over_time) * float(model.horizon) <= _MOST_CHANGES * float(value.repeat)


def _has_known_start(demand: Demand) -> bool:
    is_laid_out = is_stream(demand) or demand.at is not None
    return not (is_laid_out and (isinstance(demand.from_, str) or isinstance(demand.first, str)))


def _has_terms(process: Process) -> bool:
    changes = any(isinstance(value, OverTime) for value in (process.rate, process.lead_time, process.cost))
    return bool(changes or process.calendar or process.lead_time_calendar)


def _has_plain_terms(process: Process, is_stopped: bool) -> bool:
    """A server's curve says when its runs end. So nothing may be read or drawn for each run as it starts."""
    pauses = process.calendar is not None or isinstance(process.rate, OverTime)
    if process.unlimited or (pauses and is_stopped):
        return not (pauses and is_stopped)
    is_drawn = any(isinstance(each, Distribution) for each in (*values_of(process.rate or 0.0), process.lead_time))
    return not isinstance(process.lead_time, OverTime) and not (pauses and is_drawn)
