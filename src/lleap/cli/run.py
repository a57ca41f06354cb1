"""`lleap run`."""

from enum import StrEnum
from pathlib import Path
from typing import Annotated

from typer import Option

import lleap
from lleap.cli.console import OutputFile
from lleap.cli.delivery import Delivery, study_command
from lleap.formats.files import TABLE
from lleap.report.table_file import write_table


class Engine(StrEnum):
    DES = "des"
    EXACT = "exact"
    LEAP = "leap"
    BUCKET = "bucket"


@study_command()
def run(
    delivery: Delivery,
    engine: Annotated[
        Engine,
        Option(help="The ground truth in SimPy, the same compiled, the leap, or the scheme of Chiang, Lin and Long."),
    ] = Engine.DES,
    bucket: Annotated[float | None, Option(metavar="DT", help="The step in time, for an engine with buckets.")] = None,
    runs: Annotated[int, Option(metavar="N", help="How many runs to make.")] = 1,
    trace: Annotated[Path | None, Option(metavar="FILE.csv", help="Write stock, backlog and starts over time.")] = None,
) -> None:
    """Plain runs on one engine, and where each process's time goes."""
    if trace:
        delivery.add(OutputFile("trace", trace, lambda path: write_table(result.trace(), path)), TABLE)
    model = delivery.load()
    with delivery.working("Running") as shared:
        delivery.result = result = lleap.simulate(
            model, engine=engine.value, bucket=bucket, runs=runs, trace=trace is not None, time_shares=True, **shared
        )
