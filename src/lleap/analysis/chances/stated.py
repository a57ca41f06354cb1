"""The rare chances that a model states, and how many runs it takes to meet them."""

import math
from collections.abc import Iterator, Mapping, Sequence

import numpy as np

from lleap.analysis.chances.occasions import occasions_of
from lleap.analysis.chances.sources import ChanceSource
from lleap.analysis.effort import expected_events
from lleap.analysis.means import parameter_means
from lleap.arrays import Floats
from lleap.model.errors import printable, shown
from lleap.model.laws import resolve, weighted
from lleap.model.model import Model
from lleap.model.values import Distribution
from lleap.sampling.quantiles import LISTING_KINDS

_SIGHTINGS = 5  # expected; then fewer than 1% of studies see none
_ALWAYS_MADE = 5_000  # runs, whatever they cost
_CHEAP_EVENTS = 1e7  # on the exact engine, in all the runs beyond those
_SETUP_EVENTS = 30  # what starting a run costs
_OUTLYING = 3  # standard deviations of the other values
_MOST_OUTLIERS = 0.05  # of the weight
_MOST_WARNINGS = 5


class StatedRisks:
    """`least_runs` are enough to meet each of the `chances` in a run, as far as `most_runs` allow."""

    def __init__(self, model: Model, sources: Sequence[ChanceSource], is_exact: bool) -> None:
        self._model, self._is_exact, means = model, is_exact, parameter_means(model)
        found = (risk for source in sources for risk in _risks(source, means))
        timed = ((each.words, each.chance) for each in occasions_of(model) if each.timer)
        self.chances = {words: chance for words, chance in (*found, *sorted(timed, reverse=True)) if 0 < chance < 1}
        self.least_runs = self.affordable(_SIGHTINGS / min(self.chances.values(), default=math.inf))

    def affordable(self, runs: float) -> int:
        """As many of these runs as are worth making for a risk that may not matter."""
        if runs <= _ALWAYS_MADE:
            return math.ceil(runs)
        cheap = _CHEAP_EVENTS / (_SETUP_EVENTS + expected_events(self._model)[0]) if self._is_exact else 0
        return math.ceil(min(runs, max(cheap, _ALWAYS_MADE)))

    def warnings(self, runs: int = 0) -> list[str]:
        """For the rarest of those that neither these runs nor the `least_runs` are likely to meet."""
        least = _SIGHTINGS * (1 - 1e-9) / max(runs, self.least_runs, 1)
        missed = sorted((chance, words) for words, chance in self.chances.items() if chance < least)
        return [
            f"{words} has a chance of {chance:.2g}, so the runs may have missed it. Study that case on its own."
            for chance, words in missed[:_MOST_WARNINGS]
        ]


def _risks(source: ChanceSource, means: Mapping[str, float]) -> Iterator[tuple[str, float]]:
    name, law = printable(str(source.place[1])), source.value
    if source.kind == "outage":
        yield f"The disruption {name}", source.chance
        yield f"A run without the disruption {name}", 1 - source.chance
    elif source.kind == "outcome":
        yield f"Outcome {int(source.place[3]) + 1} of {name}, in a run,", source.chance * source.draws
    elif source.kind == "orders":
        yield f"An order of {name}, in a run,", source.draws
    elif isinstance(law, Distribution) and law.kind in ("poisson", "negative_binomial") and source.kind == "law":
        least = shown(float(resolve(law.shift, means)))
        yield f"A value above {least} of {_called(source)}", _bursts(law, means) * source.draws * source.chance
    elif isinstance(law, Distribution) and law.kind in LISTING_KINDS:
        values, shares = listed_values(law, means)
        is_choice = source.is_parameter and law.kind == "discrete"  # whose values may be cases, and not sizes
        share = shares.min() if is_choice else _share_of_outliers(values, shares)
        yield f"A value of {_called(source)}", float(share) * source.draws * source.chance


def _bursts(law: Distribution, means: Mapping[str, float]) -> float:
    """A count is a Poisson number of bursts, each of 1 or more. This is their mean number."""
    mean, sd = (resolve(law.arguments[end], means) for end in (0, -1))
    excess = sd * sd / mean - 1 if law.kind == "negative_binomial" and mean > 0 else 0.0
    return mean * math.log1p(excess) / excess if excess > 0 else mean


def _called(source: ChanceSource) -> str:
    place = printable(".".join(map(str, source.place[source.is_parameter :])))
    return f"the parameter {place}" if source.is_parameter else f"{place}, in a run,"


def listed_values(law: Distribution, parameters: Mapping[str, float]) -> tuple[Floats, Floats]:
    """The distinct values that can be drawn, rising, and the chance of each."""
    pairs = np.array([(resolve(value, parameters), resolve(weight, parameters)) for value, weight in weighted(law)])
    pairs = pairs[pairs[:, 1] > 0] if (pairs[:, 1] > 0).any() else np.array([[0.0, 1.0]])
    values, places = np.unique(pairs[:, 0], return_inverse=True)
    return values, np.bincount(places, pairs[:, 1]) / pairs[:, 1].sum()


def _share_of_outliers(values: Floats, shares: Floats) -> float:
    """The chance of the few values at one end that stand far from all the others, or 1 if there are none."""
    least = 1.0
    for sizes, weights in ((values - values[0], shares), (values[-1] - values[::-1], shares[::-1])):
        within = np.cumsum(weights)[:-1]
        mean, square = (np.cumsum(weights * sizes**power)[:-1] / within for power in (1, 2))
        beyond = np.cumsum(weights[::-1])[::-1][1:]
        is_gap = np.diff(sizes) > _OUTLYING * np.sqrt(np.maximum(square - mean**2, 0))
        least = min(least, beyond[is_gap & (beyond < _MOST_OUTLIERS)].min(initial=1.0))
    return least
