"""Stock, backlog and starts over time, as tidy rows."""

from functools import partial

from lleap.des.chain import SupplyChain
from lleap.des.producer import Lot
from lleap.model.replication import TraceEntry


class Trace:
    """Adds up the changes within an instant, and writes what is left of them at its end."""

    def __init__(self, chain: SupplyChain) -> None:
        self.rows: list[TraceEntry] = []
        self._setting = chain.setting
        self._series: list[tuple[str, str]] = []  # the kind and the name
        self._levels: dict[int, int] = {}  # as last written, by the place in `_series`
        self._changes: dict[int, int] = {}
        for name, inventory in chain.inventories.items():
            inventory.on_change.append(partial(self._note, self._add_series("stock", name, inventory.stock)))
        for name, customer in chain.customers.items():
            customer.on_backlog.append(partial(self._note, self._add_series("backlog", name, 0)))
        for name, producer in chain.producers.items():
            producer.on_start.append(partial(self._note_start, self._add_series("starts", name, 0)))
        chain.on_instant_end.append(self._write)

    def _add_series(self, kind: str, name: str, opening: int) -> int:
        place = len(self._series)
        self._series.append((kind, name))
        self._changes[place] = opening
        return place

    def _note(self, place: int, change: int) -> None:
        self._changes[place] = self._changes.get(place, 0) + change

    def _note_start(self, place: int, lot: Lot) -> None:
        self._note(place, lot.runs)

    def _write(self) -> None:
        time = self._setting.env.now / self._setting.clock.unit
        for place, change in sorted(self._changes.items()):
            kind, name = self._series[place]
            if kind == "starts":
                if change:
                    self.rows.append((time, kind, name, change))
            elif change or place not in self._levels:
                self._levels[place] = self._levels.get(place, 0) + change
                self.rows.append((time, kind, name, self._levels[place]))
        self._changes.clear()
