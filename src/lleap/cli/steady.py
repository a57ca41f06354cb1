"""`lleap steady`."""

from enum import StrEnum
from typing import Annotated

from typer import Option

import lleap
from lleap.cli import options
from lleap.cli.delivery import Delivery


class SteadyMethod(StrEnum):
    WEAK = "weak"
    CLASSICAL = "classical"
    BATCH_MEANS = "batch_means"


def steady(
    model: options.ModelPath,
    tolerance: Annotated[
        list[str] | None,
        Option(metavar="[METRIC=]VALUE", help="The half-width, such as 2 or 0.5%. May be repeated.  [default: 1%]"),
    ] = None,
    method: Annotated[
        SteadyMethod | None, Option(help="Regeneration or batch means.  [default: as the model and a pilot allow]")
    ] = None,
    max_seconds: options.MaxSeconds = 60,
    report: options.Report = None,
    table: options.Table = None,
    metrics: options.Metrics = None,
    settings: options.Settings = None,
    seed: options.Seed = None,
    workers: Annotated[int | None, Option(metavar="N", help="Makes no difference, as one run uses one core.")] = None,
    confidence: options.Confidence = 0.95,
    as_json: options.AsJson = False,
) -> None:
    """Long-run averages, from one long run."""
    with Delivery(model, report, table, as_json) as delivery:
        loaded = delivery.load(model)
        with delivery.working("Running", metrics, settings) as shared:
            delivery.result = lleap.steady(
                loaded,
                tolerance=tolerance or [],
                method=method.value if method else None,
                max_seconds=max_seconds,
                seed=seed,
                workers=workers,
                confidence=confidence,
                **shared,
            )
