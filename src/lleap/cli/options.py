"""The arguments and options that several commands share."""

from enum import StrEnum
from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Option

from lleap.model.errors import ModelError, shown


class Truth(StrEnum):
    DES = "des"
    EXTRAPOLATE = "extrapolate"


class Method(StrEnum):
    MLMC = "mlmc"
    MC = "mc"


ModelPath = Annotated[
    str,
    Argument(
        metavar="MODEL",
        help="A YAML or JSON file, a workbook, a folder of CSV files, or an example.",
        show_default=False,
    ),
]
Metrics = Annotated[
    list[str] | None,
    Option("--metric", metavar="NAME", help="A metric, in place of the model's list. May be repeated."),
]
Settings = Annotated[
    list[str] | None, Option("--set", metavar="NAME=VALUE", help="A parameter's value. May be repeated.")
]
Seed = Annotated[int | None, Option(metavar="N", help="Repeats an answer. If absent, one is drawn and shown.")]
Workers = Annotated[int | None, Option(metavar="N", help="How many cores to use. If absent, all of them.")]
Cluster = Annotated[
    str | None,
    Option(metavar="ADDRESS", help="Make the runs on this Dask scheduler's workers. Use only one you trust."),
]
Confidence = Annotated[float, Option(metavar="SHARE", help="How often the interval should hold the mean.")]
MaxSeconds = Annotated[float, Option(metavar="S", help="Then stop, with the answer so far.")]
Report = Annotated[Path | None, Option(metavar="FILE.html", help="Write a page with plots, which opens offline.")]
Table = Annotated[Path | None, Option(metavar="FILE.csv", help="Write the answer as a table: .csv or .xlsx.")]
TruthOption = Annotated[
    Truth | None, Option(help="Anchor to the DES, or only estimate the bias.  [default: des, if time allows]")
]
MethodOption = Annotated[Method, Option(help="Multilevel, or plain Monte Carlo on the DES.")]
AsJson = Annotated[bool, Option("--json", help="Print one JSON object and nothing else.")]


def read_settings(settings: list[str] | None) -> dict[str, Any]:
    from lleap.formats.loading import parse_value

    values = {}
    for setting in settings or []:
        name, equals, value = setting.rpartition("=")
        if not equals:
            raise ModelError(f"--set is {shown(setting)}. Write it as name=value, such as --set target=60.")
        values[name.strip()] = parse_value(value, name.strip())
    return values
