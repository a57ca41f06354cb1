"""Runs summed in a fixed number of groups, from which the spread of any linear function of them can be told later."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from lleap.arrays import Floats, Integers

GROUPS = 128
_MIXER = np.uint64(0x9E3779B97F4A7C15)


@dataclass
class Groups:
    """The `sums` of some `quantities`, shaped (rungs, groups, quantities), and the `runs` in each group."""

    quantities: Integers
    sums: Floats
    runs: Integers

    @classmethod
    def empty(cls, quantities: Integers, rungs: int) -> Self:
        return cls(quantities, np.zeros((rungs, GROUPS, len(quantities))), np.zeros(GROUPS, np.int64))

    def add(self, values: Floats) -> None:
        """`values` is (rungs, runs, all quantities). Each round of runs is dealt out from a group of its own.

        If every round began at the first, a group would gather Sobol points that lie close together.
        """
        before, width = int(self.runs.sum()), len(self.quantities)
        numbers = np.arange(before, before + values.shape[1], dtype=np.uint64)
        starts = numbers // np.uint64(GROUPS) * _MIXER
        starts = (starts ^ starts >> np.uint64(29)) * _MIXER >> np.uint64(40)
        groups = ((numbers + starts) % np.uint64(GROUPS)).astype(np.intp)
        cells = (groups[:, None] * width + np.arange(width)).ravel()
        for sums, of_rung in zip(self.sums, values, strict=True):
            sums += np.bincount(cells, of_rung[:, self.quantities].ravel(), sums.size).reshape(sums.shape)
        self.runs += np.bincount(groups, minlength=GROUPS)

    def finer_alone(self) -> "Groups":
        return Groups(self.quantities, self.sums[:1].copy(), self.runs.copy())
