"""`lleap validate`."""

from enum import StrEnum
from typing import Annotated

from typer import Option

import lleap
from lleap.cli import options
from lleap.cli.delivery import Delivery, study_command


class TestableEngine(StrEnum):
    EXACT = "exact"
    LEAP = "leap"
    BUCKET = "bucket"


@study_command(table=None)
def validate(
    delivery: Delivery,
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
    engine: Annotated[
        list[TestableEngine] | None, Option(help="An engine to test. May be repeated. If absent, all of them.")
    ] = None,
    max_seconds: options.MaxSeconds = 120,
) -> None:
    """Whether the exact engine equals SimPy, and each bucket's bias."""
    model = delivery.load()
    with delivery.working("Validating") as shared:
        delivery.result = lleap.validate(
            model,
            tolerance=tolerance or [],
            runs=runs,
            engine=[each.value for each in engine or ()],
            max_seconds=max_seconds,
            trace=delivery.report is not None,
            **shared,
        )
