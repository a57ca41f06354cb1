"""A sparse linear program that is built block by block, and solved by HiGHS."""

import math
from collections.abc import Callable
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from lleap.arrays import Floats
from lleap.studies.plan.solver import Solved, highs, highs_in_subprocess

Places: TypeAlias = NDArray[np.intp]


class Program:
    """A linear program in blocks of `size` unknowns or rows, one a period. Lower bounds are 0, or in `lowers`."""

    def __init__(self, size: int) -> None:
        self.costs: list[Floats] = []
        self.lowers: dict[int, float] = {}
        self._size = size
        self._uppers: list[Floats] = []
        self._wholes: list[bool] = []
        self._limits: list[tuple[Floats, Floats]] = []
        self._entries: list[tuple[Places, Places, Floats]] = []

    def unknowns(self, cost: Any, upper: Any = math.inf, *, whole: bool = False) -> Places:
        self.costs.append(self._block(cost))
        self._uppers.append(self._block(upper))
        self._wholes.append(whole)
        return self._places(len(self.costs))

    def rows(self, lower: Any, upper: Any) -> Places:
        self._limits.append((self._block(lower), self._block(upper)))
        return self._places(len(self._limits))

    def put(self, rows: Places, unknowns: Places, factor: Any, lag: Any = 0) -> None:
        """Each unknown enters the row so many periods later, if there is one. Each period may have its own lag."""
        later = np.arange(self._size) + lag
        is_inside = later < self._size
        self._entries.append((rows[later[is_inside]], unknowns[is_inside], self._block(factor)[is_inside]))

    def solve(self, costs: Floats, seconds: float, should_stop: Callable[[], bool]) -> Solved:
        from scipy.sparse import csc_array

        rows, columns, factors = map(np.concatenate, zip(*self._entries, strict=True))
        matrix = csc_array((factors, (rows, columns)), shape=(len(self._limits) * self._size, len(costs)))
        limits = map(np.concatenate, zip(*self._limits, strict=True))
        wholes = np.repeat(self._wholes, self._size)
        lowers = np.zeros(len(costs))
        lowers[list(self.lowers)] = list(self.lowers.values())
        given = (costs, (matrix, *limits), (lowers, np.concatenate(self._uppers)), wholes, max(seconds, 0.01))
        return highs_in_subprocess(given, should_stop) if wholes.any() else highs(*given)

    def _block(self, numbers: Any) -> Floats:
        return np.broadcast_to(np.asarray(numbers, float), self._size)

    def _places(self, blocks: int) -> Places:
        return np.arange((blocks - 1) * self._size, blocks * self._size)
