"""`lleap sensitivity`."""

from typing import Annotated

from typer import Option

import lleap
from lleap.cli import options
from lleap.cli.delivery import Delivery, study_command


@study_command()
def sensitivity(
    delivery: Delivery,
    tolerance: Annotated[str, Option(metavar="SHARE", help="The half-width for a share of the variance.")] = "0.02",
    max_seconds: options.MaxSeconds = 60,
) -> None:
    """Which uncertain parameters matter, and how much is chance."""
    model = delivery.load()
    with delivery.working("Sharing out the variance") as shared:
        delivery.result = lleap.sensitivity(model, tolerance=tolerance, max_seconds=max_seconds, **shared)
