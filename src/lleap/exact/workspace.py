"""The exact engine's memory, and the calls into its kernel."""

import math
from collections.abc import Sequence

import numpy as np

from lleap.arrays import Floats, Integers
from lleap.exact.agenda import NODE_CELLS
from lleap.exact.building import Builder, Watch
from lleap.exact.records import NoWindowError, OutOfRoomError, TooLongError
from lleap.exact.replicate import EFFORT_IN_A_CALL, replicate
from lleap.exact.watching import LOG_COLUMNS
from lleap.jit.packing import Image, Struct
from lleap.model.errors import ModelError
from lleap.model.metrics import Tally
from lleap.model.model import Model
from lleap.model.replication import ShouldStop, Stopped, no_window
from lleap.sampling.replications import Replications

_FEWEST_NODES, _MOST_NODES = 2**10, 2**24
_FEWEST_ENTRIES = 2**14  # in a log
_NO_LOOKS = np.empty(0)


class PackedModel:
    """A model, packed once for any number of threads and replications. `nodes` is the room that those have needed."""

    def __init__(
        self, model: Model, tallies: Sequence[Tally], slot: float, watch: Watch, most_span: float | None = None
    ) -> None:
        self.watch, self.columns = watch, len(tallies) + 2
        self.network = network = Builder(model, tallies, watch).network
        self.may_end_early = bool(tallies) and all(tally.count for tally in tallies) and not watch.log
        network.slot, network.most_span = slot, most_span or network.most_span
        network.unknown = len(tallies) if self.may_end_early else -1
        self.image = Image(network)
        columns = {f"${name}": column for column, name in enumerate(model.parameters)}
        patches = [(cell, columns[name], *rounding) for cell, (name, *rounding) in self.image.blanks.items()]
        self.patches = np.array(patches, np.int64).reshape(-1, 4)
        self.nodes = _FEWEST_NODES


class Workspace:
    """One thread's memory for a packed model. `levels` has a row for each of the `looks`, as shares of the horizon."""

    def __init__(self, packed: PackedModel, bucket: float = 0, looks: Floats = _NO_LOOKS) -> None:
        self.packed = packed
        self.cells = np.zeros(len(packed.image.cells), np.int64)
        self.levels = np.zeros((len(looks) + 1, 1 + len(packed.network.parts) + len(packed.network.demands)))
        self._bucket, self._looks = bucket, looks
        self._progress = np.zeros(2, np.int64)
        self._entries: list[Floats] = []
        self._taken = 0
        self._lend(packed.nodes)

    def run(self, replications: Replications, should_stop: ShouldStop) -> Floats:
        """A row for each: the tallies, the horizon and the work. Raises `Stopped`, or `TooLongError`."""
        self.begin(replications)
        return self.advance(math.inf, should_stop)

    def begin(self, replications: Replications) -> None:
        self._parameters = np.ascontiguousarray(replications.parameters, float)
        self._keys = np.ascontiguousarray(replications.keys)
        self._values = np.empty((len(replications), self.packed.columns))
        self._progress[:] = self._taken = 0
        self._entries.clear()

    def advance(self, until: float, should_stop: ShouldStop) -> Floats:
        """With a finite time, the first replication stays open there."""
        arguments = self.packed.patches, self._parameters, self._keys, float(until), self._progress, self._values
        while True:
            try:
                is_done = replicate(self.cells, self._blank_cells, *arguments)
            except OutOfRoomError:
                self._start_again()
                continue
            except NoWindowError:
                network = self.packed.network
                raise ModelError(no_window(*self.read([network], "warmup"), *self.read([network], "horizon"))) from None
            if self.packed.watch.log:
                self._empty_log()
            if is_done:
                return self._values
            if should_stop():
                raise Stopped

    @property
    def done(self) -> int:
        """The replications that have ended."""
        return int(self._progress[0])

    @property
    def unit(self) -> float:
        """The ticks in a unit of time, in the last replication."""
        return float(self.cells[self._clock_cells].view(float).prod())

    @property
    def looks(self) -> int:
        return int(self.cells[self.packed.image.place_of(self.packed.network, "looks")])

    def read(self, records: Sequence[Struct], field: str) -> Floats:
        """A field of floats, as the last replication left it."""
        return self.cells.view(float)[[self.packed.image.place_of(record, field) for record in records]]

    def read_list(self, record: Struct, field: str) -> Floats:
        address, length = self.cells[(place := self.packed.image.place_of(record, field)) : place + 2]
        return self.cells.view(float)[(address - self.cells.ctypes.data) // 8 :][:length]

    def take_log(self) -> Floats:
        entries = np.concatenate([np.empty((0, LOG_COLUMNS)), *self._entries])
        entries[:, 2] /= self.unit
        self._taken += len(entries)
        self._entries.clear()
        return entries

    def _empty_log(self) -> None:
        entries = self._log[: self.cells[self._logged_cell] // LOG_COLUMNS]
        self.cells[self._logged_cell] = 0
        repeated = min(self._repeats, len(entries))
        self._repeats -= repeated
        self._entries.append(entries[repeated:].copy())

    def _start_again(self) -> None:
        """Records hold addresses, so memory cannot move under an open replication. The same luck repeats it."""
        effort = self.cells[self.packed.image.place_of(self.packed.network, "effort")]
        if self._nodes >= _MOST_NODES or effort > EFFORT_IN_A_CALL + _MOST_NODES // 8:  # then within one instant
            raise TooLongError
        self.packed.nodes = max(self.packed.nodes, 4 * self._nodes)
        self._lend(self.packed.nodes)
        self._progress[1], self._repeats = 0, self._taken
        self._entries.clear()

    def _lend(self, nodes: int) -> None:
        """Memory that is never touched costs nothing."""
        network, image = self.packed.network, self.packed.image
        events = nodes + len(network.demands) + 1
        self._nodes, self._repeats = nodes, 0
        self._log = np.empty((max(nodes, _FEWEST_ENTRIES) if self.packed.watch.log else 0, LOG_COLUMNS))
        self._lent: dict[tuple[Struct, str], Floats | Integers] = {
            (network, "node_cells"): np.empty(nodes * NODE_CELLS, np.int64),
            (network.events, "keys"): np.empty(2 * events + 3),
            (network.events, "nodes"): np.empty(events, np.int64),
            (network, "log"): self._log,
            (network, "look_shares"): self._looks,
            (network, "levels"): self.levels,
        }
        self._blank_cells = image.linked_at(self.cells, self._lent)
        self._blank_cells.view(float)[image.place_of(network, "bucket")] = self._bucket
        self._logged_cell = image.place_of(network, "logged")
        self._clock_cells = [image.place_of(network, field) for field in ("coarse", "fine")]
