"""`lleap sensitivity`."""

from typing import Annotated

from typer import Option

import lleap
from lleap.cli import options
from lleap.cli.delivery import Delivery


def sensitivity(
    model: options.ModelPath,
    tolerance: Annotated[str, Option(metavar="SHARE", help="The half-width for a share of the variance.")] = "0.02",
    max_seconds: options.MaxSeconds = 60,
    report: options.Report = None,
    table: options.Table = None,
    metrics: options.Metrics = None,
    settings: options.Settings = None,
    seed: options.Seed = None,
    workers: options.Workers = None,
    cluster: options.Cluster = None,
    confidence: options.Confidence = 0.95,
    as_json: options.AsJson = False,
) -> None:
    """Which uncertain parameters matter, and how much is chance."""
    with Delivery(model, report, table, as_json) as delivery:
        loaded = delivery.load(model)
        with delivery.working("Sharing out the variance", metrics, settings, cluster) as shared:
            delivery.result = lleap.sensitivity(
                loaded,
                tolerance=tolerance,
                max_seconds=max_seconds,
                seed=seed,
                workers=workers,
                confidence=confidence,
                **shared,
            )
