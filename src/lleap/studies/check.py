"""Is a model sound? Its size, its bottleneck and its warnings, with no simulation."""

import math
import os
from collections.abc import Mapping
from dataclasses import asdict, dataclass
from importlib import import_module
from typing import Any

from lleap.formats import load
from lleap.model.loads import Flows
from lleap.model.network import Model
from lleap.model.parameters import Overrides, is_random, overridden, settle
from lleap.model.reading import FrozenMap
from lleap.model.structure import pulls
from lleap.model.warnings import model_warnings
from lleap.studies.formulas.formula import Formula, formula_for

_COUNTED = ("parts", "processes", "demands", "resources", "disruptions", "parameters")


@dataclass(frozen=True)
class CheckResult:
    """What `check` found."""

    name: str
    size: Mapping[str, int]
    """How many parts, processes, demands, resources, disruptions and parameters there are."""
    random: bool
    """Whether anything varies between replications."""
    pushing: tuple[str, ...]
    """The processes that start whenever they can."""
    bottleneck: str | None
    """The process or resource with the highest load. None if no capacity limits the flow."""
    loads: Mapping[str, float]
    """Mean demand over capacity, highest first, for each resource and each process with servers of its own.

    With no demand and no schedule, the flow is as much as the bottleneck allows, so its load is 1.
    """
    warnings: tuple[str, ...]
    formula: Formula | None = None
    """If the model has the shape of one."""

    def to_dict(self) -> dict[str, Any]:
        """The same in JSON's types. A load on no capacity at all is infinite, and comes out as None."""
        return {
            "name": self.name,
            "size": dict(self.size),
            "random": self.random,
            "pushing": list(self.pushing),
            "bottleneck": self.bottleneck,
            "loads": {name: load if math.isfinite(load) else None for name, load in self.loads.items()},
            "warnings": list(self.warnings),
        } | ({} if self.formula is None else {"formula": asdict(self.formula)})

    def _repr_html_(self) -> str:
        return str(import_module("lleap.report.notebook").check_html(self))


def check(model: Model | str | os.PathLike[str], *, set: Overrides | None = None) -> CheckResult:
    """Look over a model, a file or an example, with the parameters in `set` changed.

    Raises `ModelError` if it cannot be simulated.
    """
    model = overridden(model if isinstance(model, Model) else load(model), set)
    loads = FrozenMap(sorted(Flows(model).loads().items(), key=lambda entry: -entry[1]))
    settled = settle(model)
    return CheckResult(
        name=model.name,
        size=FrozenMap({section: len(getattr(model, section)) for section in _COUNTED}),
        random=is_random(settled),
        pushing=tuple(name for name, process in model.processes.items() if not pulls(model, process)),
        bottleneck=next((name for name, load in loads.items() if load > 0), None),
        loads=loads,
        warnings=tuple(model_warnings(model)),
        formula=formula_for(settled),
    )
