"""The commands. Each imports its study when it runs, so that `--help` and `check` start quickly."""

from contextlib import nullcontext
from enum import StrEnum
from pathlib import Path
from typing import Annotated, Any

import typer
from typer import Argument, Option

import lleap
from lleap.cli.console import answer, naming_the_file, plain_errors, progress_bar, say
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
)
from lleap.model.errors import ModelError, shown
from lleap.studies.workers.cluster import connected

app = typer.Typer(
    help="Simulate a supply chain under uncertainty. To begin, try: lleap estimate push-uncertain",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"]},
)


class Engine(StrEnum):
    DES = "des"
    LEAP = "leap"
    BUCKET = "bucket"


class BucketEngine(StrEnum):
    LEAP = "leap"
    BUCKET = "bucket"


class Truth(StrEnum):
    DES = "des"
    EXTRAPOLATE = "extrapolate"


class Method(StrEnum):
    MLMC = "mlmc"
    MC = "mc"


def _show_version(wanted: bool) -> None:
    if wanted:
        say([f"lleap {lleap.__version__}"])
        raise typer.Exit


@app.callback()
def _before_any_command(
    version: Annotated[
        bool, Option("--version", callback=_show_version, is_eager=True, help="Show the version and exit.")
    ] = False,
) -> None:
    pass


@app.command()
def check(model: ModelPath, settings: Settings = None, as_json: AsJson = False) -> None:
    """Is the model sound? Its size, bottleneck and warnings."""
    from lleap.report.terminal import check_lines

    with plain_errors():
        loaded = lleap.load(model)
        with naming_the_file(model):
            result = lleap.check(loaded, set=_read_settings(settings))
    answer(result.to_dict(), loaded.name or model, check_lines(result), as_json)


@app.command()
def run(
    model: ModelPath,
    engine: Annotated[
        Engine, Option(help="The ground truth, the leap, or the scheme of Chiang, Lin and Long.")
    ] = Engine.DES,
    bucket: Annotated[float | None, Option(metavar="DT", help="The step in time, for an engine with buckets.")] = None,
    runs: Annotated[int, Option(metavar="N", help="How many runs to make.")] = 1,
    trace: Annotated[Path | None, Option(metavar="FILE.csv", help="Write stock, backlog and starts over time.")] = None,
    metrics: Metrics = None,
    settings: Settings = None,
    seed: Seed = None,
    workers: Workers = None,
    cluster: Cluster = None,
    confidence: Confidence = 0.95,
    as_json: AsJson = False,
) -> None:
    """Plain runs on one engine."""
    from lleap.report.csv_file import write_csv
    from lleap.report.files import replacing
    from lleap.report.terminal import simulation_lines

    with plain_errors():
        loaded = lleap.load(model)
        with replacing(trace, ".csv") if trace else nullcontext() as file:
            with connected(cluster) as client, naming_the_file(model), progress_bar("Running") as progress:
                result = lleap.simulate(
                    loaded,
                    engine=engine.value,
                    bucket=bucket,
                    runs=runs,
                    trace=trace is not None,
                    metrics=metrics or None,
                    set=_read_settings(settings),
                    seed=seed,
                    workers=workers,
                    executor=client,
                    confidence=confidence,
                    progress=progress,
                )
            if file:
                write_csv(result.trace(), file)
    lines = [*simulation_lines(result), *([f"The trace is in {trace}."] if trace else [])]
    answer(result.to_dict(), loaded.name or model, lines, as_json)


@app.command()
def estimate(
    model: ModelPath,
    tolerance: Annotated[
        list[str] | None,
        Option(
            metavar="[METRIC=]VALUE",
            help="The half-width of the interval, such as 2 or 0.5%. May be repeated.  [default: 1%]",
        ),
    ] = None,
    truth: Annotated[
        Truth | None,
        Option(help="Anchor to the DES, or only estimate the bias.  [default: des, if time allows]"),
    ] = None,
    method: Annotated[Method, Option(help="Multilevel, or plain Monte Carlo on the DES.")] = Method.MLMC,
    engine: Annotated[BucketEngine, Option(help="The engine below the DES.")] = BucketEngine.LEAP,
    max_seconds: MaxSeconds = 60,
    checkpoint: Annotated[
        str | None, Option(metavar="FILE", help="Save the study here as it goes, and resume it if the file exists.")
    ] = None,
    metrics: Metrics = None,
    settings: Settings = None,
    seed: Seed = None,
    workers: Workers = None,
    cluster: Cluster = None,
    confidence: Confidence = 0.95,
    as_json: AsJson = False,
) -> None:
    """The main job: each metric's mean, with its interval."""
    from lleap.report.terminal import estimate_lines

    with plain_errors():
        loaded = lleap.load(model)
        with connected(cluster) as client, naming_the_file(model), progress_bar("Estimating") as progress:
            result = lleap.estimate(
                loaded,
                tolerance=tolerance or [],
                truth=truth.value if truth else None,
                method=method.value,
                engine=engine.value,
                max_seconds=max_seconds,
                checkpoint=checkpoint,
                metrics=metrics or None,
                set=_read_settings(settings),
                seed=seed,
                workers=workers,
                executor=client,
                confidence=confidence,
                progress=progress,
            )
    answer(result.to_dict(), loaded.name or model, estimate_lines(result), as_json)


@app.command()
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
    from lleap.report.files import replacing
    from lleap.report.validation import validation_lines
    from lleap.report.validation_page import validation_page

    with plain_errors():
        loaded = lleap.load(model)
        with replacing(report, ".html") if report else nullcontext() as file:
            with connected(cluster) as client, naming_the_file(model), progress_bar("Validating") as progress:
                result = validation.validate(
                    loaded,
                    tolerance=tolerance or [],
                    runs=runs,
                    max_seconds=max_seconds,
                    trace=report is not None,
                    metrics=metrics or None,
                    set=_read_settings(settings),
                    seed=seed,
                    workers=workers,
                    executor=client,
                    confidence=confidence,
                    progress=progress,
                )
            if file:
                file.write(validation_page(result, loaded.name or model, loaded.time_unit))
    lines = [*validation_lines(result), *(["", f"The report is in {report}."] if report else [])]
    answer(result.to_dict(), loaded.name or model, lines, as_json)


@app.command()
def examples(name: Annotated[str | None, Argument(help="Print this one, to save and edit.")] = None) -> None:
    """List the examples, which every command takes by name."""
    from lleap.formats import example_names, example_text

    with plain_errors():
        if name is None:
            width = max(map(len, example_names()))
            say([f"{each:{width}}   {lleap.load(each).name}" for each in example_names()])
        else:
            say(example_text(name).splitlines())


def _read_settings(settings: list[str] | None) -> dict[str, Any]:
    from lleap.formats.loading import parse_value

    values = {}
    for setting in settings or []:
        name, equals, value = setting.rpartition("=")
        if not equals:
            raise ModelError(f"--set is {shown(setting)}. Write it as name=value, such as --set target=60.")
        values[name.strip()] = parse_value(value, name.strip())
    return values
