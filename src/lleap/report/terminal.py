"""Terminal output that the studies share: the status line and the table of means."""

from collections.abc import Mapping

from lleap.execution.results import Mean, Result
from lleap.report.text import decimals_for, number, rough

_STATUS = {
    "converged": "Converged in",
    "out_of_time": "Out of time after",
    "interrupted": "Interrupted after",
    "unreliable": "Unreliable after",
    "done": "Done in",
}


def ending(result: Result, *, seeks_tolerance: bool = True) -> str:
    missed = seeks_tolerance and result.status == "out_of_time"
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
