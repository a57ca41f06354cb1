"""The size of one plain step in a metric: what one more order, or one that goes wrong, would add to it."""

from functools import cached_property

from lleap.analysis.means import longest_delay, mean_of, parameter_means
from lleap.model.fields import values_of
from lleap.model.metrics import Metric
from lleap.model.model import Model


class StepSizes:
    def __init__(self, model: Model) -> None:
        self._model, self._means = model, parameter_means(model)

    def of(self, metric: Metric) -> float:
        kind = metric.declared
        if kind.unit == "time":
            return self._delay
        if kind.above == "cost":
            return self._cost / (mean_of(self._model.horizon, self._means) if kind.below else 1)
        return self._order if kind.subject in ("part", "demands") and kind.unit != "share" else 1.0

    @cached_property
    def _delay(self) -> float:
        return longest_delay(self._model) or 1.0

    @cached_property
    def _order(self) -> float:
        sizes = (each.quantity for each in self._model.demands.values())
        every = (size for each in sizes for size in (each if isinstance(each, tuple) else [each]))
        return max([1.0, *(mean_of(size, self._means) for size in every)])

    @cached_property
    def _cost(self) -> float:
        prices = [mean_of(price, self._means) for price in values_of(self._model, "money")]
        late = [mean_of(each.backlog_cost, self._means) * self._delay for each in self._model.demands.values()]
        return max([0.0, *prices, *late]) * self._order or 1.0
