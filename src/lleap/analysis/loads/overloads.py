"""The stretch in which a server falls furthest behind, whether stock covers that, and when it catches up."""

from dataclasses import dataclass

import numpy as np

from lleap.analysis.loads.profiles import Profile, aligned, so_far
from lleap.analysis.loads.recipes import ROUNDING


@dataclass(frozen=True)
class Overload:
    """From `start` to `end`, a server falls `behind`, at a mean `load`. Amounts are in server time.

    `stock` stands in for that much work. It has caught up by the time `cleared`, or None if not by the horizon. It
    `is_outage` if it would keep up but for a full stop, and `is_slight` if what stock leaves is an ordinary queue.
    It `is_shutdown` if that stop is a calendar's. `chances` are the uncertain disruptions that it takes to come.
    `run_time` is that of a run, if all are alike.
    """

    name: str
    start: float
    end: float
    load: float
    behind: float
    stock: float
    cleared: float | None
    is_outage: bool
    is_shutdown: bool = False
    is_slight: bool = False
    chances: tuple[str, ...] = ()
    run_time: float | None = None

    @property
    def is_covered(self) -> bool:
        return self.behind <= self.stock * (1 + ROUNDING)

    @property
    def is_serious(self) -> bool:
        """An outage is what its author meant to study, and no slip. A shutdown is one to prepare for."""
        is_studied = self.chances or (self.is_outage and not self.is_shutdown)
        return not (self.is_covered or self.is_slight or is_studied)


def worst_overload(
    name: str, need: Profile, capacity: Profile, kept: float, extra: float, *, works_ahead: bool
) -> Overload | None:
    """Treats work as a fluid. Stock that is `kept` is made good again, while the `extra` at time 0 serves only once.

    A server that `works_ahead` turns its spare time into more stock.
    """
    edges, needed, available = aligned(need, capacity)
    asked, given = so_far(edges, needed), so_far(edges, available)
    excess, noise = asked - given, ROUNDING * asked[-1]
    queue = excess - np.minimum.accumulate(excess)
    if queue.max() <= noise:
        return None
    # What the customer sees of the queue, once the stock that is not kept up has been set against it.
    if works_ahead:
        felt = excess - extra
    else:
        lowest = np.minimum.accumulate(np.where(asked >= extra, excess - extra, np.inf))
        felt = excess - extra - np.minimum(lowest, -np.interp(extra, asked, given) if extra else 0.0)
        felt = np.where(asked < extra, asked - extra, felt)
    worst = felt if felt.max() > kept + noise else queue
    last = int((worst >= worst.max() - noise).argmax())
    first = int((queue[: last + 1] <= noise).nonzero()[0][-1])
    first = min(first, last - 1)
    behind, cleared = float(queue[last]), None
    left = max(float(felt[last]), 0.0) if worst is felt else behind
    if len(later := (excess[last:] <= excess[last] - left + noise).nonzero()[0]):
        after = last + int(later[0])
        ends = [after, after - 1]
        cleared = float(np.interp(excess[last] - left, excess[ends], edges[ends]))
    is_up = available[first:last] > ROUNDING
    is_outage = not (needed[first:last] > available[first:last] * (1 + ROUNDING))[is_up].any()
    had = given[last] - given[first]
    load = float((asked[last] - asked[first]) / had) if had > noise else np.inf
    stock = kept + behind - max(float(felt[last]), 0.0)
    return Overload(name, float(edges[first]), float(edges[last]), load, behind, stock, cleared, is_outage)
