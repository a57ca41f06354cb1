"""Plain runs."""

import math

from lleap.report import page
from lleap.report.page import Block
from lleap.report.terminal import ending, mean_rows, mean_sentence
from lleap.report.text import counted, table
from lleap.studies.results import Simulation


def headline(result: Simulation) -> str:
    return mean_sentence(result.metrics, result.confidence)


def answer_blocks(result: Simulation) -> list[Block]:
    return [page.table(mean_rows(result.metrics, result.confidence))]


def ranking_blocks(result: Simulation) -> list[Block]:
    return []


def method(result: Simulation) -> list[str]:
    return ["Each figure is the mean of plain runs, and its interval is Student's."]


def lines(result: Simulation) -> list[str]:
    engine = "the DES" if result.bucket is None else f'the engine "{result.engine}" with a bucket of {result.bucket:g}'
    said = [*table(mean_rows(result.metrics, result.confidence)), "", f"{counted(result.runs, 'run')} of {engine}. "]
    said[-1] += ending(result)
    if result.runs == 1 and any(math.isnan(mean.sd) for mean in result.metrics.values()):
        said.append("Another run would differ. For means with intervals, use --runs or lleap estimate.")
    if result.bucket is not None:
        said.append("The buckets leave a bias that no interval here allows for. lleap estimate removes it.")
    return said
