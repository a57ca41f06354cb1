"""`lleap run`."""

from enum import StrEnum
from pathlib import Path
from typing import Annotated

from typer import Option

import lleap
from lleap.cli.console import Output
from lleap.cli.delivery import Delivery
from lleap.cli.options import (
    AsJson,
    Cluster,
    Confidence,
    Metrics,
    ModelPath,
    Report,
    Seed,
    Settings,
    Table,
    Workers,
    read_settings,
)
from lleap.formats.files import TABLE
from lleap.report.table_file import write_table


class Engine(StrEnum):
    DES = "des"
    LEAP = "leap"
    BUCKET = "bucket"


def run(
    model: ModelPath,
    engine: Annotated[
        Engine, Option(help="The ground truth, the leap, or the scheme of Chiang, Lin and Long.")
    ] = Engine.DES,
    bucket: Annotated[float | None, Option(metavar="DT", help="The step in time, for an engine with buckets.")] = None,
    runs: Annotated[int, Option(metavar="N", help="How many runs to make.")] = 1,
    trace: Annotated[Path | None, Option(metavar="FILE.csv", help="Write stock, backlog and starts over time.")] = None,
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
    """Plain runs on one engine, and where each process's time goes."""
    with Delivery(model, report, table, as_json) as delivery:
        if trace:
            delivery.add(Output("trace", trace, lambda path: write_table(result.trace(), path)), TABLE)
        loaded = delivery.load(model)
        with delivery.working("Running", cluster) as shared:
            delivery.result = result = lleap.simulate(
                loaded,
                engine=engine.value,
                bucket=bucket,
                runs=runs,
                trace=trace is not None,
                time_shares=True,
                metrics=metrics or None,
                set=read_settings(settings),
                seed=seed,
                workers=workers,
                confidence=confidence,
                **shared,
            )
