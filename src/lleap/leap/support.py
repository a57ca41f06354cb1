"""Which models the leap takes."""

from collections.abc import Sequence

from lleap.model.metrics import Metric
from lleap.model.network import Demand, Model, Process


def missing_features(model: Model, metrics: Sequence[Metric]) -> list[str]:
    """Each feature that a settled model uses and the leap lacks, with the first place that uses it.

    The grid and the lines of claims are laid out once for all replications.
    """
    missing = [f"an uncertain {field}" for field in ("horizon", "warmup") if isinstance(getattr(model, field), str)]
    claimants: list[tuple[str, Process | Demand]] = [*model.processes.items(), *model.demands.items()]
    unranked = [f"an uncertain priority ({name})" for name, each in claimants if isinstance(each.priority, str)]
    return missing + unranked[:1]


def approximated_features(model: Model) -> list[str]:
    """There are none: whatever the leap takes, it approaches the DES as its bucket shrinks."""
    return []
