"""`lleap stress`."""

from typing import Annotated

from typer import Option

import lleap
from lleap.cli import options
from lleap.cli.delivery import Delivery, study_command


@study_command()
def stress(
    delivery: Delivery,
    outage: Annotated[
        float | None, Option(metavar="TIME", help="How long each process is down.  [default: a tenth of the time left]")
    ] = None,
    start: Annotated[
        float | None, Option(metavar="TIME", help="When it goes down.  [default: the end of the warm-up]")
    ] = None,
    require: Annotated[
        str | None,
        Option(metavar="RULE", help='The service to keep, such as "fill_rate>=0.9".  [default: within 5% of normal]'),
    ] = None,
    tolerance: Annotated[
        str, Option(metavar="VALUE", help="The half-width for a loss, such as 2, or a share of the normal level.")
    ] = "0.2%",
    max_seconds: options.MaxSeconds = 120,
) -> None:
    """Which outage hurts most, and how long each can be borne."""
    model = delivery.load()
    with delivery.working("Taking down each process") as shared:
        delivery.result = lleap.stress(
            model, outage=outage, start=start, require=require, tolerance=tolerance, max_seconds=max_seconds, **shared
        )
