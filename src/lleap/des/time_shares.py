"""Utilisation: the share of each process's time that is busy, or idle for each reason."""

from collections import defaultdict
from functools import partial

from lleap.des.chain import SupplyChain
from lleap.des.producer import NO_LIMIT, Producer
from lleap.model.replication import STATES, Shares

_AWAITING_ORDERS = ("no_orders", "below_min_lot")


class Timekeeper:
    """Keeps the `Shares`. After each instant, it looks at the processes for which something has changed."""

    def __init__(self, chain: SupplyChain) -> None:
        self._setting = chain.setting
        self._accounts = {producer: _Account(producer, chain.setting.warmup) for producer in chain.producers.values()}
        self._changed: set[Producer] = set()
        chain.sequencer.on_wake.append(self._changed.add)
        for producer in self._accounts:
            producer.on_arrival.append(partial(self._note_change, producer))
            if producer.workshop:
                producer.workshop.on_pace.append(partial(self._note_change, producer))
        chain.on_instant_end.append(self.look)

    def look(self) -> None:
        for producer in self._changed:
            self._accounts[producer].update(self._setting.env.now)
        self._changed.clear()

    def shares(self, end: float) -> dict[str, Shares]:
        """From the warm-up to the `end` of the replication. Empty if that leaves no time."""
        if end <= self._setting.warmup:
            return {}
        return {producer.name: account.close(end) for producer, account in self._accounts.items()}

    def _note_change(self, producer: Producer, _: object) -> None:
        self._changed.add(producer)


class _Account:
    """One process's time by state. The share of its servers that is not busy goes to the reason why.

    Time in which its calendar is closed is left out.
    """

    def __init__(self, producer: Producer, warmup: float) -> None:
        self._producer = producer
        self._times = dict.fromkeys(STATES, 0.0)
        self._starved_of: defaultdict[str, float] = defaultdict(float)
        self._since = warmup
        self._busy = self._broken = 0.0
        self._is_open = True
        self._reason = "no_orders"
        self._lacking: list[str] = []

    def update(self, now: float) -> None:
        self._book(now)
        producer = self._producer
        self._reason, self._lacking = _idle_reason(producer)
        self._is_open = not producer.hours or producer.hours.is_open(now)
        if producer.servers.count == NO_LIMIT:
            # With no servers to fill, it is busy while runs are under way, unless it is down or an order is held up.
            is_held_up = self._reason == "down" or (not producer.pushes and self._reason not in _AWAITING_ORDERS)
            self._busy = 1.0 if producer.under_way and not is_held_up else 0.0
        else:
            counts = (producer.workshop.working, producer.workshop.broken) if producer.workshop else (producer.busy, 0)
            self._busy, self._broken = (count / max(producer.servers.count, 1) for count in counts)

    def close(self, end: float) -> Shares:
        self._book(end)
        if not (whole := sum(self._times.values())):
            self._times["down"] = whole = 1.0
        return Shares(*({key: time / whole for key, time in each.items()} for each in (self._times, self._starved_of)))

    def _book(self, now: float) -> None:
        if now <= self._since:
            return
        time, self._since = now - self._since if self._is_open else 0.0, now
        self._times["busy"] += time * self._busy
        self._times["down"] += time * self._broken
        if idle := time * max(1 - self._busy - self._broken, 0):
            self._times[self._reason] += idle
            for part in self._lacking:
                self._starved_of[part] += idle / len(self._lacking)


def _idle_reason(producer: Producer) -> tuple[str, list[str]]:
    """The first reason why its smallest lot cannot start, and the parts that are lacking."""
    if producer.down or not producer.servers.count:
        return "down", []
    if not producer.pushes and producer.ordered < producer.min_lot:
        return "below_min_lot" if producer.ordered else "no_orders", []
    runs = producer.started + producer.min_lot
    lacking = [need for need in producer.inputs if need.runs_covered(runs, pushes=producer.pushes) < runs]
    if lacking:
        return "starved", [need.inventory.name for need in lacking]
    if any(output.runs_that_fit(producer.under_way) < producer.min_lot for output in producer.limited_outputs):
        return "blocked", []
    return "no_server", []
