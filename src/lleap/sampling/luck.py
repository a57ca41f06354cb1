"""The draws made inside one replication, as the DES asks for them."""

from collections.abc import Callable, Iterator, Mapping
from itertools import accumulate, count

import numpy as np

from lleap.model.values import Distribution, resolve
from lleap.sampling.keys import source_key

UNIT = Distribution(kind="uniform", arguments=(0, 1))
_LARGEST_BLOCK = 1024


class Luck:
    """Every draw is a function of the replication's key, the source's name and a counter.

    A source is a field and its owner, such as `("lead_time", "buy_casting")`. So the leap can make the same
    draws, and adding a part leaves the others' luck alone. Draws below zero come back as zero.
    """

    def __init__(self, key: int, parameters: Mapping[str, float]) -> None:
        self.key = key
        self.parameters = parameters

    def sequence(self, field: str, owner: str, distribution: Distribution) -> Iterator[float]:
        """Independent draws without end, for a source that nothing in the network can put out of step."""
        from lleap.sampling import draws  # imports Numba, which a model without draws never needs

        kind, arguments, key = self._source(field, owner, distribution)
        start = 0
        for doublings in count(3):
            block = np.empty(min(2**doublings, _LARGEST_BLOCK))
            draws.fill(kind, arguments, key, start, block)
            start += len(block)
            yield from block.tolist()

    def keyed(self, field: str, owner: str, distribution: Distribution) -> Callable[[int, int], float]:
        """A draw for each (time slot, rank within the slot), for a source that lots use as they start."""
        from lleap.sampling import draws

        kind, arguments, key = self._source(field, owner, distribution)
        return lambda slot, rank: draws.draw_in_slot(kind, arguments, key, slot, rank)

    def uniforms(self, field: str, owner: str) -> Iterator[float]:
        """Independent draws from (0, 1)."""
        return self.sequence(field, owner, UNIT)

    def ticks(self, process: str, server: int, rate: float) -> Iterator[float]:
        """The times at which one server's Poisson clock ticks. `rate` must be above zero."""
        gaps = Distribution(kind="exponential", arguments=(1 / rate,))
        return accumulate(self.sequence(f"clock {server}", process, gaps))

    def _source(self, field: str, owner: str, distribution: Distribution) -> tuple[int, np.ndarray, int]:
        from lleap.sampling.draws import KINDS

        arguments = np.array([resolve(number, self.parameters) for number in distribution.arguments], float)
        return KINDS[distribution.kind], arguments, self.key ^ source_key(field, owner)
