"""The network: its types, its structure and its checks. Imports no engine."""

from lleap.model.errors import ModelError
from lleap.model.network import Demand, Disruption, Model, Outcome, Part, Policy, Process
from lleap.model.values import Distribution

__all__ = [
    "Demand",
    "Disruption",
    "Distribution",
    "Model",
    "ModelError",
    "Outcome",
    "Part",
    "Policy",
    "Process",
]
