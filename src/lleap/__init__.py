"""Simulate supply chains under uncertainty.

>>> import lleap
>>> lleap.estimate("push").metrics["produced:P8"].value
357.0

The names in `__all__` are the whole public interface. Other submodules may change from one release to the next.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from lleap import queueing
    from lleap.formats import load
    from lleap.formats.json_schema import schema
    from lleap.formats.saving import save
    from lleap.importing.bom import import_bom
    from lleap.importing.imported import Imported
    from lleap.importing.willems import import_willems
    from lleap.model.errors import ModelError
    from lleap.model.hooks import Hooks, Run, State
    from lleap.model.network import Demand, Disruption, Model, Outcome, Part, Policy, Process
    from lleap.model.values import Distribution
    from lleap.studies.bottleneck import TimeShares
    from lleap.studies.check import CheckResult, check
    from lleap.studies.comparing.compare import compare
    from lleap.studies.comparing.results import Comparison, Scenario
    from lleap.studies.estimate import estimate
    from lleap.studies.formulas.formula import Formula
    from lleap.studies.planning.plan import plan
    from lleap.studies.planning.results import Iteration, Plan
    from lleap.studies.results import Estimate, Figure, Level, Mean, Simulation
    from lleap.studies.sensing.results import Index, Sensitivity
    from lleap.studies.sensing.sensitivity import sensitivity
    from lleap.studies.simulate import simulate
    from lleap.studies.steadying.results import Average, SteadyState
    from lleap.studies.steadying.steady import steady
    from lleap.studies.stressing.results import Outage, Stress
    from lleap.studies.stressing.stress import stress
    from lleap.validation.results import Validation
    from lleap.validation.validate import validate

__version__ = "0.1.0"
__all__ = [
    "Average", "CheckResult", "Comparison", "Demand", "Disruption", "Distribution", "Estimate", "Figure", "Formula",
    "Hooks", "Imported", "Index", "Iteration", "Level", "Mean", "Model", "ModelError", "Outage", "Outcome", "Part",
    "Plan", "Policy", "Process", "Run", "Scenario", "Sensitivity", "Simulation", "State", "SteadyState", "Stress",
    "TimeShares", "Validation", "check", "compare", "estimate", "import_bom", "import_willems", "load", "plan",
    "queueing", "save", "schema", "sensitivity", "simulate", "steady", "stress", "validate",
]  # fmt: skip

# Each name is imported when first used, so that a command or a worker loads only what it needs.
_HOMES = {
    "formats": ("load",),
    "formats.json_schema": ("schema",),
    "formats.saving": ("save",),
    "importing.bom": ("import_bom",),
    "importing.imported": ("Imported",),
    "importing.willems": ("import_willems",),
    "model.errors": ("ModelError",),
    "model.hooks": ("Hooks", "Run", "State"),
    "model.network": ("Demand", "Disruption", "Model", "Outcome", "Part", "Policy", "Process"),
    "model.values": ("Distribution",),
    "studies.bottleneck": ("TimeShares",),
    "studies.check": ("CheckResult", "check"),
    "studies.comparing.compare": ("compare",),
    "studies.comparing.results": ("Comparison", "Scenario"),
    "studies.estimate": ("estimate",),
    "studies.formulas.formula": ("Formula",),
    "studies.planning.plan": ("plan",),
    "studies.planning.results": ("Iteration", "Plan"),
    "studies.results": ("Estimate", "Figure", "Level", "Mean", "Simulation"),
    "studies.sensing.results": ("Index", "Sensitivity"),
    "studies.sensing.sensitivity": ("sensitivity",),
    "studies.simulate": ("simulate",),
    "studies.steadying.results": ("Average", "SteadyState"),
    "studies.steadying.steady": ("steady",),
    "studies.stressing.results": ("Outage", "Stress"),
    "studies.stressing.stress": ("stress",),
    "validation": ("Validation", "validate"),
}


def __dir__() -> list[str]:
    return [*__all__, "__version__"]


if not TYPE_CHECKING:  # hidden from type checkers, which would otherwise accept any misspelt name

    def __getattr__(name: str) -> Any:
        if name == "queueing":
            return import_module("lleap.queueing")
        for home, names in _HOMES.items():
            if name in names:
                return getattr(import_module(f"lleap.{home}"), name)
        raise AttributeError(f"module 'lleap' has no attribute {name!r}")
