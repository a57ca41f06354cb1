"""`lleap validate`."""

from typing import Annotated

from typer import Option

import lleap
from lleap.cli import options
from lleap.cli.delivery import Delivery, study_command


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
    max_seconds: options.MaxSeconds = 120,
) -> None:
    """How far the fast engines are from the DES, bucket by bucket."""
    model = delivery.load()
    with delivery.working("Validating") as shared:
        delivery.result = lleap.validate(
            model,
            tolerance=tolerance or [],
            runs=runs,
            max_seconds=max_seconds,
            trace=delivery.report is not None,
            **shared,
        )
