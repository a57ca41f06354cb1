"""The periods of a plan. Runs are ordered, and stock is counted, as each begins."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from lleap.analysis.ages import lives_left
from lleap.analysis.loads import Flows
from lleap.arrays import Floats
from lleap.model.arguments import positive_number
from lleap.model.errors import ModelError
from lleap.model.model import Model
from lleap.model.structure import perishable_parts

_SLACK = 1e-9
_USUAL_PERIODS, _USUAL_CELLS, _MOST_CELLS = 400, 30_000, 2_000_000
_FEWEST_PERIODS = 4
_FRACTIONS = (1, 0.5, 0.25, 0.2, 0.1, 0.05, 0.025, 0.02, 0.01)
_USUAL_LENGTHS = {"day": (1, 7, 28), "hour": (1, 8, 24, 168), "minute": (1, 15, 60, 480, 1440), "month": (1, 3, 12)}


@dataclass(frozen=True)
class Periods:
    length: float
    horizon: float

    @cached_property
    def starts(self) -> Floats:
        return np.array([_tidy(place * self.length) for place in range(len(self))])

    @cached_property
    def lengths(self) -> Floats:
        """The last may be cut short."""
        return np.diff(self.starts, append=self.horizon)

    def __len__(self) -> int:
        return max(math.ceil(self.horizon / self.length - _SLACK), 1)

    def holding(self, times: Any) -> NDArray[np.intp]:
        """The period that each time lies in. Past the horizon, it is one after the last."""
        places = np.floor(np.minimum(times, self.horizon) / self.length + _SLACK).astype(np.intp)
        return np.where(np.asarray(times) < self.horizon, np.minimum(places, len(self) - 1), len(self))

    def needed_for(self, time: float) -> int:
        return min(math.ceil(time / self.length - _SLACK), len(self))

    def sums(self, places: NDArray[np.intp], amounts: Floats) -> Floats:
        return np.bincount(places, amounts, len(self) + 1)[: len(self)].astype(float)

    def round_down(self, time: float) -> float:
        """To a time within a period that is easy to read."""
        step = 10.0 ** math.floor(math.log10(self.length / 2))
        return _tidy(max(math.floor(time / step + _SLACK), 0) * step)

    def time(self, place: int, offset: float) -> float:
        return _tidy(float(self.starts[place]) + offset)


def read_periods(model: Model, flows: Flows, length: object) -> Periods:
    size, horizon = len(model.parts) + len(model.processes) + 3 * len(model.demands), flows.mean(model.horizon)
    if length is None:
        length = _usual_length(model, flows, max(_USUAL_CELLS // size, 50))
    if (chosen := positive_number("period", length)) > horizon:
        raise ModelError(f"period is {chosen:g}, which is longer than the horizon of {horizon:g}. Give a shorter one.")
    if size * horizon / chosen > _MOST_CELLS:
        least = 1.01 * size * horizon / _MOST_CELLS
        raise ModelError(f"period is {chosen:g}, which makes over {_MOST_CELLS:,} unknowns. Give {least:.3g} or more.")
    return Periods(chosen, horizon)


def periods_for_room(model: Model, flows: Flows) -> dict[str, float]:
    """The longest period in which each part's capacity holds one period's need, and the next on its way."""
    limited = ((name, flows.mean(part.capacity)) for name, part in model.parts.items() if part.capacity)
    return {name: room / 2 / flows.needs[name] for name, room in limited if flows.needs[name]}


def _usual_length(model: Model, flows: Flows, most: int) -> float:
    """One unit of time. Longer if that makes too many periods, and shorter for small stores or orders in between."""
    horizon, usual = flows.mean(model.horizon), min(most, _USUAL_PERIODS)
    lengths = [*_USUAL_LENGTHS.get(model.time_unit.removesuffix("s"), (1,)), 2 ** math.ceil(math.log2(horizon / usual))]
    length = next(each for each in lengths if horizon / each <= usual) if horizon >= _FEWEST_PERIODS else horizon / 20
    if perishable_parts(model):  # which a period must not outlast
        life = min(lives_left(flows).values())
        length = max((each for each in (*lengths, *_FRACTIONS) if each <= min(length, life / 2)), default=length)
    shorter = [length, *(each for each in _FRACTIONS if horizon / min(most, 5 * usual) <= each < length)]
    longest = min(periods_for_room(model, flows).values(), default=math.inf)
    roomy = [each for each in shorter if each <= longest] or shorter[-1:]
    written = [time for each in model.demands.values() for time in (*(each.at or ()), each.first, each.every)]
    times = np.array([time for time in written if isinstance(time, float)])
    fitting = (each for each in roomy if horizon / each <= usual and np.allclose(times / each, (times / each).round()))
    return next(fitting, roomy[0])


def _tidy(time: float) -> float:
    """So that three periods of 0.1 begin at the same instant as an order at 0.3."""
    return float(f"{time:.14g}")
