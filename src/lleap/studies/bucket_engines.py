"""The time-bucket engines by name. Nothing here imports Numba until an engine is built."""

from collections.abc import Sequence

from lleap.bucket import support as bucket_support
from lleap.leap import support as leap_support
from lleap.model.metrics import Metric
from lleap.model.network import Model
from lleap.sampling.buckets import BucketEngine

BUCKET_ENGINES = ("leap", "bucket")


def missing_features(engine: str, model: Model, metrics: Sequence[Metric]) -> list[str]:
    """What the model uses and the engine cannot run."""
    find = bucket_support.missing_features if engine == "bucket" else leap_support.missing_features
    return find(model, metrics)


def approximated_features(engine: str, model: Model) -> list[str]:
    """What the model uses, and on which the engine does not approach the DES as its bucket shrinks."""
    find = bucket_support.approximated_features if engine == "bucket" else leap_support.approximated_features
    return find(model)


def build(engine: str, model: Model, metrics: Sequence[Metric]) -> BucketEngine:
    if engine == "bucket":
        from lleap.bucket.engine import PaperScheme

        return PaperScheme(model, metrics)
    from lleap.leap.engine import Leap

    return Leap(model, metrics)
