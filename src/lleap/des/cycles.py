"""How long a lot holds its server."""

import math
from bisect import bisect_left
from collections.abc import Callable, Iterator
from heapq import heappop, heappush

from lleap.des.setting import Setting
from lleap.model.changing import unchanging
from lleap.model.network import Process
from lleap.model.values import Distribution
from lleap.sampling.ticks import fixed_ticks, is_inexact, landed

Cycle = Callable[[float, int], float]
"""Gives the end of a lot's cycle, from its start and its runs."""


def has_cycle(process: Process, setting: Setting) -> bool:
    """If not, its lots go straight to their lead time."""
    return not process.unlimited or isinstance(process.setup_time, Distribution) or setting.time(process.setup_time) > 0


def cycle_of(name: str, process: Process, setting: Setting) -> Cycle:
    """That of a process whose lots never pause."""
    clock, setup = setting.clock, setting.lot_time("setup_time", name, process.setup_time)
    if isinstance(rate_given := unchanging(process.rate), Distribution):
        return _PoissonServers(name, setting.rate(rate_given), setup, setting).end_of_cycle
    rate = None if rate_given is None else max(setting.rate(rate_given), 1e-30)
    cycle_time = setting.lot_time("cycle_time", name, process.cycle_time or 0)

    def work(runs: int) -> float:
        return cycle_time() if rate is None else fixed_ticks(clock, runs / rate)

    inexact = not isinstance(process.cycle_time, Distribution) and is_inexact(clock, work(1))

    def end_of_cycle(start: float, runs: int) -> float:
        cycle = setup() + work(runs)
        return landed(clock, start + cycle, cycle) if inexact else start + cycle

    return end_of_cycle


class _Completions:
    """The times at which one server would complete a run if it were never idle: a Poisson process."""

    def __init__(self, blocks: Iterator[list[float]], setting: Setting) -> None:
        self._blocks = blocks
        self._setting = setting
        self._times = next(blocks)
        self._used = 0

    def use(self, start: float, runs: int) -> float:
        """Use one for each run, from `start` on, and give the last. Beyond the horizon, that may be infinity."""
        while True:
            first = bisect_left(self._times, start, self._used)
            if first + runs <= len(self._times):
                self._used = first + runs
                return self._times[self._used - 1]
            if max(start, self._times[-1]) > self._setting.horizon:
                return math.inf
            runs -= len(self._times) - first
            self._times, self._used = next(self._blocks), 0
            self._setting.effort.spend(len(self._times) // 20)


class _PoissonServers:
    """The servers of a process with a Poisson rate. A lot takes the free one with the lowest number."""

    def __init__(self, name: str, rate: float, setup: Callable[[], float], setting: Setting) -> None:
        self._name = name
        self._rate = rate
        self._setup = setup
        self._setting = setting
        self._servers: list[_Completions] = []
        self._free: list[int] = []  # a heap
        self._busy: list[tuple[float, int]] = []  # a heap, by the end of the cycle

    def end_of_cycle(self, start: float, runs: int) -> float:
        while self._busy and self._busy[0][0] <= start:
            heappush(self._free, heappop(self._busy)[1])
        server = heappop(self._free) if self._free else self._add_server()
        end = self._servers[server].use(start + self._setup(), runs)
        heappush(self._busy, (end, server))
        return end

    def _add_server(self) -> int:
        server, setting = len(self._servers), self._setting
        blocks = setting.luck.completions(self._name, server, self._rate, setting.clock)
        self._servers.append(_Completions(blocks, setting))
        return server
