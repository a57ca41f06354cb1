"""Runs replications of a model with hooks."""

from collections.abc import Mapping, Sequence
from fractions import Fraction
from typing import Any

from lleap.des.calls import parameter_view
from lleap.des.chain import SupplyChain
from lleap.des.endless import EndlessInstantError
from lleap.des.hook_calls import plug_in
from lleap.des.simulator import Simulator, play
from lleap.des.support import refuse_unsupported
from lleap.des.user_metrics import NotRecorded, Record, built_in, value_of
from lleap.model.errors import ModelError
from lleap.model.hooks import Hooks, hook_label
from lleap.model.laws import Number
from lleap.model.metrics import Metric
from lleap.model.model import Model
from lleap.model.readout import Readout
from lleap.model.replication import Replication, ShouldStop
from lleap.model.structure import all_outputs
from lleap.sampling.luck import Luck


class HookedSimulator(Simulator):
    """A `Simulator` that calls hooks. It learns what users' metrics read and records that, which changes no value."""

    def __init__(
        self,
        model: Model,
        metrics: Sequence[Metric],
        hooks: Hooks,
        knobs: Mapping[str, Number],
        slot: Fraction | None = None,
    ) -> None:
        super().__init__(model, metrics, slot)
        self._metrics = tuple(metrics)
        self._hooks = hooks
        self._knobs = knobs
        self._recorded = built_in(metrics)
        self._may_end_early = self._recorded == self._metrics
        self._traces = False

    def _simulate(self, luck: Luck, trace: bool, observe: bool, should_stop: ShouldStop | None) -> Replication:
        while True:
            try:
                return self._attempt(luck, trace, observe, should_stop)
            except NotRecorded as wanted:
                refuse_unsupported(self._layout.model, wanted.metrics)
                self._recorded += wanted.metrics
                self._readout = Readout(self._recorded)
                self._traces |= not wanted.metrics
            except EndlessInstantError as error:
                raise ModelError(f"{error}{self._suspects(error.processes)}") from None

    def _attempt(self, luck: Luck, trace: bool, observe: bool, should_stop: ShouldStop | None) -> Replication:
        parameters = parameter_view(self._knobs, luck.parameters)
        memory: dict[str, Any] = {}
        chain = SupplyChain(self._layout, luck, should_stop)
        plug_in(self._hooks, chain, parameters, memory)
        run = play(
            chain, self._readout, trace=trace or self._traces, observe=observe, may_end_early=self._may_end_early
        )
        names = [metric.name for metric in self._recorded]
        values, unreached = dict(zip(names, run.values, strict=True)), dict(zip(names, run.unreached, strict=True))
        record = Record(chain.model, values, parameters, memory, run.trace)
        return Replication(
            tuple(value_of(metric, record, self._hooks) for metric in self._metrics),
            tuple(unreached.get(metric.name, False) for metric in self._metrics),
            run.totals[: sum(len(metric.pooled_tallies) for metric in self._metrics)],
            run.work,
            run.trace if trace else None,
            run.observation,
        )

    def _suspects(self, processes: Sequence[str]) -> str:
        """The hooks that may have kept these processes starting in one instant."""
        made = {part for name in processes for part in all_outputs(self._layout.model.processes[name])}
        labels = [hook_label("lead_time", name) for name in self._hooks.lead_time if name in processes]
        labels += [hook_label("order", name) for name in self._hooks.order if name in made]
        return f" Or mend {' or '.join(labels)}, which may be the cause." if labels else ""
