"""Do the intervals of `steady` keep their word? And how many more cycles does weak regeneration find?

python validation/steady_study.py [SEEDS]
"""

import math
import sys
from collections.abc import Iterator
from functools import partial
from typing import NamedTuple

import queueing_models as models
from coverage_study import LEAST_COVERAGE, SEEDS
from loky import get_reusable_executor

import lleap
from lleap.report.text import rough

HEADER = (
    "| loads | tolerance | method | intervals that cover | runs that used it | mean length |\n" + "| --- " * 6 + "|"
)


class Case(NamedTuple):
    loads: tuple[float, ...]
    tolerance: str
    method: str


def cases() -> Iterator[Case]:
    for loads, tolerance in (((0.5, 0.4, 0.6), "5%"), ((0.8, 0.6), "20%")):
        yield from (Case(loads, tolerance, method) for method in ("classical", "weak", "batch_means"))


def one_run(case: Case, seed: int) -> tuple[bool, bool, float]:
    model = models.series((1, 1), [(load, 1) for load in case.loads])
    found = lleap.steady(model, tolerance=case.tolerance, method=case.method, seed=seed, max_seconds=math.inf)
    wait, truth = found.metrics["mean_wait"], sum(load / (1 - load) for load in case.loads)
    return wait.low <= truth <= wait.high, found.method == case.method, found.length


def row(case: Case, seeds: int) -> str:
    runs = get_reusable_executor().map(partial(one_run, case), range(seeds))
    covered, used, length = (sum(each) / seeds for each in zip(*runs, strict=True))
    share = f"{covered:.1%}" + " **falls short**" * (covered < LEAST_COVERAGE)
    cells = [
        ", ".join(map(str, case.loads)),
        case.tolerance,
        f"`{case.method}`",
        share,
        f"{used:.0%}",
        f"{length:,.0f}",
    ]
    return f"| {' | '.join(cells)} |"


def cycles_table() -> str:
    rows = ["| line | orders | weak cycles | classical cycles | ratio |", "| --- " * 5 + "|"]
    for size, load, scv in ((10, 0.8, 0.01), (10, 0.7, 0.1), (6, 0.6, 1)):
        model = models.series((1, 1), [(load, scv)] * size)
        found = lleap.steady(model, tolerance="1%", method="weak", seed=1, max_seconds=math.inf)
        name = f"{size} stations at a load of {load}, with an scv of {scv}"
        counts = (found.length - found.warmup, found.cycles, found.classical_cycles)
        ratio = rough(found.cycles / found.classical_cycles) if found.classical_cycles else "no classical cycle"
        rows.append(f"| {name} | {' | '.join(f'{count:,.0f}' for count in counts)} | {ratio} |")
    return "\n".join(rows)


if __name__ == "__main__":
    print(cycles_table(), HEADER, sep="\n\n", flush=True)
    for each in cases():
        print(row(each, int(sys.argv[1]) if sys.argv[1:] else SEEDS), flush=True)
