"""What each command prints: the answer first, then how it was reached."""

import math
from collections.abc import Mapping
from typing import Protocol

from lleap.model.errors import printable
from lleap.report.text import counted, decimals_for, number, rough, table
from lleap.studies.check import CheckResult
from lleap.studies.results import Estimate, Level, Mean, Simulation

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


def simulation_lines(result: Simulation) -> list[str]:
    engine = "the DES" if result.bucket is None else f'the engine "{result.engine}" with a bucket of {result.bucket:g}'
    lines = [*_means(result.metrics, result.confidence), "", f"{counted(result.runs, 'run')} of {engine}. "]
    lines[-1] += ending(result)
    if result.runs == 1 and any(math.isnan(mean.sd) for mean in result.metrics.values()):
        lines.append("Another run would differ. For means with intervals, use --runs or lleap estimate.")
    if result.bucket is not None:
        lines.append("The buckets leave a bias that no interval here allows for. lleap estimate removes it.")
    return lines


def estimate_lines(result: Estimate) -> list[str]:
    below = "the leap" if result.engine == "leap" else f'the engine "{result.engine}"'
    lines = [*_means(result.metrics, result.confidence), "", ending(result)]
    if result.resumed:
        lines.append(f"Resumed from {counted(result.resumed, 'run')} in the checkpoint.")
    if len(result.levels) == 1 and result.levels[0].bucket is None:
        runs = result.levels[0].runs
        exact = runs == 1 and result.status == "converged"
        how = "Nothing in the model is random, so one run of the DES is exact."
        return [*lines, how if exact else f"Plain Monte Carlo: {counted(runs, 'run')} of the DES."]
    if not result.levels:
        return lines
    if result.truth == "des":
        lines.append("Anchored to the DES, so the buckets leave no bias.")
    elif result.status in ("out_of_time", "interrupted"):
        return [*lines, f"So far from {below} alone, with an allowance for its bias.", "", *_levels(result)]
    else:
        lines.append(f"Extrapolated from {below}, with no DES. The intervals include the estimated bias.")
    if result.saving >= 1.5:
        saving = float(f"{result.saving:.2g}")
        lines.append(f"Plain Monte Carlo on the DES would take about {number(saving)} times the work.")
    else:
        lines.append(f"At this accuracy {below} saves little over plain Monte Carlo on the DES.")
    return [*lines, "", *_levels(result)]


def ending(result: Timed) -> str:
    missed = isinstance(result, Estimate) and result.status == "out_of_time"
    status = "Out of time, short of the tolerance, after" if missed else _STATUS[result.status]
    return f"{status} {number(result.seconds, decimals_for(result.seconds))} s, seed {result.seed}."


def _means(means: Mapping[str, Mean], confidence: float) -> list[str]:
    if not any(mean.high > mean.low for mean in means.values()):
        return table([("metric", "value"), *((name, number(mean.value)) for name, mean in means.items())])
    rows = [("metric", "mean", "+/-", f"{100 * confidence:g}% interval", "sd of a run")]
    for name, mean in means.items():
        half_width = max(mean.high - mean.value, mean.value - mean.low)
        value, reach, low, high = (
            number(each, decimals_for(half_width)) for each in (mean.value, half_width, mean.low, mean.high)
        )
        rows.append((name, value, reach, f"{low} to {high}", rough(mean.sd)))
    return table(rows)


def _levels(result: Estimate) -> list[str]:
    """The terms that add up to each mean, two metrics to a table so that it fits a terminal."""
    names = list(result.metrics)
    lines: list[str] = []
    for start in range(0, len(names), 2):
        shown = names[start : start + 2]
        rows = [["level", "runs", "work", *(title for name in shown for title in (name, "sd"))]]
        for level in result.levels:
            rows.append([_level_name(level), f"{level.runs:,}", f"{level.work:.0%}"])
            for name in shown:
                mean = result.metrics[name]
                decimals = decimals_for((mean.high - mean.low) / 2)
                rows[-1] += [number(level.means[name], decimals), number(level.sds[name], decimals)]
        lines += [*table(rows), ""]
    return lines[:-1]


def _level_name(level: Level) -> str:
    finer = "DES" if level.bucket is None else f"bucket {level.bucket:.4g}"
    return finer if level.coarser is None else f"{finer} less {level.coarser:.4g}"
