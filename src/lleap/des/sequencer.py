"""Which lot starts next, where processes vie for unclaimed stock, for room or for a server."""

from bisect import bisect_left, insort
from collections.abc import Callable
from heapq import heappop, heappush

from lleap.des.producer import Producer, Servers
from lleap.des.ready_runs import ReadyRuns
from lleap.des.setting import Setting

Turn = tuple[float, int, int]
"""Minus the priority; 0 to pull, or else the number of the last start, from 1; the place in the file."""


class Sequencer:
    """Starts lots one at a time, each time for the process with the first turn among those that can start one.

    Of the processes that share a pool, only the first in its queue can.
    """

    def __init__(self, setting: Setting) -> None:
        self.woken: dict[Producer, None] = {}
        self.on_wake: list[Callable[[Producer], None]] = []
        self._env, self._effort = setting.env, setting.effort
        self._producers: list[Producer] = []
        self._turns: dict[Producer, Turn] = {}
        self._queues: dict[Servers, _ServerQueue] = {}
        self._starts = 1

    def add(self, producer: Producer, *, shares_servers: bool) -> None:
        """Add processes in the file's order."""
        self._turns[producer] = -producer.priority, int(producer.pushes), len(self._producers)
        self._producers.append(producer)
        if shares_servers:
            self._queues.setdefault(producer.servers, _ServerQueue())

    def start_lots(self) -> None:
        """Start all that can start."""
        candidates: list[Turn] = []  # a heap
        entered: set[Turn] = set()
        while self.woken or candidates:
            if self.woken:
                turn = self._candidate(self.woken.popitem()[0])
                if turn is not None and turn not in entered:
                    entered.add(turn)
                    heappush(candidates, turn)
            else:
                turn = heappop(candidates)
                entered.remove(turn)
                self._offer(turn)

    def _candidate(self, producer: Producer) -> Turn | None:
        """The turn of the process that may be able to start, now that something has changed for this one."""
        for listener in self.on_wake:
            listener(producer)
        if producer.on_ready is not None:
            producer.on_ready(producer)
            return None
        if (queue := self._queues.get(producer.servers)) is not None:
            queue.update(producer, self._turns[producer], self._env.now)
            return queue.first() if producer.servers.free else None
        has_work = producer.pushes or producer.ordered
        return self._turns[producer] if has_work and producer.servers.free and not producer.down else None

    def _offer(self, turn: Turn) -> None:
        """Start a lot, if the process whose turn this is can."""
        self._effort.spend()
        producer = self._producers[turn[2]]
        queue = self._queues.get(producer.servers)
        if not producer.servers.free or (queue is not None and queue.first() != turn):
            return
        if (runs := producer.ready_runs(producer.lot_size)) < producer.min_lot:
            return
        if queue is not None:
            queue.note_start(producer, runs)
        if producer.pushes:
            self._starts += 1
            self._turns[producer] = turn[0], self._starts, turn[2]
        producer.start(runs)


class _ServerQueue:
    """The processes that wait for a pool: by priority, then by the run that has been ready longest, then by turn."""

    def __init__(self) -> None:
        self._ready: dict[Producer, ReadyRuns] = {}
        self._places: dict[Producer, tuple[float, float, Turn]] = {}
        self._line: list[tuple[float, float, Turn]] = []  # sorted

    def first(self) -> Turn | None:
        return self._line[0][2] if self._line else None

    def update(self, producer: Producer, turn: Turn, now: float) -> None:
        if producer not in self._ready:
            self._ready[producer] = ReadyRuns()
        ready = self._ready[producer]
        # Runs that need nothing would all be ready from time 0, and keep the server for good.
        ready.resize(producer.lot_size if producer.needs_nothing else producer.ready_runs(), now)
        if producer in self._places:
            del self._line[bisect_left(self._line, self._places.pop(producer))]
        if ready.runs >= producer.min_lot and not producer.down:
            self._places[producer] = -producer.priority, ready.since(), turn
            insort(self._line, self._places[producer])

    def note_start(self, producer: Producer, runs: int) -> None:
        self._ready[producer].remove_oldest(runs)
