"""The periods of a plan. Runs are ordered, and stock is counted, as each begins."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from lleap.mlmc.problem import Floats
from lleap.model.errors import ModelError
from lleap.model.network import Model
from lleap.studies.study import positive_number

_SLACK = 1e-9
_USUAL_PERIODS, _USUAL_CELLS, _MOST_CELLS = 400, 30_000, 2_000_000
_FEWEST_PERIODS = 4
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


def read_periods(model: Model, horizon: float, length: object) -> Periods:
    """With no length, the shortest usual one that keeps the program small."""
    size = len(model.parts) + len(model.processes) + 3 * len(model.demands)
    if length is None:
        most = max(min(_USUAL_PERIODS, _USUAL_CELLS // size), 50)
        usual = [
            *_USUAL_LENGTHS.get(model.time_unit.removesuffix("s"), (1,)),
            2 ** math.ceil(math.log2(horizon / most)),
        ]
        length = next(each for each in usual if horizon / each <= most) if horizon >= _FEWEST_PERIODS else horizon / 20
    if (chosen := positive_number("period", length)) > horizon:
        raise ModelError(f"period is {chosen:g}, which is longer than the horizon of {horizon:g}. Give a shorter one.")
    if size * horizon / chosen > _MOST_CELLS:
        least = 1.01 * size * horizon / _MOST_CELLS
        raise ModelError(f"period is {chosen:g}, which makes over {_MOST_CELLS:,} unknowns. Give {least:.3g} or more.")
    return Periods(chosen, horizon)


def _tidy(time: float) -> float:
    """So that three periods of 0.1 begin at the same instant as an order at 0.3."""
    return float(f"{time:.14g}")
