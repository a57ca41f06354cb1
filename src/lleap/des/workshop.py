"""Cycles that may pause or change pace: for a calendar, an interruption, a breakdown or a rate that changes."""

import math
from collections.abc import Callable
from heapq import heappop, heappush
from itertools import islice

from simpy.events import Event, ProcessGenerator

from lleap.des.setting import Setting
from lleap.des.stepwise import NO_WORK, changing_rate
from lleap.model.changing import OverTime
from lleap.model.network import Breakdowns, Process
from lleap.model.values import Distribution
from lleap.sampling.ticks import fixed_ticks, ticks


class Machine:
    """One server that breaks down. It fails once it has worked for `up_left` more."""

    def __init__(self, number: int, ups: Callable[[int, int], float], downs: Callable[[int, int], float]) -> None:
        self.number = number
        self._ups, self._downs = ups, downs
        self._failures = 0
        self.up_left = ups(number, 0)

    def fail(self) -> float:
        """Returns the time to mend it."""
        self._failures += 1
        self.up_left = self._ups(self.number, self._failures)
        return self._downs(self.number, self._failures)


class Machines:
    """The servers of a process or a pool that break down. A lot takes the free one with the lowest number."""

    def __init__(self, owner: str, breakdowns: Breakdowns, setting: Setting) -> None:
        self._times = [setting.server_time(field, owner, getattr(breakdowns, field)) for field in ("up", "down")]
        self._all: list[Machine] = []
        self._free: list[int] = []  # a heap

    def take(self) -> Machine:
        if self._free:
            return self._all[heappop(self._free)]
        self._all.append(Machine(len(self._all), *self._times))
        return self._all[-1]

    def give_back(self, machine: Machine) -> None:
        heappush(self._free, machine.number)


class Workshop:
    """The lots of one process that are in their cycle. `working` are those that advance, and `broken` await mending."""

    def __init__(self, name: str, process: Process, machines: Machines | None, setting: Setting) -> None:
        self.working = self.broken = 0
        self.on_pace: list[Callable[[int], None]] = []  # `working` has changed by so many, which may be none
        self._setting, self._env = setting, setting.env
        self._machines = machines
        self._setup = setting.lot_time("setup_time", name, process.setup_time)
        self._cycle_time = setting.lot_time("cycle_time", name, process.cycle_time or 0)
        rate = process.rate
        self._rates = changing_rate(rate, setting) if isinstance(rate, OverTime) else None
        self._rate = None if rate is None or isinstance(rate, OverTime) else max(setting.rate(rate), 1e-30)
        is_poisson = rate.is_poisson if isinstance(rate, OverTime) else isinstance(rate, Distribution)
        self._efforts = setting.luck.gaps("work", name, 1.0) if is_poisson else None
        self._lots = self._pauses = 0
        self._paused_since = self._paused_for = 0.0
        self._resumed: Event = self._env.event()

    def pause(self, change: int) -> None:
        """Add a reason to pause, or with -1 take one away."""
        if not self._pauses:
            self._paused_since = self._env.now
        self._pauses += change
        if not self._pauses:
            self._paused_for += self._env.now - self._paused_since
            self._resumed.succeed()
            self._resumed = self._env.event()
        self._note_pace()

    def begin(self, runs: int) -> ProcessGenerator:
        """Draw a lot's times and give it a server now. The generator ends with its cycle."""
        time, work = self._setup() + self._cycle_time(), self._work_in(runs)
        if self._rate is not None:
            in_ticks = fixed_ticks if self._efforts is None else ticks
            time, work = time + in_ticks(self._setting.clock, min(work / self._rate, 1e30)), 0.0
        self._lots += 1
        self._note_pace()
        work = work if self._rates else 0.0
        # A cycle of no length leaves its machine free for the next lot of the same instant.
        return self._cycle(time, work, self._machines.take() if self._machines and (time or work) else None)

    def _work_in(self, runs: int) -> float:
        if self._efforts is None:
            return runs
        work = 0.0
        for effort in islice(self._efforts, runs):
            work += effort
            self._setting.effort.spend()
        return work

    def _cycle(self, time: float, work: float, machine: Machine | None) -> ProcessGenerator:
        while time:
            time -= yield from self._advance(time, math.inf, machine)
        while work:
            work = yield from self._work_at_one_rate(work, machine)
        if self._machines and machine:
            self._machines.give_back(machine)
        self._lots -= 1
        self._note_pace()

    def _work_at_one_rate(self, work: float, machine: Machine | None) -> ProcessGenerator:
        """Until the work is done or the rate changes. Returns what is left."""
        assert self._rates is not None
        clock, now = self._setting.clock, self._env.now
        rate, change = self._rates.at(now), self._rates.next_change(now)
        needed, done = fixed_ticks(clock, work / rate) if rate else math.inf, 0.0
        while done < needed and self._env.now < change:
            done += yield from self._advance(needed - done, change, machine)
        left = work - done / clock.unit * rate
        return 0.0 if done >= needed or (done and left < NO_WORK) else left

    def _advance(self, most: float, until: float, machine: Machine | None) -> ProcessGenerator:
        """Wait out a repair or a pause, or work for as long as nothing is known to stop it. Returns the time worked."""
        self._setting.effort.spend()
        if machine and not machine.up_left:
            if repair := machine.fail():
                self.broken += 1
                self._note_pace()
                yield self._env.timeout(repair)
                self.broken -= 1
                self._note_pace()
            return 0.0
        if self._pauses:
            yield self._resumed
            return 0.0
        before = self._worked()
        yield self._env.timeout(min(most, until - self._env.now, machine.up_left if machine else math.inf))
        done = self._worked() - before
        if machine:
            machine.up_left -= done
        return done

    def _worked(self) -> float:
        """The time from 0 in which it was not paused."""
        return (self._paused_since if self._pauses else self._env.now) - self._paused_for

    def _note_pace(self) -> None:
        before, self.working = self.working, 0 if self._pauses else self._lots - self.broken
        for listener in self.on_pace:
            listener(self.working - before)
