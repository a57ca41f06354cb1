"""`lleap plan`."""

from pathlib import Path
from typing import Annotated

from typer import Option

import lleap
from lleap.cli import options
from lleap.cli.console import OutputFile
from lleap.cli.delivery import Delivery, study_command
from lleap.formats.files import MODEL


@study_command(
    table=Annotated[Path | None, Option(metavar="FILE.csv", help="Write the plan as a table: .csv or .xlsx.")],
    metrics=Annotated[
        list[str] | None, Option("--metric", metavar="NAME", help="One to compare, besides cost and fill rate.")
    ],
)
def plan(
    delivery: Delivery,
    output: Annotated[
        Path | None,
        Option("--output", "-o", metavar="PLANNED.yaml", help="Write the model, with the plan as schedules."),
    ] = None,
    period: Annotated[
        float | None, Option(metavar="TIME", help="The length of a period.  [default: 1, or what suits the model]")
    ] = None,
    delay_quantile: Annotated[
        list[str] | None,
        Option(
            metavar="Q",
            help="The share of a process's runs that its planned delay covers. May be repeated.  "
            "[default: the best of 0.9, 0.5, 0.75 and 0.99]",
        ),
    ] = None,
    exact_lots: Annotated[
        bool, Option("--exact-lots", help="Solve once, with whole lots and their costs, in up to half of the time.")
    ] = False,
    tolerance: Annotated[
        list[str] | None,
        Option(metavar="[METRIC=]VALUE", help="The half-width for a change from policies to plan, as in compare."),
    ] = None,
    max_seconds: options.MaxSeconds = 120,
) -> None:
    """What to buy, make and ship in each period."""
    if output:
        delivery.add(OutputFile("planned model", output, lambda path: lleap.save(found.model, path)), MODEL)
    model = delivery.load()
    with delivery.working("Planning") as shared:
        delivery.result = found = lleap.plan(
            model,
            period=period,
            delay_quantile=delay_quantile,
            exact_lots=exact_lots,
            tolerance=tolerance,
            max_seconds=max_seconds,
            **shared,
        )
