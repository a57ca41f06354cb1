"""`lleap run`."""

from enum import StrEnum
from pathlib import Path
from typing import Annotated

from typer import Option

import lleap
from lleap.cli import options
from lleap.cli.console import OutputFile
from lleap.cli.delivery import Delivery
from lleap.formats.files import TABLE
from lleap.report.table_file import write_table


class Engine(StrEnum):
    DES = "des"
    LEAP = "leap"
    BUCKET = "bucket"


def run(
    model: options.ModelPath,
    engine: Annotated[
        Engine, Option(help="The ground truth, the leap, or the scheme of Chiang, Lin and Long.")
    ] = Engine.DES,
    bucket: Annotated[float | None, Option(metavar="DT", help="The step in time, for an engine with buckets.")] = None,
    runs: Annotated[int, Option(metavar="N", help="How many runs to make.")] = 1,
    trace: Annotated[Path | None, Option(metavar="FILE.csv", help="Write stock, backlog and starts over time.")] = None,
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
    """Plain runs on one engine, and where each process's time goes."""
    with Delivery(model, report, table, as_json) as delivery:
        if trace:
            delivery.add(OutputFile("trace", trace, lambda path: write_table(result.trace(), path)), TABLE)
        loaded = delivery.load(model)
        with delivery.working("Running", metrics, settings, cluster) as shared:
            delivery.result = result = lleap.simulate(
                loaded,
                engine=engine.value,
                bucket=bucket,
                runs=runs,
                trace=trace is not None,
                time_shares=True,
                seed=seed,
                workers=workers,
                confidence=confidence,
                **shared,
            )
