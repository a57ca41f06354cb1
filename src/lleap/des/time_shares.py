"""Utilisation: the share of each process's time that is busy, or idle for each reason."""

from collections import defaultdict
from collections.abc import Iterable
from typing import NamedTuple

from lleap.des.agenda import Sleeper
from lleap.des.network import NetworkState
from lleap.des.part import PartState
from lleap.des.process import NO_LIMIT, Lot, ProcessState

STATES = ("busy", "starved", "blocked", "down", "no_orders", "no_server")

_EFFORT_OF_UPDATE, _INPUTS_IN_ONE_EFFORT = 3, 8

_State = tuple[str, list[str]]
"""One of `STATES`, and the parts that are lacking."""


class Shares(NamedTuple):
    """Shares of a process's time. `states` add up to 1, and `starved_of`, by part, to "starved"."""

    states: dict[str, float]
    starved_of: dict[str, float]


class Timekeeper:
    """Keeps the `Shares`. After each instant it updates the processes whose state may have changed.

    It learns which from the calls that the network makes anyway, so a run without it pays nothing.
    """

    def __init__(self, network: NetworkState) -> None:
        self._agenda = agenda = network.agenda
        self._warmup = network.warmup
        self._accounts: dict[Sleeper, _Account] = {}
        agenda.woken = self._woken = _Woken()
        watches: dict[PartState, _PartWatch] = {}
        for process in network.processes.values():
            self._accounts[process] = _Account(process, network.unit)
            process.observed = True
            if process.servers.count == NO_LIMIT:
                process.watchers.append(self)
            for need in process.inputs if process.pushes else ():
                watch = watches[need.part] = watches.get(need.part) or _PartWatch(need.part)
                watch.add_pusher(process, -(-process.min_lot * need.size // need.split))
            for output, _ in process.limited_outputs:
                watch = watches[output.part] = watches.get(output.part) or _PartWatch(output.part)
                watch.makers.append(process)
        self._watches = set(watches.values())
        if network.warmup:
            agenda.at(network.warmup, self._open_window)

    def note_arrival(self, process: ProcessState, lot: Lot) -> None:
        self._woken.seen.add(process)

    def after_instant(self) -> None:
        seen, now = self._woken.seen, self._agenda.now
        for watch in self._watches.intersection(seen):
            seen.update(watch.concerned())
        for sleeper in seen:
            if account := self._accounts.get(sleeper):
                account.update(now)
                self._agenda.effort += account.effort
        seen.clear()

    def shares(self, end: int) -> dict[str, Shares]:
        """From the warmup to the `end` of the run. Empty if that leaves no time."""
        if end <= self._warmup:
            return {}
        return {account.name: account.close(end) for account in self._accounts.values()}

    def _open_window(self, _: None) -> None:
        for account in self._accounts.values():
            account.restart(self._warmup)


class _Woken(list[Sleeper]):
    """The agenda's list, which also notes who has acted."""

    def __init__(self) -> None:
        self.seen: set[Sleeper] = set()

    def pop(self) -> Sleeper:  # type: ignore[override]  # the agenda takes only the last
        sleeper = super().pop()
        self.seen.add(sleeper)
        return sleeper


class _PartWatch:
    """A neighbour of a part, for the processes that its changes may hold up or free without waking them."""

    def __init__(self, part: PartState) -> None:
        self.awake = False
        self.makers: list[ProcessState] = []
        self._part = part
        self._pushers: list[ProcessState] = []
        self._plenty = 0
        self._on_offer = -1
        part.observed = True
        part.neighbours.append(self)

    def add_pusher(self, process: ProcessState, units: int) -> None:
        self._pushers.append(process)
        self._plenty = max(self._plenty, units)

    def act(self) -> None:
        """That it was woken is all that counts."""

    def concerned(self) -> Iterable[ProcessState]:
        """Pushers may be many, and most changes leave them all as short, or as well supplied, as before."""
        before, self._on_offer = self._on_offer, min(max(self._part.unclaimed, 0), self._plenty)
        return self.makers if before == self._on_offer else [*self.makers, *self._pushers]


class _Account:
    """One process's time by state. The process counts its busy time, and the rest goes to its current state."""

    def __init__(self, process: ProcessState, unit: int) -> None:
        self.name = process.name
        self.effort = _EFFORT_OF_UPDATE + len(process.inputs) // _INPUTS_IN_ONE_EFFORT
        self._process = process
        self._unlimited = process.servers.count == NO_LIMIT
        self._servers = 1 if self._unlimited else max(process.servers.count, 1)
        self._unit = unit
        self._state: _State = "no_orders", []
        self.restart(0)

    def restart(self, now: int) -> None:
        self._times = dict.fromkeys(STATES, 0.0)
        self._starved_of: defaultdict[str, float] = defaultdict(float)
        self._since, self._worked = now, self._busy_time()

    def update(self, now: int) -> None:
        process = self._process
        if process.busy == self._servers and not self._unlimited:
            return  # there is no time to account for until a cycle ends, which wakes it
        state = _unlimited_state(process) if self._unlimited else _idle_reason(process)
        if state != self._state:
            self._book(now)
            self._state = state

    def close(self, now: int) -> Shares:
        self._book(now)
        whole = sum(self._times.values())
        return Shares(*({key: time / whole for key, time in each.items()} for each in (self._times, self._starved_of)))

    def _busy_time(self) -> int:
        return 0 if self._unlimited else self._process.busy_time()

    def _book(self, now: int) -> None:
        state, lacking = self._state
        worked, per = self._busy_time() - self._worked, self._servers * self._unit
        self._times["busy"] += worked / per
        if rest := (self._servers * (now - self._since) - worked) / per:
            self._times[state] += rest
            for part in lacking:
                self._starved_of[part] += rest / len(lacking)
        self._since, self._worked = now, self._worked + worked


def _idle_reason(process: ProcessState) -> _State:
    """The first reason why its smallest lot cannot start. Unlike `ready_runs`, it leaves the process as it was."""
    runs = process.min_lot
    if process.down or not process.servers.count:
        return "down", []
    if process.pushes:
        lacking = [
            need.part.name
            for need in process.inputs
            if need.allotted + max(need.part.unclaimed, 0) < need.units_for(runs)
        ]
    elif process.ordered < runs:
        return "no_orders", []
    else:
        lacking = [
            need.part.name for need in process.inputs if need.allotted * need.split + need.spare < runs * need.size
        ]
    if lacking:
        return "starved", lacking
    for output, capacity in process.limited_outputs:
        if output.runs_that_fit(capacity) < runs:
            return "blocked", []
    return "no_server", []


def _unlimited_state(process: ProcessState) -> _State:
    """With no servers to fill, it is busy while runs are under way, unless it is down or ordered runs are held up."""
    state = _idle_reason(process)
    if process.under_way and (state[0] == "no_orders" or (process.pushes and state[0] != "down")):
        return "busy", []
    return state
