"""How far are the approximate queueing formulas from the DES?

python validation/queueing_study.py [WORD ...]
"""

import math
import statistics
import sys
from collections.abc import Iterator
from itertools import product
from typing import NamedTuple

import queueing_models as models
from loky import get_reusable_executor

import lleap

HEADER = (
    "| formula, and its figure | grid | cases | mean size of the error | worst | within 5% | the DES, to |\n"
    + "| --- " * 7
    + "|"
)
_SCVS = (0.25, 1, 2)


class Grid(NamedTuple):
    name: str
    spread: str
    cases: dict[str, lleap.Model]
    tolerance: str


def grids() -> Iterator[Grid]:
    queues = {
        f"load {load}, scvs {arrivals} and {service}": ((1.0, arrivals), (load, service))
        for load, arrivals, service in product((0.5, 0.8), _SCVS, _SCVS)
        if (arrivals, service) != (1, 1)
    }
    spread = "loads 0.5 and 0.8; scvs of arrivals and service 0.25, 1 and 2"
    cases = {name: models.series(gap, [time] * 3) for name, (gap, time) in queues.items()}
    yield Grid("`open_network`, three in series: time in the system", spread, cases, "2%")
    cases = {name: models.job_shop(gap, time) for name, (gap, time) in queues.items()}
    yield Grid("`open_network`, with a split, a merge and rework: jobs waiting", "the same", cases, "3%")
    cases = {
        f"scv {scv}, second {mean}, {places} places": models.line([(1, scv), (mean, scv)], places)
        for scv, mean, places in product((0.25, 0.5, 2), (0.7, 1), (0, 2, 6))
    }
    spread = "scvs 0.25, 0.5 and 2; second time 0.7 and 1 of the first; 0, 2 and 6 places"
    yield Grid("`stopped_arrival_queue`: throughput", spread, cases, "0.5%")
    cases = {
        f"{size} machines, scv {scv}, {places} places": models.line([(1, scv)] * size, places)
        for size, scv, places in product((3, 8), _SCVS, (0, 2, 6))
    }
    yield Grid(
        "`flow_line`: throughput", "3 and 8 equal machines; scvs 0.25, 1 and 2; 0, 2 and 6 places", cases, "0.5%"
    )
    cases = {
        f"{size} stations, scv {scv}, {pallets} pallets": models.loops([[(1, scv)] * size], [pallets])
        for size, scv, pallets in product((3, 6), (0, 0.25, 0.5, 2), (3, 10))
    }
    yield Grid("`closed_loop`: throughput", "3 and 6 equal stations; scvs 0 to 2; 3 and 10 pallets", cases, "0.5%")
    cases = {
        f"scv {scv}, pallets {pallets}": models.loops([[(0.75, scv)] * 4, [(1.5, scv)] * 4], pallets)
        for scv, pallets in product((0, *_SCVS), ((2, 2), (6, 4), (2, 6)))
    }
    spread = "4 stations; one class twice as slow; scvs 0 to 2; 4 to 10 pallets"
    yield Grid("`closed_loop_of_classes`: throughput of the first class", spread, cases, "0.5%")
    cases = {
        f"{cells} cells, cards {cards}, load {load}": models.kanban([1] * cells, cards, load)
        for cells, (cards, load) in product((2, 4), ((1, 0.3), (1, 0.4), (2, 0.5), (3, 0.6), (5, 0.5), (5, 0.7)))
    }
    yield Grid("`kanban_cells`: fill rate", "2 and 4 equal cells; 1 to 5 cards; loads 0.3 to 0.7", cases, "1.5%")


def error_of(model: lleap.Model, tolerance: str) -> float:
    name = model.metrics[0]
    simulated = lleap.steady(model, metrics=name, tolerance=tolerance, seed=1, max_seconds=math.inf).metrics[name].value
    window = model.horizon - model.warmup if name.startswith("produced") else 1
    return lleap.check(model).formula.metrics[name] / window / simulated - 1


def row(grid: Grid) -> str:
    found = get_reusable_executor().map(error_of, grid.cases.values(), [grid.tolerance] * len(grid.cases))
    errors = dict(zip(grid.cases, found, strict=True))
    sizes, worst = list(map(abs, errors.values())), max(errors, key=lambda case: abs(errors[case]))
    cells = [grid.name, grid.spread, len(sizes), f"{statistics.fmean(sizes):.1%}", f"{errors[worst]:+.1%}: {worst}"]
    return f"| {' | '.join(map(str, [*cells, sum(size <= 0.05 for size in sizes), '±' + grid.tolerance]))} |"


if __name__ == "__main__":
    print(HEADER)
    for each in grids():
        if not sys.argv[1:] or any(word in each.name for word in sys.argv[1:]):
            print(row(each), flush=True)
