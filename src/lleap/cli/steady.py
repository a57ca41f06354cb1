"""`lleap steady`."""

from enum import StrEnum
from typing import Annotated

from typer import Option

import lleap
from lleap.cli import options
from lleap.cli.delivery import Delivery, study_command


class SteadyMethod(StrEnum):
    WEAK = "weak"
    CLASSICAL = "classical"
    BATCH_MEANS = "batch_means"


@study_command(
    workers=Annotated[int | None, Option(metavar="N", help="Makes no difference, as one run uses one core.")],
    cluster=None,
)
def steady(
    delivery: Delivery,
    tolerance: Annotated[
        list[str] | None,
        Option(metavar="[METRIC=]VALUE", help="The half-width, such as 2 or 0.5%. May be repeated.  [default: 1%]"),
    ] = None,
    method: Annotated[
        SteadyMethod | None, Option(help="Regeneration or batch means.  [default: as the model and a pilot allow]")
    ] = None,
    max_seconds: options.MaxSeconds = 60,
) -> None:
    """Long-run averages, from one long run."""
    model = delivery.load()
    with delivery.working("Running") as shared:
        delivery.result = lleap.steady(
            model, tolerance=tolerance or [], method=method.value if method else None, max_seconds=max_seconds, **shared
        )
