"""An estimate."""

from lleap.report import page
from lleap.report.page import Block
from lleap.report.terminal import ending, mean_rows, mean_sentence
from lleap.report.text import counted, decimals_for, number, table
from lleap.studies.results import Estimate, Level


def headline(result: Estimate) -> str:
    return mean_sentence(result.metrics, result.confidence)


def answer_blocks(result: Estimate) -> list[Block]:
    return [page.table(mean_rows(result.metrics, result.confidence))]


def ranking_blocks(result: Estimate) -> list[Block]:
    return []


def method(result: Estimate) -> list[str]:
    return []


def lines(result: Estimate) -> list[str]:
    below = "the leap" if result.engine == "leap" else f'the engine "{result.engine}"'
    said = [*table(mean_rows(result.metrics, result.confidence)), "", ending(result)]
    if result.resumed:
        said.append(f"Resumed from {counted(result.resumed, 'run')} in the checkpoint.")
    if len(result.levels) == 1 and result.levels[0].bucket is None:
        runs = result.levels[0].runs
        exact = runs == 1 and result.status == "converged"
        how = "Nothing in the model is random, so one run of the DES is exact."
        return [*said, how if exact else f"Plain Monte Carlo: {counted(runs, 'run')} of the DES."]
    if not result.levels:
        return said
    if result.truth == "des":
        said.append("Anchored to the DES, so the buckets leave no bias.")
    elif result.status in ("out_of_time", "interrupted"):
        return [*said, f"So far from {below} alone, with an allowance for its bias.", "", *_levels(result)]
    else:
        said.append(f"Extrapolated from {below}, with no DES. The intervals include the estimated bias.")
    if result.saving >= 1.5:
        saving = float(f"{result.saving:.2g}")
        said.append(f"Plain Monte Carlo on the DES would take about {number(saving)} times the work.")
    else:
        said.append(f"At this accuracy {below} saves little over plain Monte Carlo on the DES.")
    return [*said, "", *_levels(result)]


def _levels(result: Estimate) -> list[str]:
    """The terms that add up to each mean, two metrics to a table so that it fits a terminal."""
    names = list(result.metrics)
    said: list[str] = []
    for start in range(0, len(names), 2):
        shown = names[start : start + 2]
        rows = [["level", "runs", "work", *(title for name in shown for title in (name, "sd"))]]
        for level in result.levels:
            rows.append([_level_name(level), f"{level.runs:,}", f"{level.work:.0%}"])
            for name in shown:
                mean = result.metrics[name]
                decimals = decimals_for((mean.high - mean.low) / 2)
                rows[-1] += [number(level.means[name], decimals), number(level.sds[name], decimals)]
        said += [*table(rows), ""]
    return said[:-1]


def _level_name(level: Level) -> str:
    finer = "DES" if level.bucket is None else f"bucket {level.bucket:.4g}"
    return finer if level.coarser is None else f"{finer} less {level.coarser:.4g}"
