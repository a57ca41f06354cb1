"""Times, fixed or drawn, as whole steps of the clock."""

from collections.abc import Callable, Iterator
from fractions import Fraction
from heapq import heappop, heappush
from itertools import islice, repeat

from lleap.des.agenda import Agenda
from lleap.des.exact import Numbers, Scale
from lleap.model.errors import ModelError
from lleap.model.network import Process
from lleap.model.values import Distribution, Number, Value
from lleap.sampling.luck import Luck

Span = Callable[[int, int], int]
"""How long something takes, given when it begins and the runs in the lot."""

_MOST_ZEROS = 100_000
_TICKS_AT_ONCE = 1000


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

    def cycle(self, name: str, process: Process) -> Span | None:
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
            return _PoissonCycle(self, name, rate, self._sum(name, {"setup_time": process.setup_time})).draw
        return self._sum(name, {"setup_time": process.setup_time}, self.scale.gap(rate))

    def lead_time(self, name: str, process: Process) -> Span:
        """The part of a lot's lead time that does not depend on its size. Ask when the cycle ends."""
        return self._sum(name, {"lead_time": process.lead_time})

    def handling(self, name: str, process: Process) -> Span | None:
        """What the runs of a lot add to its lead time, if anything. Ask when the lot starts."""
        per_run = process.lead_time_per_run
        if isinstance(per_run, Distribution):
            draw = self._keyed("lead_time_per_run", name, per_run)
            return lambda now, runs: runs * draw(now)
        return self._sum(name, {}, steps) if (steps := self.fixed(per_run)) else None

    def _sum(self, owner: str, fields: dict[str, Value], per_run: int = 0) -> Span:
        """The sum of these fields, and `per_run` for each run."""
        fixed = sum(self.fixed(value) for value in fields.values() if not isinstance(value, Distribution))
        draws = [self._keyed(f, owner, value) for f, value in fields.items() if isinstance(value, Distribution)]
        if not draws:
            return lambda now, runs: fixed + runs * per_run
        if len(draws) == 1:
            draw = draws[0]
            return lambda now, runs: fixed + runs * per_run + draw(now)
        return lambda now, runs: fixed + runs * per_run + sum(draw(now) for draw in draws)

    def _keyed(self, field: str, owner: str, distribution: Distribution) -> Callable[[int], int]:
        """Draws keyed by time slot and rank. The times must not go back, or two lots would share a key."""
        draw_at, steps = self.luck.keyed(field, owner, distribution), self.scale.steps
        width, split = (self._slot_width * self.scale.unit).as_integer_ratio()
        last_slot = rank = -1

        def draw(now: int) -> int:
            nonlocal last_slot, rank
            slot = now * split // width
            rank = rank + 1 if slot == last_slot else 0
            last_slot = slot
            return steps(draw_at(slot, rank))

        return draw


class _PoissonCycle:
    """Cycles that end on the ticks of a clock for each server. A lot takes the first server that is free."""

    def __init__(self, timing: Timing, process: str, rate: float, setup: Span) -> None:
        self._timing = timing
        self._process = process
        self._rate = rate
        self._setup = setup
        self._too_late = 2 * timing.agenda.horizon / timing.scale.unit
        self._clocks: list[Iterator[float]] = []
        self._free: list[int] = []
        self._busy: list[tuple[int, int]] = []

    def draw(self, now: int, runs: int) -> int:
        scale = self._timing.scale
        server = self._free_server(now)
        end = now + self._setup(now, runs)
        if end <= self._timing.agenda.horizon:
            end = max(end, scale.steps(self._tick_after(self._clocks[server], end / scale.unit, runs)))
        heappush(self._busy, (end, server))
        return end - now

    def _tick_after(self, clock: Iterator[float], time: float, count: int) -> float:
        """Tick number `count` after `time`, or one well past the horizon if that comes first."""
        while True:
            for tick in islice(clock, _TICKS_AT_ONCE):
                if tick >= time:
                    count -= 1
                    if not count or tick > self._too_late:
                        return tick
            self._timing.agenda.spend(_TICKS_AT_ONCE // 10)

    def _free_server(self, now: int) -> int:
        while self._busy and self._busy[0][0] <= now:
            heappush(self._free, heappop(self._busy)[1])
        if self._free:
            return heappop(self._free)
        server = len(self._clocks)
        self._clocks.append(self._timing.luck.ticks(self._process, server, self._rate))
        return server


def advancing(gaps: Iterator[int], place: str) -> Iterator[int]:
    """The same gaps, with an error in place of a clock that stands still for good."""
    zeros = 0
    for gap in gaps:
        zeros = 0 if gap else zeros + 1
        if zeros > _MOST_ZEROS:
            raise ModelError(
                f"{place} came out as 0 more than {_MOST_ZEROS:,} times in a row, so one instant would never "
                "end. Keep it, and any parameter in it, above zero."
            )
        yield gap
