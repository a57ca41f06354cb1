"""Common random numbers: the draws inside one replication, as the DES asks for them."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import partial
from itertools import chain

import numpy as np

from lleap.model.laws import Kind, Number, resolve
from lleap.model.values import Distribution
from lleap.sampling.keys import source_key

UNIT = Distribution(kind="uniform", arguments=(0, 1))
_FIRST_BLOCK = 32
_LARGEST_BLOCK = 1024


class Luck:
    """One replication's random draws, each a function of its key, the source's name and a counter.

    A source is a field and its owner, such as `("lead_time", "buy_casting")`. So the leap can make the same
    draws, and adding a part leaves the others' luck alone. Draws below zero come back as zero.
    """

    def __init__(self, key: int, parameters: Mapping[str, float]) -> None:
        self.key = key
        self.parameters = parameters

    def sequence(self, field: str, owner: str, distribution: Distribution) -> Iterator[float]:
        """Independent draws without end, for a source that nothing in the network can put out of step."""
        return self._one_by_one(field, owner, distribution.kind, distribution.arguments)

    def gaps(self, field: str, owner: str, rate: float) -> Iterator[float]:
        """The sequence of gaps in a Poisson stream. `rate` must be above zero."""
        return self._one_by_one(field, owner, "exponential", [1 / rate])

    def keyed(self, field: str, owner: str, distribution: Distribution) -> Callable[[int, int], float]:
        """A draw for each (time slot, rank within the slot), for a source that lots use as they start."""
        from lleap.sampling import draws

        return partial(draws.draw_in_slot, *self._source(field, owner, distribution.kind, distribution.arguments))

    def uniforms(self, field: str, owner: str) -> Iterator[float]:
        """Independent draws from (0, 1)."""
        return self.sequence(field, owner, UNIT)

    def ticks(self, process: str, server: int, rate: float) -> Iterator[list[float]]:
        """The times at which one server's Poisson clock ticks, in blocks. `rate` must be above zero."""
        last = 0.0
        for gaps in self._blocks(f"clock {server}", process, "exponential", [1 / rate]):
            with np.errstate(over="ignore"):
                gaps[0] += last
                times = gaps.cumsum().tolist()
            last = times[-1]
            yield times

    def _one_by_one(self, field: str, owner: str, kind: Kind, numbers: Sequence[Number]) -> Iterator[float]:
        return chain.from_iterable(block.tolist() for block in self._blocks(field, owner, kind, numbers))

    def _blocks(self, field: str, owner: str, kind: Kind, numbers: Sequence[Number]) -> Iterator[np.ndarray]:
        """Blocks of draws. They grow, because many sources are asked for only a few draws."""
        from lleap.sampling import draws  # imports Numba, which a model without draws never needs

        source = self._source(field, owner, kind, numbers)
        start, size = 0, _FIRST_BLOCK
        while True:
            block = np.empty(size)
            draws.fill(*source, start, block)
            yield block
            start, size = start + size, min(2 * size, _LARGEST_BLOCK)

    def _source(self, field: str, owner: str, kind: Kind, numbers: Sequence[Number]) -> tuple[int, np.ndarray, int]:
        from lleap.sampling.draws import KINDS

        arguments = np.array([resolve(number, self.parameters) for number in numbers], float)
        return KINDS[kind], arguments, self.key ^ source_key(field, owner)
