"""One replication with no horizon, for steady-state estimates."""

import math
from collections.abc import Callable, Sequence
from contextlib import suppress

from lleap.des.agenda import Stopped
from lleap.des.endless import EndlessGuard
from lleap.des.layout import Layout
from lleap.des.network import NetworkState
from lleap.des.order_log import LoggedNetwork
from lleap.des.tallies import running_total
from lleap.model.metrics import WINDOW, Metric
from lleap.model.model import Model
from lleap.sampling.luck import Luck

_NO_HORIZON = 1e18


class LongRun:
    """Runs until its caller has seen enough. `span` is a long time for this model.

    Each metric is the ratio of two running totals; a count is divided by the time.
    """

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
        ratios = [[*metric.tallies, WINDOW] for metric in metrics]
        self._totals = [running_total(network, ratio[side]) for side in (0, 1) for ratio in ratios]

    def now(self) -> float:
        return self.network.agenda.now / self.network.unit

    def totals(self) -> list[float]:
        """Every numerator, and then every denominator."""
        return [total() for total in self._totals]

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
