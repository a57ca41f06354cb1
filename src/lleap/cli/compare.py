"""`lleap compare`."""

import re
from typing import Annotated, Any

from typer import Argument, Option

import lleap
from lleap.cli import options
from lleap.cli.delivery import Delivery, study_command
from lleap.model.errors import ModelError, shown
from lleap.model.frozen import unchecked_copy


@study_command()
def compare(
    delivery: Delivery,
    other: Annotated[
        str | None, Argument(metavar="[OTHER]", help="A second model, to set against the first.", show_default=False)
    ] = None,
    vary: Annotated[
        list[str] | None,
        Option(metavar="NAME=A,B,C", help="A scenario for each value of a parameter. Several names make a grid."),
    ] = None,
    minimise: Annotated[
        str | None, Option("--minimise", "--minimize", metavar="METRIC", help="Name the scenario where this is least.")
    ] = None,
    maximise: Annotated[
        str | None, Option("--maximise", "--maximize", metavar="METRIC", help="Or the one where it is greatest.")
    ] = None,
    require: Annotated[
        list[str] | None,
        Option(metavar="RULE", help='What a scenario must meet, such as "fill_rate>=0.95". May be repeated.'),
    ] = None,
    tolerance: Annotated[
        list[str] | None,
        Option(
            metavar="[METRIC=]VALUE",
            help="The half-width for a difference, such as 2, or 0.5% of the first scenario.  [default: 1%]",
        ),
    ] = None,
    truth: options.TruthOption = None,
    method: options.MethodOption = options.Method.MLMC,
    max_seconds: options.MaxSeconds = 60,
) -> None:
    """What if? The difference between scenarios, with its interval."""
    if other is None:
        models = [delivery.load()]
    else:  # Two models go by their files, since a changed copy mostly keeps the name inside it.
        models = [unchecked_copy(delivery.load(path), {"name": path}) for path in (delivery.model, other)]
    with delivery.working("Comparing") as shared:
        delivery.result = lleap.compare(
            *models,
            vary=_read_varied(vary or []),
            minimise=minimise,
            maximise=maximise,
            require=require or [],
            tolerance=tolerance or [],
            truth=truth.value if truth else None,
            method=method.value,
            max_seconds=max_seconds,
            **shared,
        )


def _read_varied(entries: list[str]) -> dict[str, list[Any]]:
    from lleap.formats.loading import parse_value

    varied: dict[str, list[Any]] = {}
    for entry in entries:
        name, equals, values = (piece.strip() for piece in entry.rpartition("="))
        texts = _split(values)
        if not equals or not all(texts):
            raise ModelError(f"--vary is {shown(entry)}. Write it as name=a,b,c, such as --vary target=40,50,60.")
        if any(re.fullmatch(r"0\d\d", text) for text in texts[1:]):
            raise ModelError(f"--vary is {shown(entry)}, and commas part its values. Write a thousand as 1000.")
        if name in varied:
            raise ModelError(f"--vary names {shown(name)} twice. List all its values in one.")
        varied[name] = [parse_value(text, name) for text in texts]
    return varied


def _split(values: str) -> list[str]:
    """Split at the commas that are not inside a distribution."""
    texts, depth = [""], 0
    for piece in re.split(r"([{}(),])", values):
        depth += (piece in ("{", "(")) - (piece in ("}", ")"))
        if piece == "," and depth <= 0:
            texts.append("")
        else:
            texts[-1] += piece
    return [text.strip() for text in texts]
