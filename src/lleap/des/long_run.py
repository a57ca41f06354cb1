"""One replication with no horizon, which is looked at now and then until it has run long enough."""

import math
from collections.abc import Callable, Sequence
from contextlib import suppress

from lleap.des.agenda import Stopped
from lleap.des.endless import EndlessGuard
from lleap.des.layout import Layout
from lleap.des.metrics import Total, priced_totals
from lleap.des.network import NetworkState
from lleap.des.order_log import LoggedNetwork
from lleap.model.metrics import Metric
from lleap.model.network import Model
from lleap.sampling.luck import Luck

_NO_HORIZON = 1e18


class LongRun:
    """Each metric is the ratio of two totals, and a count is over time. `span` is a long time for this model."""

    def __init__(
        self,
        model: Model,
        metrics: Sequence[Metric],
        luck: Luck,
        should_stop: Callable[[], bool],
        span: float,
        *,
        logged: bool,
    ) -> None:
        layout = Layout(model.model_copy(update={"horizon": _NO_HORIZON, "warmup": 0.0}))
        layout.span = span
        self.network = network = (LoggedNetwork if logged else NetworkState)(layout, luck, should_stop)
        network.agenda.before_repeat = EndlessGuard(network).check
        for demand in network.demands.values():
            demand.observed = True
        self._ratios = [self._ratio(metric) for metric in metrics]

    def now(self) -> float:
        return self.network.agenda.now / self.network.unit

    def totals(self) -> list[float]:
        """Every numerator, and then every denominator."""
        return [ratio[side]() for side in (0, 1) for ratio in self._ratios]

    def levels(self) -> list[int]:
        """The stock of each part, the backlog of each demand, and the open orders of each process."""
        network = self.network
        return [
            *(part.stock for part in network.parts.values()),
            *(demand.backlog for demand in network.demands.values()),
            *(process.ordered for process in network.processes.values()),
        ]

    def run(self, gap: float, look: Callable[[], int]) -> None:
        """`look` is first called at time 0. It gives the number of gaps until its next call, or 0 to end the run."""
        agenda, steps = self.network.agenda, max(math.floor(gap * self.network.unit), 1)

        def take_a_look(_: None) -> None:
            if not (gaps := look()):
                raise Stopped
            agenda.at(agenda.now + gaps * steps, take_a_look)

        agenda.at(0, take_a_look)
        with suppress(Stopped):
            self.network.run()

    def _ratio(self, metric: Metric) -> tuple[Total, Total]:
        network, unit = self.network, self.network.unit
        if metric.kind == "cost_rate":
            costs = [(network.numbers.real(price), total, per) for price, total, per in priced_totals(network) if price]
            return lambda: math.fsum(price * (total() / per) for price, total, per in costs), self.now
        if metric.subject is None:
            return self._of_demands(metric)
        if metric.kind == "utilisation":
            process = network.processes[metric.subject]
            process.observed = True
            return lambda: process.busy_time() / (unit * max(process.servers.count, 1)), self.now
        part = network.parts[metric.subject]
        if metric.kind == "produced":
            return lambda: part.produced, self.now
        part.timed = True
        return lambda: part.stock_time() / unit, self.now

    def _of_demands(self, metric: Metric) -> tuple[Total, Total]:
        demands, unit = [self.network.demands[name] for name in metric.demands], self.network.unit

        def total(field: str, per: int = 1) -> Total:
            return lambda: sum(getattr(demand, field) for demand in demands) / per

        if metric.kind == "fill_rate":
            return total("on_time"), total("promised")
        if metric.kind == "mean_wait":
            return total("wait", unit), total("served")
        if metric.kind != "mean_backlog":
            return total(metric.kind), self.now
        return lambda: sum(demand.backlog_time() for demand in demands) / unit, self.now
