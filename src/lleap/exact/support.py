"""Which models the leap takes. It steps through whatever it cannot sweep, so steps set the limit."""

from collections.abc import Sequence

from lleap.model.features import CORE, unsupported
from lleap.model.metrics import Metric
from lleap.model.model import Model
from lleap.model.network import Demand, Process
from lleap.model.values import Distribution

SUPPORTED = CORE


def missing_features(model: Model, metrics: Sequence[Metric]) -> list[str]:
    """Each feature that a settled model uses and the leap lacks, with the first place that uses it.

    The grid and the lines of claims are laid out once for all replications.
    """
    missing = [f"an uncertain {field}" for field in ("horizon", "warmup") if isinstance(getattr(model, field), str)]
    claimants: list[tuple[str, Process | Demand]] = [*model.processes.items(), *model.demands.items()]
    unranked = [f"an uncertain priority ({name})" for name, each in claimants if isinstance(each.priority, str)]
    return unsupported(SUPPORTED, model, metrics) + missing + unranked[:1]


def runs_singly(process: Process) -> bool:
    """Whether each lot is one run, with no setup and no drawn cycle time. A wide bucket takes such lots together."""
    is_plain = process.setup_time == 0 and not isinstance(process.cycle_time, Distribution)
    return is_plain and not process.unlimited and process.lot_size in (None, 1)
