"""Samples stock, backlog and the use of time. Unlike a trace, its memory does not grow with the horizon."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from lleap.arrays import Floats
from lleap.des.network import NetworkState
from lleap.des.time_shares import Shares, Timekeeper

_STEPS = 200
_GROWTH = 1.01
_FIRST_LOOK = 1e-5  # of the horizon
_LEVELS_IN_ONE_EFFORT = 10


@dataclass(frozen=True)
class Observation:
    """What an `Observer` saw. `shares` are by process, and empty if the run ended before its warmup did.

    `piled` has, for each part whose stock grew, the share of the units made that went to that growth.
    `stock` is (times, parts) and `backlog` (times, demands), in the model's order, as each instant left them.
    """

    shares: dict[str, Shares]
    piled: dict[str, float]
    times: Floats
    stock: Floats
    backlog: Floats


class Observer:
    """Makes an `Observation`. Create it after the meter and any trace, and before the network runs."""

    def __init__(self, network: NetworkState, *, may_end_early: bool) -> None:
        self._network = network
        self._timekeeper = Timekeeper(network)
        self._opening = {part: part.stock for part in network.parts.values()}
        self._times: list[float] = []
        self._levels: list[Floats] = []
        for demand in network.demands.values():
            demand.observed = True
        agenda = network.agenda
        self._looks = iter(_look_times(agenda.horizon, may_end_early))
        self._next_look = next(self._looks)
        self._write_trace, agenda.after_instant = agenda.after_instant, self._after_instant

    def observation(self) -> Observation:
        network = self._network
        piled = {
            part.name: (part.stock - opening) / part.produced
            for part, opening in self._opening.items()
            if part.stock > opening and part.produced
        }
        if not self._times or self._times[-1] < network.agenda.now / network.unit:
            self._look()
        stock, backlog = np.hsplit(np.array(self._levels), [len(network.parts)])
        return Observation(self._timekeeper.shares(network.agenda.now), piled, np.array(self._times), stock, backlog)

    def _after_instant(self) -> None:
        agenda = self._network.agenda
        self._timekeeper.after_instant()
        if self._write_trace is not None:
            self._write_trace()
        if agenda.now == self._next_look:
            self._look()
            self._next_look = next(self._looks, agenda.horizon + 1)
            agenda.at(self._next_look, lambda _: None)  # so that there is an instant then

    def _look(self) -> None:
        network = self._network
        levels = [part.stock for part in network.parts.values()] + [each.backlog for each in network.demands.values()]
        self._times.append(network.agenda.now / network.unit)
        self._levels.append(np.array(levels, float))
        network.agenda.effort += len(levels) // _LEVELS_IN_ONE_EFFORT


def _look_times(horizon: int, may_end_early: bool) -> Sequence[int]:
    """Evenly spread; or, if there is no telling when the run will end, ever further apart."""
    if not may_end_early:
        return sorted({horizon * step // _STEPS for step in range(_STEPS + 1)})
    shares = _GROWTH ** np.arange(np.log(_FIRST_LOOK) / np.log(_GROWTH), 0)
    return sorted({0, *(horizon * round(share * 2**32) >> 32 for share in shares.tolist())})
