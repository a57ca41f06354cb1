"""Kanban cells in series. Each cell is a closed queue of its cards, and each store joins two of them."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial
from typing import NamedTuple, TypeAlias

import numpy as np

from lleap.arrays import Floats
from lleap.model.arguments import positive_number
from lleap.queueing.arguments import OverloadError, count, entries

Logs: TypeAlias = Floats

MOST_CARDS = 200
_MOST_SWEEPS = 2_000


@dataclass(frozen=True)
class Cells:
    """Long-run figures of kanban cells: the finished `stock` in each store, and the share of demand met at once."""

    throughput: float
    stock: tuple[float, ...]
    backlog: float
    fill_rate: float


class _Wait(NamedTuple):
    """Where cards wait for the next cell or the last: `chance` that an arrival must, and the `rate` of release."""

    chance: float
    rate: float

    def weights(self, cards: int) -> Logs:
        queued = np.arange(1, cards + 1) * -math.log(self.rate)
        return np.append(0.0, queued + (math.log(self.chance) if self.chance else -math.inf))


def kanban_cells(rates: Sequence[float], cards: Sequence[int], demand_rate: float | None = None) -> Cells:
    """Analyse kanban cells in series, each with one exponential machine.

    A job needs a card to enter a cell, and keeps it until it leaves the store. Raw material never lacks. Demand is
    Poisson, and waits; with none, the last store is emptied at once, which gives the capacity. One cell is exact.
    """
    rates = entries("rates", rates, positive_number)
    cards = entries("cards", cards, partial(count, least=1, most=MOST_CARDS), len(rates))
    demand = None if demand_rate is None else positive_number("demand_rate", demand_rate)
    at_entry, in_store = [_Wait(0, 1)] * len(rates), [_Wait(0, 1)] * len(rates)

    def arriving(cell: int, elsewhere: list[_Wait]) -> Logs:
        return _arrival_rates(rates[cell], cards[cell], elsewhere[cell])

    stock, last = [0.0] * len(rates), len(rates) - 1
    for _ in range(_MOST_SWEEPS):
        before = [*at_entry, *in_store]
        for cell in (*range(last), last, *reversed(range(last))):
            jobs = arriving(cell, at_entry)
            if cell < last:
                in_store[cell], at_entry[cell + 1], stock[cell] = _store(jobs, arriving(cell + 1, in_store))
            elif demand is not None:
                in_store[cell] = _Wait(max(1 - demand / math.exp(jobs[0]), 0), demand)
        if np.allclose(before, [*at_entry, *in_store], rtol=1e-10, atol=0):
            break
    jobs = arriving(last, at_entry)
    if demand is None:
        return Cells(math.exp(jobs[0]), tuple(stock), math.nan, math.nan)
    if (load := demand / math.exp(jobs[0])) >= 1 - 1e-9:
        raise OverloadError("the cells", load)
    held = _normalised(np.append(-math.log(1 - load), np.cumsum(jobs - math.log(demand))))
    stock[last] = float(held @ np.arange(len(held)))
    return Cells(demand, tuple(stock), float(held[0]) * load / (1 - load), float(1 - held[0]))


def _arrival_rates(rate: float, cards: int, elsewhere: _Wait) -> Logs:
    """At one end of a cell, by the cards already there: the throughput of the machine and the other end."""
    per_job = np.arange(cards + 1) * math.log(rate)
    constants = np.logaddexp.accumulate(elsewhere.weights(cards) + per_job) - per_job
    return np.asarray(-np.diff(constants)[::-1])


def _store(jobs: Logs, cards: Logs) -> tuple[_Wait, _Wait, float]:
    """A birth and death chain, from all of the next cell's cards waiting to all of this one's jobs."""
    above, below = np.cumsum(jobs - cards[0]), np.cumsum(cards - jobs[0])
    job_waits, card_waits = (math.exp(-np.logaddexp.reduce(np.append(0.0, side))) for side in (below, above))
    stock = _normalised(np.concatenate([below, [0.0], above]))[len(below) :] @ np.arange(len(above) + 1)
    return _Wait(job_waits, math.exp(cards[0])), _Wait(card_waits, math.exp(jobs[0])), float(stock)


def _normalised(logs: Logs) -> Floats:
    return np.asarray(np.exp(logs - np.logaddexp.reduce(logs)))
