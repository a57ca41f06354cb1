"""Times, fixed or drawn, as whole steps of the clock."""

from bisect import bisect_left
from collections.abc import Callable, Iterator
from fractions import Fraction
from heapq import heappop, heappush
from itertools import count, repeat

from lleap.des.agenda import Agenda
from lleap.model.errors import ModelError
from lleap.model.laws import Number
from lleap.model.network import Process
from lleap.model.values import Distribution, Value
from lleap.sampling.luck import Luck
from lleap.sampling.ticks import Numbers, Scale

Span = Callable[[int, int], int]
"""How long something takes, given when it begins and the runs in the lot."""

_MOST_ZEROS = 100_000
_TICKS_IN_ONE_EFFORT = 20


class Timing:
    """Reads the times of a model for one replication, and makes the draws that the leap repeats."""

    def __init__(self, luck: Luck, scale: Scale, slot_width: Fraction, agenda: Agenda) -> None:
        self.luck = luck
        self.numbers = Numbers(luck.parameters)
        self.scale = scale
        self.agenda = agenda
        self._slot_width = slot_width

    def fixed(self, number: Number) -> int:
        return self.scale.steps(self.numbers.real(number))

    def sequence(self, field: str, owner: str, value: Value) -> Iterator[int]:
        if isinstance(value, Distribution):
            return map(self.scale.steps, self.luck.sequence(field, owner, value))
        return repeat(self.fixed(value))

    def once(self, field: str, owner: str, value: Value) -> int:
        return next(self.sequence(field, owner, value))

    def rate(self, rate: Number | Distribution) -> float:
        """The mean of a fixed or a Poisson rate."""
        return self.numbers.real(rate.arguments[0] if isinstance(rate, Distribution) else rate)

    def cycle(self, name: str, process: Process, servers: int) -> Span | None:
        """How long a lot holds its server; None if it goes straight to its lead time."""
        if process.unlimited:
            setup = process.setup_time
            timed = isinstance(setup, Distribution) or self.fixed(setup)
            return self._sum(name, {"setup_time": setup}) if timed else None
        if process.rate is None:
            return self._sum(name, {"setup_time": process.setup_time, "cycle_time": process.cycle_time or 0})
        rate = self.rate(process.rate)
        if not rate:
            return None
        if isinstance(process.rate, Distribution):
            return self._poisson_cycle(name, rate, process.setup_time, servers)
        return self._sum(name, {"setup_time": process.setup_time}, self.scale.gap(rate))

    def lead_time(self, name: str, process: Process) -> Span:
        """The part of a lot's lead time that does not depend on its size. Ask when the cycle ends."""
        return self._sum(name, {"lead_time": process.lead_time})

    def handling(self, name: str, process: Process) -> Span | None:
        """What the runs of a lot add to its lead time, if anything. Ask when the lot starts."""
        per_run = process.lead_time_per_run
        if isinstance(per_run, Distribution):
            draw = self._keyed("lead_time_per_run", name, per_run)
            return lambda now, runs: runs * draw(now, runs)
        return self._sum(name, {}, steps) if (steps := self.fixed(per_run)) else None

    def _poisson_cycle(self, name: str, rate: float, setup_time: Value, servers: int) -> Span:
        setup = None if setup_time == 0 else self._sum(name, {"setup_time": setup_time})
        clocks = (_Clock(self.luck.ticks(name, server, rate), setup, self) for server in count())
        return next(clocks).cycle if servers == 1 else _Clocks(clocks).cycle

    def _sum(self, owner: str, fields: dict[str, Value], per_run: int = 0) -> Span:
        """The sum of these fields, and `per_run` for each run."""
        fixed = sum(self.fixed(value) for value in fields.values() if not isinstance(value, Distribution))
        draws = [self._keyed(f, owner, value) for f, value in fields.items() if isinstance(value, Distribution)]
        if not draws:
            return (lambda now, runs: fixed + runs * per_run) if per_run else lambda now, runs: fixed
        if len(draws) == 1:
            draw = draws[0]
            return (lambda now, runs: fixed + runs * per_run + draw(now, runs)) if fixed or per_run else draw
        return lambda now, runs: fixed + runs * per_run + sum(draw(now, runs) for draw in draws)

    def _keyed(self, field: str, owner: str, distribution: Distribution) -> Span:
        """Draws keyed by time slot and rank. The times must not go back, or two lots would share a key."""
        draw_at, steps = self.luck.keyed(field, owner, distribution), self.scale.steps
        width, split = (self._slot_width * self.scale.unit).as_integer_ratio()
        last_slot = rank = -1

        def draw(now: int, runs: int) -> int:
            nonlocal last_slot, rank
            slot = now * split // width
            rank = rank + 1 if slot == last_slot else 0
            last_slot = slot
            return steps(draw_at(slot, rank))

        return draw


class _Clock:
    """One server with a Poisson rate. After the setup, a lot lasts for as many ticks as it has runs."""

    __slots__ = ("_agenda", "_blocks", "_end", "_last", "_scale", "_setup", "_ticks")

    def __init__(self, blocks: Iterator[list[float]], setup: Span | None, timing: Timing) -> None:
        self._blocks = blocks
        self._setup = setup
        self._scale = timing.scale
        self._agenda = timing.agenda
        self._ticks: list[float] = []
        self._last = -1  # the place in `_ticks` of the one that ended the last cycle, at `_end`
        self._end = 0

    def cycle(self, now: int, runs: int) -> int:
        start = now
        if self._setup is not None:
            start += self._setup(now, runs)
            if start > self._agenda.horizon:
                return start - now
        last = self._last + runs
        if start != self._end:  # ticks have passed unused
            last = bisect_left(self._ticks, start / self._scale.unit, self._last + 1) + runs - 1
        if last >= len(self._ticks):
            last = self._in_later_block(last, start / self._scale.unit)
        end = self._scale.steps(self._ticks[last])
        self._last = last
        self._end = end = end if end > start else start
        return end - now

    def _in_later_block(self, place: int, time: float) -> int:
        """Move on to the tick that is at `place` if none before `time` counts, or to one well past the horizon."""
        too_late = 2 * self._agenda.horizon / self._scale.unit
        while place >= len(self._ticks):
            if self._ticks and self._ticks[-1] > too_late:
                return len(self._ticks) - 1
            place -= len(self._ticks)
            self._ticks = next(self._blocks)
            place += bisect_left(self._ticks, time)
            self._agenda.spend(len(self._ticks) // _TICKS_IN_ONE_EFFORT)
        return place


class _Clocks:
    """Several servers with a Poisson rate. A lot takes the first that is free."""

    def __init__(self, unused: Iterator[_Clock]) -> None:
        self._unused = unused
        self._clocks: list[_Clock] = []
        self._free: list[int] = []
        self._busy: list[tuple[int, int]] = []

    def cycle(self, now: int, runs: int) -> int:
        server = self._free_server(now)
        cycle = self._clocks[server].cycle(now, runs)
        heappush(self._busy, (now + cycle, server))
        return cycle

    def _free_server(self, now: int) -> int:
        while self._busy and self._busy[0][0] <= now:
            heappush(self._free, heappop(self._busy)[1])
        if self._free:
            return heappop(self._free)
        self._clocks.append(next(self._unused))
        return len(self._clocks) - 1


def advancing(gaps: Iterator[int], place: str) -> Iterator[int]:
    """Yield the gaps, but raise if so many in a row are 0 that time would stand still."""
    zeros = 0
    for gap in gaps:
        zeros = 0 if gap else zeros + 1
        if zeros > _MOST_ZEROS:
            raise ModelError(
                f"{place} came out as 0 more than {_MOST_ZEROS:,} times in a row, so one instant would never "
                "end. Keep it, and any parameter in it, above zero."
            )
        yield gap
