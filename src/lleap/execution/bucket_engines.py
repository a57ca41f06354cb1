"""The time-bucket engines by name. Nothing here imports Numba until an engine is built."""

from collections.abc import Sequence
from fractions import Fraction

from lleap.exact import support as exact_support
from lleap.leap.paper import support as bucket_support
from lleap.leap.sweep.scope import can_sweep
from lleap.leap.sweep.timed_scope import approximations
from lleap.model.errors import ModelError
from lleap.model.metrics import Metric
from lleap.model.model import Model
from lleap.sampling.buckets import BucketEngine

BUCKET_ENGINES = ("leap", "bucket")


def missing_features(engine: str, model: Model, metrics: Sequence[Metric]) -> list[str]:
    """What the model uses and the engine cannot run."""
    if engine == "bucket":
        return bucket_support.missing_features(model, metrics)
    # Buckets are laid out once for all replications.
    uncertain = [f"an uncertain {field}" for field in ("horizon", "warmup") if isinstance(getattr(model, field), str)]
    return exact_support.missing_features(model, metrics) + uncertain


def approximated_features(engine: str, model: Model, metrics: Sequence[Metric] = ()) -> list[str]:
    """What the model uses, and on which the engine does not approach the DES as its bucket shrinks."""
    if engine == "bucket":
        return bucket_support.approximated_features(model)
    return approximations(model) if can_sweep(model, metrics) else []


def build(engine: str, model: Model, metrics: Sequence[Metric], slot: Fraction | None = None) -> BucketEngine:
    """Build the engine of that name. `slot` replaces the model's own, so that scenarios can share one."""
    if missing := missing_features(engine, model, metrics):
        raise ModelError(
            f'The engine "{engine}" lacks what this model uses: {"; ".join(missing)}. Choose the engine "des".'
        )
    if engine == "bucket":
        from lleap.leap.paper.engine import PaperScheme

        return PaperScheme(model, metrics, slot)
    from lleap.leap.engine import Leap

    return Leap(model, metrics, slot)
