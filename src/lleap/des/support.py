"""Which models the DES takes. It is the ground truth, so no study runs what it lacks."""

from collections.abc import Sequence

from lleap.model.errors import ModelError
from lleap.model.features import CORE, WORLD, named, unsupported
from lleap.model.metrics import Metric
from lleap.model.model import Model
from lleap.model.value_features import MORE_VALUES

SUPPORTED = MORE_VALUES | CORE | named(**WORLD)


def refuse_unsupported(model: Model, metrics: Sequence[Metric]) -> None:
    if missing := unsupported(SUPPORTED, model, metrics):
        raise ModelError(f"The DES lacks what this model uses: {'; '.join(missing)}. Leave that out.")
