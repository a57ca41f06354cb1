"""A model as arrays, in the paper's terms. Whatever a parameter may set has a last axis for the replications."""

from collections.abc import Collection, Iterable, Mapping
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from lleap.arrays import Floats
from lleap.leap.paper.recipes import Inputs, Recipe, matrix
from lleap.model.changing import OverTime, unchanging
from lleap.model.fields import rounding_of
from lleap.model.frozen import Frozen
from lleap.model.laws import Number
from lleap.model.model import Model
from lleap.model.network import Policy, Process
from lleap.model.structure import pulls, sources
from lleap.model.values import Distribution, Value
from lleap.sampling.replications import Replications

Rows: TypeAlias = NDArray[np.intp]

SLACK = 1e-7
"""Counts this close are equal, and so are times that are this share of a bucket or a gap apart."""

_PLENTY = 1e30


def back_ordered(model: Model) -> dict[str, Policy]:
    """The parts that Algorithm 4 refills."""
    policies = {name: part.policy for name, part in model.parts.items() if part.policy}
    return {name: policy for name, policy in policies.items() if policy.reorder_point is not None}


def making_processes(model: Model) -> dict[str, Process]:
    """The processes of equation 3. One that fills back orders is only a delay to the paper."""
    refilled = back_ordered(model)
    return {name: process for name, process in model.processes.items() if refilled.keys().isdisjoint(process.outputs)}


def nearest_whole(units: Floats) -> Floats:
    return np.floor(units + (0.5 + SLACK))


class Symbols:
    """A settled model, for which `missing_features` is empty, with the parameters of some replications.

    After the model's parts comes one that never runs out.
    """

    def __init__(self, model: Model, replications: Replications) -> None:
        self.model = model
        self.horizon = float(model.horizon)
        self.replications = len(replications)
        self.parts = {name: row for row, name in enumerate(model.parts)}
        self.processes = making_processes(model)
        self._parameters = dict(zip(replications.names, replications.parameters.T, strict=True))
        self.initial_stock = np.vstack([self._field(model.parts.values(), "stock"), self.table([_PLENTY])])
        self._read_recipes(list(self.processes.values()))
        self._read_timing(list(self.processes.values()))
        self._read_back_orders(back_ordered(model))

    def table(self, numbers: Iterable[Value | None], lowest: float = 0) -> Floats:
        """A row for each number, and a column for each replication. None counts as zero."""
        listed = list(numbers)
        rows = np.empty((len(listed), self.replications))
        for row, number in zip(rows, listed, strict=True):
            assert not isinstance(number, Distribution)
            row[:] = self._parameters[number[1:]] if isinstance(number, str) else number or 0
        return np.maximum(rows, lowest)

    def _field(self, owners: Collection[Frozen], name: str) -> Floats:
        """The same for one field of each owner, rounded as its declaration says."""
        is_whole, is_signed = next((rounding_of(owner, name) for owner in owners), (False, False))
        rows = self.table((getattr(owner, name) for owner in owners), -np.inf if is_signed else 0)
        return nearest_whole(rows) if is_whole else rows

    def rows(self, parts: Iterable[str]) -> Rows:
        return np.array([self.parts[part] for part in parts], np.intp)

    def _read_recipes(self, processes: list[Process]) -> None:
        self.taken = [self._recipe(process.inputs) for process in processes]
        self.given = [self._recipe(process.outputs) for process in processes]
        self.uses = matrix(self.taken, len(self.parts) + 1)  # alpha, (parts, processes)
        self.makes = matrix(self.given, len(self.parts) + 1)  # beta
        self.inputs = Inputs(self.taken, len(self.parts))
        self.pulled = np.array([pulls(self.model, process) for process in processes], bool)

    def _recipe(self, units: Mapping[str, Number]) -> Recipe:
        return {self.parts[part]: float(number) for part, number in units.items()}

    def _read_timing(self, processes: list[Process]) -> None:
        self.poisson = np.flatnonzero([isinstance(process.rate, Distribution) for process in processes])
        self.top_rate = self.table(_argument(process.rate, 0) for process in processes)
        self.shortest_lead = self.table(_argument(process.lead_time, 0) for process in processes)
        self.longest_lead = self.table(_argument(process.lead_time, -1) for process in processes)

    def _read_back_orders(self, policies: dict[str, Policy]) -> None:
        suppliers = sources(self.model)
        self.refilled = self.rows(policies)
        self.safety_stock = self._field(policies.values(), "reorder_point")
        self.tops_up = np.array([each.quantity is None for each in policies.values()], bool)[:, None]
        self.refill = self._field(policies.values(), "quantity") + self._field(policies.values(), "order_up_to")
        self.order_delay = self.table(
            unchanging(self.model.processes[min(suppliers[part])].lead_time) for part in policies
        )


def _argument(value: Value | OverTime | None, index: int) -> Number | None:
    return value.arguments[index] if isinstance(value, Distribution) else unchanging(value)
