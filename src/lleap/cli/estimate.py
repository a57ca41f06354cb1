"""`lleap estimate`."""

from enum import StrEnum
from typing import Annotated

from typer import Option

import lleap
from lleap.cli import options
from lleap.cli.delivery import Delivery, study_command
from lleap.formats.files import real_output
from lleap.model.errors import ModelError


class EngineBelowDes(StrEnum):
    LEAP = "leap"
    BUCKET = "bucket"


@study_command()
def estimate(
    delivery: Delivery,
    tolerance: Annotated[
        list[str] | None,
        Option(
            metavar="[METRIC=]VALUE",
            help="The half-width of the interval, such as 2 or 0.5%. May be repeated.  [default: 1%]",
        ),
    ] = None,
    quantile: Annotated[
        list[str] | None,
        Option(metavar="[METRIC=]Q", help="The value that this share of runs stay at or below. May be repeated."),
    ] = None,
    at_most: Annotated[
        list[str] | None,
        Option(metavar="[METRIC=]X", help="The chance that a run comes to this or less. May be repeated."),
    ] = None,
    chance_tolerance: Annotated[
        str, Option(metavar="SHARE", help="The half-width for a chance, and for the rank of a quantile.")
    ] = "0.01",
    truth: options.TruthOption = None,
    method: options.MethodOption = options.Method.MLMC,
    engine: Annotated[EngineBelowDes, Option(help="The engine below the DES.")] = EngineBelowDes.LEAP,
    max_seconds: options.MaxSeconds = 60,
    checkpoint: Annotated[
        str | None, Option(metavar="FILE", help="Save the study here as it goes, and resume it if the file exists.")
    ] = None,
) -> None:
    """The main job: each metric's mean, with its interval."""
    model = delivery.load()
    for output in filter(None, (delivery.report, delivery.table) if checkpoint else ()):
        if real_output(output) == real_output(str(checkpoint)):
            raise ModelError(f"{output} is named for the checkpoint too. Choose two names.")
    with delivery.working("Estimating") as shared:
        delivery.result = lleap.estimate(
            model,
            tolerance=tolerance or [],
            quantile=quantile,
            at_most=at_most,
            chance_tolerance=chance_tolerance,
            truth=truth.value if truth else None,
            method=method.value,
            engine=engine.value,
            max_seconds=max_seconds,
            checkpoint=checkpoint,
            **shared,
        )
