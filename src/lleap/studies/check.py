"""`check`: a model's size, bottleneck and warnings, with no simulation."""

import math
import os
from collections.abc import Mapping
from dataclasses import asdict, dataclass
from typing import Any

from lleap.analysis.formulas.formula import Formula, formula_for
from lleap.analysis.loads import Flows
from lleap.analysis.warnings import model_warnings
from lleap.des.support import refuse_unsupported
from lleap.formats import load
from lleap.model.errors import printable
from lleap.model.metrics import choose_metrics
from lleap.model.model import Model
from lleap.model.reading import FrozenMap
from lleap.model.settling import Overrides, is_random, overridden, settle
from lleap.model.structure import pulls
from lleap.report import page
from lleap.report.formula import formula_blocks, formula_lines
from lleap.report.text import counted, table

_MOST_LISTED = 8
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
        loads = [page.table(_load_rows(self))] if self.bottleneck is not None else []
        warnings = [page.paragraph(warning, "warning") for warning in self.warnings]
        sentences = map(page.paragraph, _size_sentences(self))
        return page.fragment([*sentences, *loads, *formula_blocks(self.formula), *warnings])


def check(model: Model | str | os.PathLike[str], *, set: Overrides | None = None) -> CheckResult:
    """Look over a model, a file or an example, with the parameters in `set` changed.

    Raises `ModelError` if it cannot be simulated.
    """
    model = overridden(model if isinstance(model, Model) else load(model), set)
    refuse_unsupported(model, choose_metrics(model))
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


def check_lines(result: CheckResult) -> list[str]:
    loads = ["", *table(_load_rows(result))] if result.bottleneck is not None else []
    verdict = f"with {counted(len(result.warnings), 'warning')}" if result.warnings else "with no warnings"
    return [
        *map(printable, _size_sentences(result)),
        *loads,
        *formula_lines(result.formula),
        "",
        f"The model can be run, {verdict}.",
    ]


def _size_sentences(result: CheckResult) -> list[str]:
    singular = {"processes": "process"}
    sizes = [counted(n, singular.get(kind, kind[:-1]), kind) for kind, n in result.size.items() if n]
    said = [f"{', '.join(sizes)}. {'Runs differ by chance' if result.random else 'Every run is the same'}."]
    if result.pushing:
        more = len(result.pushing) - _MOST_LISTED
        names = ", ".join(result.pushing[:_MOST_LISTED]) + (f" and {more:,} more" if more > 0 else "")
        said.append(f"Pushing, that is starting whenever they can: {names}.")
    limit = "No capacity limits the flow." if result.bottleneck is None else f"The bottleneck is {result.bottleneck}."
    return [*said, limit]


def _load_rows(result: CheckResult) -> list[tuple[str, str]]:
    return [("", "load"), *((name, f"{load:.0%}") for name, load in list(result.loads.items())[:_MOST_LISTED])]
