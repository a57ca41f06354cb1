"""Common random numbers: the draws inside one replication, as the DES asks for them."""

from collections.abc import Callable, Iterator, Mapping
from itertools import chain

import numpy as np

from lleap.model.frozen import unchecked_copy
from lleap.model.laws import resolve
from lleap.model.values import Distribution
from lleap.sampling.keys import source_key
from lleap.sampling.ticks import Clock, ticks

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
        return self._one_by_one(field, owner, distribution)

    def gaps(self, field: str, owner: str, rate: float) -> Iterator[float]:
        """The sequence of gaps in a Poisson stream. `rate` must be above zero."""
        return self._one_by_one(field, owner, _gaps_at(rate))

    def keyed(self, field: str, owner: str, distribution: Distribution) -> Callable[[int, int], float]:
        """A draw for each (time slot, rank within the slot), for a source that lots use as they start."""
        from lleap.sampling.des_draws import fill
        from lleap.sampling.draws import slot_counter

        source, one = self._source(field, owner, distribution), np.empty(1)

        def draw(slot: int, rank: int) -> float:
            fill(*source, slot_counter.py_func(slot, rank), one)  # type: ignore[attr-defined]
            return one.item()

        return draw

    def uniforms(self, field: str, owner: str) -> Iterator[float]:
        """Independent draws from (0, 1)."""
        return self.sequence(field, owner, UNIT)

    def completions(self, process: str, server: int, rate: float, clock: Clock) -> Iterator[list[float]]:
        """The ticks at which one server's Poisson process would complete a run, in blocks. `rate` must be above 0."""
        last = 0.0
        for gaps in self._blocks("clock 0", process, _gaps_at(rate), server_key(server)):
            times = (last + ticks(clock, gaps).cumsum()).tolist()
            last = times[-1]
            yield times

    def _one_by_one(self, field: str, owner: str, law: Distribution) -> Iterator[float]:
        return chain.from_iterable(block.tolist() for block in self._blocks(field, owner, law))

    def _blocks(self, field: str, owner: str, law: Distribution, salt: int = 0) -> Iterator[np.ndarray]:
        """Blocks of draws. They grow, because many sources are asked for only a few draws."""
        from lleap.sampling.des_draws import fill  # imports Numba, which a model without draws never needs

        code, arguments, key = self._source(field, owner, law)
        start, size = 0, _FIRST_BLOCK
        while True:
            block = np.empty(size)
            fill(code, arguments, key ^ salt, start, block)
            yield block
            start, size = start + size, min(2 * size, _LARGEST_BLOCK)

    def _source(self, field: str, owner: str, law: Distribution) -> tuple[int, np.ndarray, int]:
        from lleap.sampling.draws import kernel_form

        code, numbers = kernel_form(law)
        arguments = np.array([resolve(number, self.parameters) for number in numbers], float)
        return code, arguments, self.key ^ source_key(field, owner)


def _gaps_at(rate: float) -> Distribution:
    return unchecked_copy(UNIT, {"kind": "exponential", "arguments": (mean_gap(rate),)})


def mean_gap(rate: float) -> float:
    """For a rate above zero. It is kept finite."""
    return 1 / max(rate, 1e-30)


def server_key(server: int) -> int:
    """What sets the Poisson processes of a process's servers apart."""
    return server << 40
