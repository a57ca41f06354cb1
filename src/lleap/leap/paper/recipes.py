"""The inputs and outputs of the processes as arrays, whose size grows no faster than the network's."""

from collections import Counter
from collections.abc import Sequence
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

Recipe: TypeAlias = dict[int, float]
"""Units, by the row of the part."""

Matrix: TypeAlias = Any
"""Dense or sparse, to multiply with `@`. Its `size` is the numbers that it stores."""

_MOST_DENSE = 2**16  # cells. Up to about here it is quicker to store the zeros too
_MOST_PADDING = 2  # cells for each input


def matrix(columns: Sequence[Recipe], rows: int) -> Matrix:
    row = np.array([row for column in columns for row in column], np.intp)
    place = np.repeat(np.arange(len(columns)), np.array([len(column) for column in columns], np.intp))
    units = np.array([units for column in columns for units in column.values()], float)
    if rows * len(columns) > _MOST_DENSE:
        from scipy.sparse import csr_array

        return csr_array((units, (row, place)), shape=(rows, len(columns)))
    dense = np.zeros((rows, len(columns)))
    dense[row, place] = units
    return dense


class Inputs:
    """The `rows` of each process's inputs, and the runs that each unit in stock allows it if its users share evenly.

    The part in row `plenty` never runs out. It pads the lists to one length, unless a long one makes that wasteful.
    """

    def __init__(self, recipes: Sequence[Recipe], plenty: int) -> None:
        users = Counter(row for recipe in recipes for row in recipe)
        lists = [[(row, users[row] * units) for row, units in each.items()] or [(plenty, 1)] for each in recipes]
        lengths = [len(each) for each in lists]
        longest = max(lengths, default=1)
        self._starts: NDArray[np.intp] | None = None
        if longest * len(lists) <= max(_MOST_DENSE, _MOST_PADDING * sum(lengths)):
            padded = [each + [(plenty, 1)] * (longest - len(each)) for each in lists]
            pairs = np.array(padded, float).reshape(len(lists), longest, 2).swapaxes(0, 1).copy()
        else:
            pairs = np.array([pair for each in lists for pair in each], float)
            self._starts = np.cumsum([0, *lengths[:-1]])
        self.rows = pairs[..., 0].astype(np.intp)
        self.even_share = 1 / np.maximum(pairs[..., 1:], 1)

    def least(self, values: NDArray[Any]) -> NDArray[Any]:
        """For each process, the least of its inputs' values, which are laid out like `rows`."""
        return values.min(axis=0) if self._starts is None else np.minimum.reduceat(values, self._starts)
