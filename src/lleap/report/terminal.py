"""What `check` prints, and the lines that the other commands share."""

from collections.abc import Mapping
from typing import Protocol

from lleap.model.errors import printable
from lleap.report.text import counted, decimals_for, number, rough, table, with_interval
from lleap.report.words import metric_words, opening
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
    singular = {"processes": "process"}
    sizes = [counted(n, singular.get(kind, kind[:-1]), kind) for kind, n in result.size.items() if n]
    lines = [f"{', '.join(sizes)}. {'Runs differ by chance' if result.random else 'Every run is the same'}."]
    if result.pushing:
        more = len(result.pushing) - _MOST_LISTED
        names = ", ".join(result.pushing[:_MOST_LISTED]) + (f" and {more:,} more" if more > 0 else "")
        lines.append(printable(f"Pushing, that is starting whenever they can: {names}."))
    if result.bottleneck is None:
        lines.append("No capacity limits the flow.")
    else:
        loads = [(name, f"{load:.0%}") for name, load in list(result.loads.items())[:_MOST_LISTED]]
        lines += [printable(f"The bottleneck is {result.bottleneck}."), "", *table([("", "load"), *loads])]
    verdict = f"with {counted(len(result.warnings), 'warning')}" if result.warnings else "with no warnings"
    return [*lines, "", f"The model can be run, {verdict}."]


def ending(result: Timed) -> str:
    missed = isinstance(result, Result) and result.status == "out_of_time"
    status = "Out of time, short of the tolerance, after" if missed else _STATUS[result.status]
    return f"{status} {number(result.seconds, decimals_for(result.seconds))} s, seed {result.seed}."


def mean_sentence(means: Mapping[str, Mean], confidence: float) -> str:
    name, mean = next(iter(means.items()))
    if not mean.high > mean.low:
        return f"{opening(metric_words(name))} is {number(mean.value)}."
    return f"On average, {metric_words(name)} is {with_interval(mean)}, with {100 * confidence:g}% confidence."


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
