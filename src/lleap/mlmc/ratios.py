"""Quantities that are ratios of two means, or differences between such ratios.

By the delta method, the error of R = mean(N) / mean(D) is that of the mean of (N - R D) / mean(D). That is linear in a
run's numbers, so it can be worked out for any sum of runs, and for a difference between rungs.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np

from lleap.arrays import Floats, Integers

_ROUNDING = 1e-11
_NONE = -1


@dataclass(frozen=True)
class Ratios:
    """Each ratio has its numerator `above`, its denominator in the next quantity, and a value `if_empty`.

    Each of the quantities `targets` stands for the ratio `plus`, less any ratio `minus`.
    """

    above: Integers
    if_empty: Floats
    targets: Integers
    plus: Integers
    minus: Integers

    @classmethod
    def of(cls, above: Mapping[int, int], if_empty: Sequence[float]) -> Self:
        """From the numerator of each target."""
        numerators, targets = np.array([*above.values()], np.int64), np.array([*above], np.int64)
        return cls(numerators, np.array(if_empty, float), targets, np.arange(len(above)), np.full(len(above), _NONE))

    def __bool__(self) -> bool:
        return len(self.above) > 0

    @property
    def inputs(self) -> Integers:
        """The numerators, then the denominators."""
        return np.concatenate([self.above, self.above + 1])

    def side_by_side(self, copies: int, width: int, differences: Mapping[int, tuple[int, int]]) -> "Ratios":
        """For copies of the quantities, followed by `differences`, each of which is one quantity less another."""
        shifts = width * np.arange(copies)[:, None]
        own = {target: place for place, target in enumerate((self.targets + shifts).ravel().tolist())}
        rows = [(target, place, _NONE) for target, place in own.items()]
        rows += [(target, own[one], own[other]) for target, (one, other) in differences.items() if one in own]
        targets, plus, minus = np.array(rows, np.int64).reshape(-1, 3).T
        return Ratios((self.above + shifts).ravel(), np.tile(self.if_empty, copies), targets, plus, minus)

    def pooled(self, means: Floats) -> Floats:
        """The means of all quantities, with the targets' put right."""
        found = means.copy()
        ratios = self._ratios(means)
        found[self.targets] = self._combined(ratios, np.abs(ratios))
        return found

    def deviations(self, inputs: Floats, means: Floats) -> Floats:
        """What runs add to each target, to first order. The last axis has their `inputs`, or sums of those."""
        above, below = inputs[..., : len(self.above)], inputs[..., len(self.above) :]
        weights = means[self.above + 1]
        scale = np.divide(1, weights, out=np.zeros_like(weights), where=weights > 0)
        return self._combined((above - self._ratios(means) * below) * scale, np.abs(above) * scale)

    def linear(self, values: Floats, means: Floats) -> Floats:
        """Runs in which each target's value is such that their plain mean is the pooled one."""
        if not self:
            return values
        found = values.copy()
        found[..., self.targets] = self.pooled(means)[self.targets] + self.deviations(values[..., self.inputs], means)
        return found

    def _ratios(self, means: Floats) -> Floats:
        below = means[self.above + 1]
        return np.asarray(np.divide(means[self.above], below, out=self.if_empty.copy(), where=~(below <= 0)))

    def _combined(self, of_ratios: Floats, sizes: Floats) -> Floats:
        found = of_ratios[..., self.plus] - np.where(self.minus == _NONE, 0.0, of_ratios[..., self.minus])
        return beyond_rounding(found, sizes[..., self.plus])


NO_RATIOS = Ratios.of({}, [])


def beyond_rounding(values: Floats, sizes: Floats) -> Floats:
    return np.where(np.abs(values) <= _ROUNDING * sizes, 0.0, values)
