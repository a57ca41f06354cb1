"""`lleap sensitivity`."""

from typing import Annotated

from typer import Option

import lleap
from lleap.cli.delivery import Delivery
from lleap.cli.options import (
    AsJson,
    Cluster,
    Confidence,
    MaxSeconds,
    Metrics,
    ModelPath,
    Report,
    Seed,
    Settings,
    Table,
    Workers,
    read_settings,
)


def sensitivity(
    model: ModelPath,
    tolerance: Annotated[str, Option(metavar="SHARE", help="The half-width for a share of the variance.")] = "0.02",
    max_seconds: MaxSeconds = 60,
    report: Report = None,
    table: Table = None,
    metrics: Metrics = None,
    settings: Settings = None,
    seed: Seed = None,
    workers: Workers = None,
    cluster: Cluster = None,
    confidence: Confidence = 0.95,
    as_json: AsJson = False,
) -> None:
    """Which uncertain parameters matter, and how much is chance."""
    with Delivery(model, report, table, as_json) as delivery:
        loaded = delivery.load(model)
        with delivery.working("Sharing out the variance", cluster) as shared:
            delivery.result = lleap.sensitivity(
                loaded,
                tolerance=tolerance,
                max_seconds=max_seconds,
                metrics=metrics or None,
                set=read_settings(settings),
                seed=seed,
                workers=workers,
                confidence=confidence,
                **shared,
            )
