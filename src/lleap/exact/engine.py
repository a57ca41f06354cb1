"""The exact engine for Python: batches of replications, single ones that are watched, and long ones."""

from collections.abc import Iterator, Sequence
from fractions import Fraction

import numpy as np

from lleap.arrays import Floats
from lleap.exact.building import Watch
from lleap.exact.records import LOST, STOCK_CHANGED
from lleap.exact.workspace import PackedModel, Workspace
from lleap.model.metrics import Metric, Tally
from lleap.model.model import Model
from lleap.model.readout import Readings, Readout
from lleap.model.replication import (
    DELIVERED,
    PLACED,
    STARTED,
    STATES,
    Observation,
    Replication,
    Shares,
    ShouldStop,
    TraceEntry,
    look_shares,
)
from lleap.sampling.keys import slot_width
from lleap.sampling.replications import Replications


class ExactEngine:
    """Runs a settled model for which `missing_features` is empty. Threads may share it.

    Its runs raise `Stopped` if told to stop, and `TooLongError` for an instant that may never end.
    """

    def __init__(self, model: Model, metrics: Sequence[Metric], slot: Fraction | None = None) -> None:
        self._model, self._slot = model, float(slot or slot_width(model))
        self._readout = Readout(metrics)
        self._packings: dict[Watch, PackedModel] = {}
        self._spares = [Workspace(self._packed(Watch()))]

    def run_all(self, replications: Replications, should_stop: ShouldStop) -> tuple[Readings, int]:
        """The metrics of each, and the work of all."""
        try:
            workspace = self._spares.pop()
        except IndexError:
            workspace = Workspace(self._packed(Watch()))
        values = workspace.run(replications, should_stop)
        self._spares.append(workspace)
        return self._readout.read(values, values[:, -2:-1]), int(values[:, -1].sum())

    def run_one(self, luck: Replications, should_stop: ShouldStop, *, trace: bool, observe: bool) -> Replication:
        packed = self._packed(Watch(log=trace, trace=trace, shares=observe))
        workspace = Workspace(packed, looks=look_shares(packed.may_end_early) if observe else np.empty(0))
        values = workspace.run(luck, should_stop)
        found = self._readout.read(values, values[:, -2:-1])
        return Replication(
            *found.of_first(),
            int(values[0, -1]),
            list(self._trace(workspace)) if trace else None,
            self._observation(workspace) if observe else None,
        )

    def _packed(self, watch: Watch) -> PackedModel:
        if watch not in self._packings:
            self._packings[watch] = PackedModel(self._model, self._readout.tallies, self._slot, watch)
        return self._packings[watch]

    def _observation(self, workspace: Workspace) -> Observation:
        model, parts = self._model, workspace.packed.network.parts
        times, rows = np.unique(workspace.levels[: workspace.looks, 0], return_index=True)
        stock, backlog = np.hsplit(workspace.levels[rows, 1:], [len(parts)])
        growth = workspace.read(parts, "stock") - workspace.read(parts, "opening_stock")
        changes = zip(model.parts, growth.tolist(), workspace.read(parts, "produced").tolist(), strict=True)
        piled = {name: grown / made for name, grown, made in changes if grown > 0 and made}
        (warmup,) = workspace.read([workspace.packed.network], "warmup")
        shares = dict(self._shares(workspace)) if times[-1] > warmup else {}
        return Observation(shares, piled, times / workspace.unit, stock, backlog)

    def _shares(self, workspace: Workspace) -> Iterator[tuple[str, Shares]]:
        for (name, process), record in zip(
            self._model.processes.items(), workspace.packed.network.processes, strict=True
        ):
            times = workspace.read_list(record.account, "times")
            if not times.any():  # it was closed throughout
                times = (np.array(STATES) == "down") * 1.0
            starved = zip(
                process.inputs, (workspace.read(record.inputs, "starved_time") / times.sum()).tolist(), strict=True
            )
            states = dict(zip(STATES, (times / times.sum()).tolist(), strict=True))
            yield name, Shares(states, {part: share for part, share in starved if share})

    def _trace(self, workspace: Workspace) -> Iterator[TraceEntry]:
        """What each instant left of its changes: stock, then backlog, then starts, each in the model's order."""
        model, log = self._model, workspace.take_log()
        series = [("stock", name) for name in model.parts] + [("backlog", name) for name in model.demands]
        levels = workspace.read(workspace.packed.network.parts, "opening_stock").tolist() + [0] * len(model.demands)
        first_process = len(series)
        series += [("starts", name) for name in model.processes]
        written: dict[int, float] = {}
        now, changes = 0.0, dict(enumerate(levels))
        for kind, owner, time, _, count in [*log.tolist(), [-1, 0, np.inf, 0, 0]]:
            if time > now:
                for place, value in sorted(changes.items()):
                    if place >= first_process or written.get(place) != value:
                        written[place] = value
                        yield now, *series[place], int(value)
                now, changes = time, {}
            if kind == STOCK_CHANGED:
                changes[int(owner)] = count
            elif kind == STARTED:
                changes[first_process + int(owner)] = changes.get(first_process + int(owner), 0) + count
            elif kind in (PLACED, DELIVERED, LOST):
                levels[place := len(model.parts) + int(owner)] += count if kind == PLACED else -count
                changes[place] = levels[place]


class ExactCourse:
    """A `Course` on the exact engine. `begin` puts it back to time 0, with another replication's luck."""

    def __init__(
        self,
        model: Model,
        tallies: Sequence[Tally],
        should_stop: ShouldStop,
        *,
        logged: bool = False,
        most_span: float | None = None,
    ) -> None:
        self._workspace = Workspace(PackedModel(model, tallies, float(slot_width(model)), Watch(log=logged), most_span))
        self._should_stop = should_stop
        self._values = np.zeros(len(tallies) + 2)

    def begin(self, luck: Replications) -> None:
        self._workspace.begin(luck)

    def advance(self, until: float) -> None:
        (self._values,) = self._workspace.advance(min(until, 1e30), self._should_stop)

    def tallies(self) -> Floats:
        return self._values[:-2].copy()

    def work(self) -> int:
        return int(self._values[-1])

    def take_log(self) -> Floats:
        return self._workspace.take_log()
