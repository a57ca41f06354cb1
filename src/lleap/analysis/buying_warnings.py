"""Warnings about policies that buy more than will keep, or that expedite from a source that is no quicker."""

import math
from collections.abc import Iterator

from lleap.analysis.ages import lives_left, time_in_transit, time_to_arrive
from lleap.analysis.loads import Flows
from lleap.analysis.moments import figure
from lleap.model.errors import printable, shown
from lleap.model.network import Policy

_FAR_ABOVE = 2  # times what is used in a shelf life, for one order


def spoiling(flows: Flows) -> Iterator[str]:
    model = flows.model
    if all(part.shelf_life is None for part in model.parts.values()):
        return
    lives = lives_left(flows)
    for name, process in model.processes.items():
        for used in process.inputs if process.keeps_age else ():
            if 0 < lives[used] <= (time := time_in_transit(flows, name)):
                yield (
                    f"{shown(name)} takes {_time(flows, time)} and keeps the age of {shown(used)}, which lasts only "
                    f"{_time(flows, lives[used])}, so what it brings has expired. Shorten its lead time."
                )
    for name, part in model.parts.items():
        if part.policy and 0 < lives[name] < math.inf and flows.drives and flows.needs[name]:
            yield from _overstocked(flows, name, part.policy, lives[name])


def slow_expediting(flows: Flows) -> Iterator[str]:
    for name, part in flows.model.parts.items():
        if part.policy is None or (expedite := part.policy.expedite) is None or not flows.sources[name]:
            continue
        time, usual = (
            time_to_arrive(flows, expedite.source),
            max(time_to_arrive(flows, each) for each in flows.sources[name]),
        )
        is_for_overflow = not all(flows.model.processes[each].unlimited for each in flows.sources[name])
        if time > usual and not is_for_overflow:
            yield (
                f"{shown(name)} expedites from {shown(expedite.source)}, which takes {_time(flows, time)}, where its "
                f"ordinary source takes {_time(flows, usual)}. Swap the two, or check their lead times."
            )


def _overstocked(flows: Flows, name: str, policy: Policy, life: float) -> Iterator[str]:
    need, lasts = flows.needs[name], f"its shelf life of {_time(flows, life)}"
    least, field = max((flows.mean(policy.min_order), "min_order"), (flows.mean(policy.multiple), "multiple"))
    if least > max(_FAR_ABOVE * need * life, 1):
        yield (
            f"The {field} of {shown(name)} is {figure(least)}, but only about {figure(need * life)} are used within "
            f"{lasts}, so most of each order expires. Buy in smaller amounts."
        )
        return
    low = flows.level(name, policy.base_stock or policy.reorder_point)
    high = flows.level(name, policy.order_up_to) if policy.order_up_to else low + flows.level(name, policy.quantity)
    # A shelf life begins on arrival, so what is on its way does not age.
    lead = max((time_to_arrive(flows, each) for each in flows.sources[name]), default=0.0)
    if (wait := max(high, low + least - 1) / need - lead) > life * (1 + 1e-9):
        yield (
            f"The policy of {shown(name)} keeps stock for about {_time(flows, wait)} beyond its lead time, which is "
            f"more than {lasts}, so some expires. Lower its levels, or order less at a time."
        )


def _time(flows: Flows, time: float) -> str:
    unit = printable(flows.model.time_unit).removesuffix("s")
    return f"{figure(float(f'{time:.3g}'))} {unit if time == 1 else unit + 's'}"
