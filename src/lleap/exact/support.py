"""Which models the exact engine takes, and so the leap's steps."""

from collections.abc import Sequence

from lleap.model.features import CORE, WORLD, named, unsupported
from lleap.model.metrics import Metric
from lleap.model.model import Model
from lleap.model.network import Process
from lleap.model.value_features import MORE_VALUES
from lleap.model.values import Distribution

SUPPORTED = MORE_VALUES | CORE | named(**WORLD)


def missing_features(model: Model, metrics: Sequence[Metric]) -> list[str]:
    """Each feature that a settled model uses and the engine lacks, with the first place that uses it."""
    return unsupported(SUPPORTED, model, metrics)


def runs_singly(process: Process) -> bool:
    """Whether each lot is one run, with no setup and no drawn cycle time. A wide bucket takes such lots together."""
    is_plain = process.setup_time == 0 and not isinstance(process.cycle_time, Distribution)
    return is_plain and not process.unlimited and process.lot_size in (None, 1)
