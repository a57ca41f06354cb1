"""The arguments and options that several commands share."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

ModelPath = Annotated[
    str, Argument(metavar="MODEL", help="A YAML or JSON file, or the name of an example.", show_default=False)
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
AsJson = Annotated[bool, Option("--json", help="Print one JSON object and nothing else.")]
