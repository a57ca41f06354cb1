"""Stock levels and holding costs to start from, for a network that comes without them."""

import math
from collections.abc import Mapping
from typing import NamedTuple, TypeAlias

from lleap.model.errors import ModelError
from lleap.model.graphs import by_depth, find_circle, shown_circle

Bill: TypeAlias = Mapping[str, Mapping[str, float]]
"""For every part, the units of each other part that go into one."""

_SAFETY = 1.645  # standard deviations, for 95% of lead times without a shortage
_YEARLY_HOLDING = 0.25


class Daily(NamedTuple):
    """Daily demand."""

    mean: float = 0.0
    variance: float = 0.0


def inputs_first(bill: Bill, source: str) -> list[str]:
    if circle := find_circle(bill):
        raise ModelError(f"{source}: a part goes into itself: {shown_circle(circle)}. Remove one of those rows.")
    return by_depth(bill)


def exploded(bill: Bill, order: list[str], sales: Mapping[str, Daily]) -> dict[str, Daily]:
    """Each part's dependent demand. One customer's orders over several paths are correlated; others' are not."""
    reach: dict[str, dict[str, float]] = {part: {part: 1.0} if part in sales else {} for part in order}
    daily = {}
    for part in reversed(order):
        own = reach.pop(part)
        mean = sum(units * sales[sold].mean for sold, units in own.items())
        daily[part] = Daily(mean, sum(units * units * sales[sold].variance for sold, units in own.items()))
        for used, each in bill[part].items():
            theirs = reach[used]
            for sold, units in own.items():
                theirs[sold] = theirs.get(sold, 0.0) + each * units
    return daily


def base_stock(daily: Daily, days: float, sd: float = 0.0) -> float:
    """Lead-time demand plus safety stock. Orders overtake, so an `sd` above a day counts unsquared."""
    days = math.ceil(days)
    level = daily.mean * days + _SAFETY * math.sqrt(days * daily.variance + min(sd * sd, sd) * daily.mean * daily.mean)
    return math.ceil(level) if math.isfinite(level) else level


def holding_cost(value: float) -> float:
    return round(value * _YEARLY_HOLDING / 365, 6)
