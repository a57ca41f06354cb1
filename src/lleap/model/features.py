"""The features that a model uses, so that each engine, formula and planner can refuse those that it lacks.

A feature is a field that is not at its default (`part.capacity`), a word that a field holds (`demand.unmet=lost`),
or a tally that a metric needs (`tally.on_time`). Each consumer has a set, `SUPPORTED`, of those that it knows.
"""

from collections.abc import Mapping, Sequence, Set
from functools import cache

from lleap.model.frozen import Frozen, Word, bearing_defaults, marks_of
from lleap.model.metric_kinds import USERS
from lleap.model.metrics import Metric

_CORE = {
    "model": "horizon warmup parameters parts resources processes demands disruptions",
    "part": "stock capacity holding_cost policy",
    "policy": "base_stock reorder_point quantity order_up_to review_every order_cost watch=stock source",
    "process": "inputs outputs rate cycle_time setup_time servers resource lead_time lot_size min_lot lead_time_per_run"
    " cost lot_cost transit_cost priority mode=push mode=pull outcomes schedule under_way",
    "outcome": "probability outputs",
    "demand": "part every rate at first until quantity unmet=lost due priority backlog_cost lost_cost",
    "disruption": "process resource start duration probability every",
    "distribution": "arguments kind=uniform kind=integers kind=triangular kind=exponential kind=poisson kind=normal"
    " kind=lognormal kind=gamma kind=discrete kind=empirical",
    "tally": "produced stock stock_time produced_at busy_time server_time delivered lost backlog_time on_time promised"
    " waited served delivered_at cost window",
}
CORE = frozenset(f"{owner}.{name}" for owner, names in _CORE.items() for name in names.split())
"""What every consumer has been written for. Never add to it: add a new feature to each consumer that learns it."""


WORLD = {
    "model": "calendars shipments",
    "calendar": "days hours closed",
    "resource": "servers calendar breakdowns",
    "breakdowns": "up down",
    "part": "stock<0 shelf_life issue=newest expiry_cost",
    "policy": "first_review calendar min_order multiple expedite borrow",
    "expedite": "source up_to",
    "borrow": "sources keep",
    "process": "calendar lead_time_calendar breakdowns volume keeps_age",
    "shipment": "carries every first capacity vehicles cost lead_time",
    "demand": "from_ calendar forecast noise waiting stockout_cost",
    "forecast": "per values error",
    "forecasterror": "cv persistence group common",
    "overtime": "over_time repeat",
    "cover": "cover plus",
    "disruption": "list interrupts",
    "tally": "expired",
}
"""Calendars, forecasts, buying rules, shelf life and today's state, for `named`. Never add to this either."""

_INERT = frozenset({"part.unit_value", "demand.price"})  # only metrics read them


def named(**owners: str) -> frozenset[str]:
    """Features by their owners, as in `named(part="shelf_life issue=newest")`."""
    return frozenset(f"{owner}.{name}" for owner, names in owners.items() for name in names.split())


def core_without(**lacking: str) -> frozenset[str]:
    """`CORE` less some features, as in `core_without(part="capacity", process="schedule under_way")`."""
    left_out = named(**lacking)
    assert left_out <= CORE, left_out - CORE
    return CORE - left_out


def features(model: Frozen, metrics: Sequence[Metric] = ()) -> dict[str, str]:
    """The features in use, each with words for the user that name it and the first place that uses it."""
    found: dict[str, str] = {}
    _gather(model, "the model", found)
    for metric in metrics:
        for tally in metric.tallies if metric.kind != USERS else ():
            found.setdefault(f"tally.{tally.name}", f"the metric {metric.kind} ({metric.name})")
    return found


def unsupported(supported: Set[str], model: Frozen, metrics: Sequence[Metric] = ()) -> list[str]:
    """Words for each feature that is used and is not supported."""
    used = features(model, metrics).items()
    return list(dict.fromkeys(words for feature, words in used if feature not in supported and feature not in _INERT))


def _gather(owner: Frozen, place: str, found: dict[str, str]) -> None:
    fields = vars(owner)
    for name, feature, default, is_word in _candidates(type(owner)):
        if (held := fields[name]) is default or held == default:
            continue
        if is_word:
            found.setdefault(f"{feature}={held}", f"{name}: {held} ({place})")
        elif feature not in found:
            is_section = feature.startswith("model.") and isinstance(held, Mapping)
            found[feature] = f"{name} ({next(iter(held)) if is_section else place})"
        if feature == "part.stock" and isinstance(held, float) and held < 0:
            found.setdefault("part.stock<0", f"a stock below zero ({place})")
        if feature in ("disruption.process", "disruption.resource") and isinstance(held, tuple):
            found.setdefault("disruption.list", f"a disruption of several ({place})")
        if isinstance(held, float | str):
            continue
        entries = held.items() if isinstance(held, Mapping) else enumerate(held if isinstance(held, tuple) else [held])
        for key, entry in entries:
            if not isinstance(entry, float) and isinstance(entry, Frozen):  # the first test is far quicker
                _gather(entry, str(key) if feature.startswith("model.") else place, found)


@cache
def _candidates(kind: type[Frozen]) -> list[tuple[str, str, object, bool]]:
    """A user's subclass goes by the name of the type that it extends."""
    owner = next(each for each in kind.__mro__ if each.__module__.startswith("lleap.")).__name__.lower()
    defaults, marks = bearing_defaults(kind).items(), marks_of(kind)
    return [(name, f"{owner}.{name}", default, isinstance(marks[name], Word)) for name, default in defaults]
