"""Products with base stocks, made in the order of their Poisson demands on one exponential machine."""

from collections.abc import Sequence
from dataclasses import dataclass
from heapq import heapify, heapreplace

from lleap.model.arguments import positive_number
from lleap.queueing.arguments import OverloadError, amount, count, entries


@dataclass(frozen=True)
class Product:
    """A product's mean backlog and stock, and the share of its demand that is met at once."""

    backlog: float
    stock: float
    fill_rate: float


def make_to_stock(demand_rates: Sequence[float], rate: float, targets: Sequence[int]) -> tuple[Product, ...]:
    """Exact figures for each product, which fares as if alone on a machine with the rate that others leave."""
    loads = _own_loads(demand_rates, rate)
    products = []
    for load, target in zip(loads, entries("targets", targets, count, len(loads)), strict=True):
        short = load**target
        products.append(Product(load * short / (1 - load), target - load * (1 - short) / (1 - load), 1 - short))
    return tuple(products)


def best_targets(demand_rates: Sequence[float], rate: float, total: int) -> tuple[int, ...]:
    """The split of a total target with the least backlog.

    Each further unit saves a product less than the last, so it is best to give each where it saves most.
    """
    loads = _own_loads(demand_rates, rate)
    targets, savings = [0] * len(loads), [(-load, 0, place) for place, load in enumerate(loads)]
    heapify(savings)
    for _ in range(count("total", total)):
        saving, _, place = savings[0]
        targets[place] += 1
        heapreplace(savings, (saving * loads[place], targets[place], place))
    return tuple(targets)


def _own_loads(demand_rates: Sequence[float], rate: float) -> list[float]:
    demands = entries("demand_rates", demand_rates, amount)
    if (load := sum(demands) / positive_number("rate", rate)) >= 1 - 1e-9:
        raise OverloadError("the machine", load)
    return [demand / (rate * (1 - load) + demand) for demand in demands]
