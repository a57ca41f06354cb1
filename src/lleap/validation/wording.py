"""Verdicts in words."""

from collections.abc import Sequence

from lleap.execution.tolerance import Tolerance
from lleap.report.words import duration
from lleap.validation.results import BucketBias


def verdict_text(rungs: Sequence[BucketBias], safe: int, tolerance: Tolerance, unit: str) -> str:
    """`rungs` are widest first, and the last `safe` of them are within the tolerance."""
    bound = f"{100 * tolerance.relative:g}%" if tolerance.relative else f"{tolerance.absolute:g}"
    claim = f"{rungs[0].metric} within {bound}"
    if safe:
        text = f"Buckets up to {duration(rungs[-safe].bucket, unit)} keep {claim}."
        if safe < len(rungs) and rungs[-safe - 1].within is None:
            return f"{text} For {duration(rungs[-safe - 1].bucket, unit)} the runs are too few to tell."
        return text
    smallest = duration(rungs[-1].bucket, unit)
    if rungs[-1].within is None:
        return f"The runs are too few to tell whether even a bucket of {smallest} keeps {claim}."
    if any(rung.within is not False for rung in rungs):
        return f"No bucket can be trusted to keep {claim}: the smallest tried, {smallest}, does not."
    return f"No bucket keeps {claim}, down to {smallest}."
