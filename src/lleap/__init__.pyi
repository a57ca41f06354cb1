from . import queueing as queueing
from .analysis.formulas.formula import Formula as Formula
from .analysis.loads.loads import Peak as Peak
from .execution.bottleneck import TimeShares as TimeShares
from .execution.results import Figure as Figure, Mean as Mean
from .formats.importing.bom import import_bom as import_bom
from .formats.importing.imported import Imported as Imported
from .formats.importing.network.network import import_network as import_network
from .formats.importing.willems import import_willems as import_willems
from .formats.json_schema import schema as schema
from .formats.loading import load as load
from .formats.saving import save as save
from .model.calendars import Calendar as Calendar
from .model.errors import ModelError as ModelError
from .model.hooks import Hooks as Hooks, Run as Run, State as State
from .model.model import Model as Model
from .model.network import (
    Demand as Demand,
    Disruption as Disruption,
    Forecast as Forecast,
    Outcome as Outcome,
    Part as Part,
    Policy as Policy,
    Process as Process,
    Resource as Resource,
    Shipment as Shipment,
)
from .model.values import Distribution as Distribution
from .studies.check.check import CheckResult as CheckResult, check as check
from .studies.compare.compare import compare as compare
from .studies.compare.results import Comparison as Comparison, Scenario as Scenario
from .studies.estimate.estimate import estimate as estimate
from .studies.estimate.results import Estimate as Estimate, Level as Level
from .studies.plan.plan import plan as plan
from .studies.plan.results import Iteration as Iteration, Plan as Plan
from .studies.run.results import Simulation as Simulation
from .studies.run.simulate import simulate as simulate
from .studies.sensitivity.results import Index as Index, Sensitivity as Sensitivity
from .studies.sensitivity.sensitivity import sensitivity as sensitivity
from .studies.steady.results import Average as Average, SteadyState as SteadyState
from .studies.steady.steady import steady as steady
from .studies.stress.results import Outage as Outage, Stress as Stress
from .studies.stress.stress import stress as stress
from .studies.validate.validate import validate as validate
from .validation.results import Validation as Validation

__version__: str
