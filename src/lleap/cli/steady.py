"""`lleap steady`."""

from enum import StrEnum
from typing import Annotated

from typer import Option

import lleap
from lleap.cli.delivery import Delivery
from lleap.cli.options import (
    AsJson,
    Confidence,
    MaxSeconds,
    Metrics,
    ModelPath,
    Report,
    Seed,
    Settings,
    Table,
    read_settings,
)


class Method(StrEnum):
    WEAK = "weak"
    CLASSICAL = "classical"
    BATCH_MEANS = "batch_means"


def steady(
    model: ModelPath,
    tolerance: Annotated[
        list[str] | None,
        Option(metavar="[METRIC=]VALUE", help="The half-width, such as 2 or 0.5%. May be repeated.  [default: 1%]"),
    ] = None,
    method: Annotated[
        Method | None, Option(help="Regeneration or batch means.  [default: as the model and a pilot allow]")
    ] = None,
    max_seconds: MaxSeconds = 60,
    report: Report = None,
    table: Table = None,
    metrics: Metrics = None,
    settings: Settings = None,
    seed: Seed = None,
    workers: Annotated[int | None, Option(metavar="N", help="Makes no difference, as one run uses one core.")] = None,
    confidence: Confidence = 0.95,
    as_json: AsJson = False,
) -> None:
    """Long-run averages, from one long run."""
    with Delivery(model, report, table, as_json) as delivery:
        loaded = delivery.load(model)
        with delivery.working("Running", None) as shared:
            delivery.result = lleap.steady(
                loaded,
                tolerance=tolerance or [],
                method=method.value if method else None,
                max_seconds=max_seconds,
                metrics=metrics or None,
                set=read_settings(settings),
                seed=seed,
                workers=workers,
                confidence=confidence,
                progress=shared["progress"],
            )
