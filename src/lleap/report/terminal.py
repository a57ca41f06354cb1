"""What `check` prints, and the lines that the other commands share."""

from collections.abc import Mapping
from typing import Protocol

from lleap.model.errors import printable
from lleap.report.formula import formula_lines
from lleap.report.text import counted, decimals_for, number, rough, table
from lleap.studies.check import CheckResult
from lleap.studies.results import Mean, Result

_MOST_LISTED = 8
_STATUS = {
    "converged": "Converged in",
    "out_of_time": "Out of time after",
    "interrupted": "Interrupted after",
    "unreliable": "Unreliable after",
    "done": "Done in",
}


class Timed(Protocol):
    """The result of any study."""

    @property
    def status(self) -> str: ...
    @property
    def seconds(self) -> float: ...
    @property
    def seed(self) -> int: ...


def check_lines(result: CheckResult) -> list[str]:
    loads = ["", *table(load_rows(result))] if result.bottleneck is not None else []
    verdict = f"with {counted(len(result.warnings), 'warning')}" if result.warnings else "with no warnings"
    return [
        *map(printable, size_sentences(result)),
        *loads,
        *formula_lines(result.formula),
        "",
        f"The model can be run, {verdict}.",
    ]


def size_sentences(result: CheckResult) -> list[str]:
    singular = {"processes": "process"}
    sizes = [counted(n, singular.get(kind, kind[:-1]), kind) for kind, n in result.size.items() if n]
    said = [f"{', '.join(sizes)}. {'Runs differ by chance' if result.random else 'Every run is the same'}."]
    if result.pushing:
        more = len(result.pushing) - _MOST_LISTED
        names = ", ".join(result.pushing[:_MOST_LISTED]) + (f" and {more:,} more" if more > 0 else "")
        said.append(f"Pushing, that is starting whenever they can: {names}.")
    limit = "No capacity limits the flow." if result.bottleneck is None else f"The bottleneck is {result.bottleneck}."
    return [*said, limit]


def load_rows(result: CheckResult) -> list[tuple[str, str]]:
    return [("", "load"), *((name, f"{load:.0%}") for name, load in list(result.loads.items())[:_MOST_LISTED])]


def ending(result: Timed) -> str:
    missed = isinstance(result, Result) and result.status == "out_of_time"
    status = "Out of time, short of the tolerance, after" if missed else _STATUS[result.status]
    return f"{status} {number(result.seconds, decimals_for(result.seconds))} s, seed {result.seed}."


def mean_rows(means: Mapping[str, Mean], confidence: float) -> list[tuple[str, ...]]:
    if not any(mean.high > mean.low for mean in means.values()):
        return [("metric", "value"), *((name, number(mean.value)) for name, mean in means.items())]
    rows: list[tuple[str, ...]] = [("metric", "mean", "+/-", f"{100 * confidence:g}% interval", "sd of a run")]
    for name, mean in means.items():
        half_width = max(mean.high - mean.value, mean.value - mean.low)
        value, reach, low, high = (
            number(each, decimals_for(half_width)) for each in (mean.value, half_width, mean.low, mean.high)
        )
        rows.append((name, value, reach, f"{low} to {high}", rough(mean.sd)))
    return rows
