"""`lleap validate`."""

from pathlib import Path
from typing import Annotated

from typer import Option

from lleap.cli.console import Output, answer, naming_the_file, plain_errors, progress_bar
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
    Workers,
    read_settings,
)
from lleap.formats.files import PAGE, check_writable, replacing, spare
from lleap.formats.loading import read_model
from lleap.studies.workers.cluster import connected


def validate(
    model: ModelPath,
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
    max_seconds: MaxSeconds = 120,
    report: Report = None,
    metrics: Metrics = None,
    settings: Settings = None,
    seed: Seed = None,
    workers: Workers = None,
    cluster: Cluster = None,
    confidence: Confidence = 0.95,
    as_json: AsJson = False,
) -> None:
    """How far the fast engines are from the DES, bucket by bucket."""
    from lleap import validation
    from lleap.report.validation import validation_lines
    from lleap.report.validation_page import validation_page

    def write_report(path: Path) -> None:
        text = validation_page(result, loaded.name or model, loaded.time_unit)
        with replacing(path) as file:
            file.write(text)

    with plain_errors():
        source = read_model(model)
        loaded = source.model
        if report:
            check_writable(report, PAGE)
            spare(source.files, report)
        with connected(cluster) as client, naming_the_file(model), progress_bar("Validating") as progress:
            result = validation.validate(
                loaded,
                tolerance=tolerance or [],
                runs=runs,
                max_seconds=max_seconds,
                trace=report is not None,
                metrics=metrics or None,
                set=read_settings(settings),
                seed=seed,
                workers=workers,
                executor=client,
                confidence=confidence,
                progress=progress,
            )
    outputs = [Output("report", report, write_report)] if report else []
    answer(result.to_dict(), loaded.name or model, validation_lines(result), as_json, outputs)
