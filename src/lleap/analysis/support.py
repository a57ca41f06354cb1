"""Features beyond the core in groups, for those that take or refuse a whole group, and the words of a refusal."""

from collections.abc import Mapping, Sequence, Set

from lleap.model.features import features, named, unsupported
from lleap.model.metrics import Metric
from lleap.model.model import Model

CALENDARS = named(
    model="calendars",
    calendar="days hours closed",
    process="calendar lead_time_calendar",
    resource="calendar",
    policy="calendar",
    demand="calendar",
)
FORECASTS = named(demand="forecast noise", forecast="per values error", forecasterror="cv persistence group common")
CHANGING = named(overtime="over_time repeat")
COVERS = named(cover="cover plus")
OVER_TIME = CALENDARS | FORECASTS | CHANGING | COVERS

STOPS = named(process="breakdowns", resource="servers breakdowns", breakdowns="up down", disruption="interrupts list")
BUYING = named(
    policy="first_review min_order multiple expedite borrow",
    expedite="source up_to",
    borrow="sources keep",
    demand="stockout_cost",
)
SHIPMENTS = named(model="shipments", shipment="carries every first capacity vehicles cost lead_time", process="volume")
SHELF_LIFE = named(part="shelf_life issue=newest expiry_cost", process="keeps_age", tally="expired")
OPENING = named(part="stock<0", demand="waiting from_")
STATIONARY = STOPS | BUYING | SHIPMENTS | SHELF_LIFE | OPENING
"""These are the same at any time, or wear off."""


def refusals(
    supported: Set[str], reasons: Mapping[frozenset[str], str], model: Model, metrics: Sequence[Metric] = ()
) -> dict[str, str]:
    """The words for each feature that is lacking, with its group's reason or none. The first stands for its group."""
    lacking, found = set(unsupported(supported, model, metrics)), dict[object, tuple[str, str]]()
    for feature, words in features(model, metrics).items() if lacking else ():
        if words in lacking and feature not in supported:
            group = next((each for each in reasons if feature in each), None)
            found.setdefault(group or feature, (words, reasons[group] if group else ""))
    return dict(found.values())
