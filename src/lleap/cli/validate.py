"""`lleap validate`."""

from typing import Annotated

from typer import Option

import lleap
from lleap.cli import options
from lleap.cli.delivery import Delivery


def validate(
    model: options.ModelPath,
    tolerance: Annotated[
        list[str] | None,
        Option(
            metavar="[METRIC=]VALUE",
            help="The bias that a verdict allows, such as 2 or 0.5%. May be repeated.  [default: 1%]",
        ),
    ] = None,
    runs: Annotated[
        int | None, Option(metavar="N", help="How many runs of the DES to make. If absent, as many as are quick.")
    ] = None,
    max_seconds: options.MaxSeconds = 120,
    report: options.Report = None,
    metrics: options.Metrics = None,
    settings: options.Settings = None,
    seed: options.Seed = None,
    workers: options.Workers = None,
    cluster: options.Cluster = None,
    confidence: options.Confidence = 0.95,
    as_json: options.AsJson = False,
) -> None:
    """How far the fast engines are from the DES, bucket by bucket."""
    with Delivery(model, report, None, as_json) as delivery:
        loaded = delivery.load(model)
        with delivery.working("Validating", metrics, settings, cluster) as shared:
            delivery.result = lleap.validate(
                loaded,
                tolerance=tolerance or [],
                runs=runs,
                max_seconds=max_seconds,
                trace=report is not None,
                seed=seed,
                workers=workers,
                confidence=confidence,
                **shared,
            )
