"""Stock, backlog and starts over time, as tidy rows."""

from lleap.des.network import NetworkState

Row = tuple[float, str, str, int]
"""Time, kind ("stock", "backlog" or "starts"), the name of the part, demand or process, and the value."""


class Trace:
    """Gathers the changes within an instant, and writes what is left of them at its end."""

    def __init__(self, network: NetworkState) -> None:
        self.rows: list[Row] = []
        self._network = network
        self._written: dict[tuple[str, str], int] = {}
        self._changes = {("stock", name): part.stock for name, part in network.parts.items()}
        self._changes |= {("backlog", name): 0 for name in network.demands}
        keys = [*self._changes, *(("starts", name) for name in network.processes)]
        self._places = {key: place for place, key in enumerate(keys)}
        for part in network.parts.values():
            part.trace, part.observed = self, True
        for demand in network.demands.values():
            demand.trace, demand.observed = self, True
        for process in network.processes.values():
            process.trace, process.observed = self, True
        network.agenda.after_instant = self._write

    def note(self, kind: str, name: str, level: int) -> None:
        self._changes[kind, name] = level

    def add_starts(self, process: str, runs: int) -> None:
        self._changes["starts", process] = self._changes.get(("starts", process), 0) + runs

    def _write(self) -> None:
        time = self._network.agenda.now / self._network.unit
        for key in sorted(self._changes, key=self._places.__getitem__):
            value = self._changes[key]
            if key[0] == "starts" or value != self._written.get(key):
                self._written[key] = value
                self.rows.append((time, *key, value))
        self._changes.clear()
