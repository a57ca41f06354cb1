"""Closed queueing networks, in which a fixed number of pallets circulate, by mean value analysis."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial
from itertools import product

import numpy as np

from lleap.arrays import Flags, Floats, Integers
from lleap.model.arguments import positive_number
from lleap.model.errors import ModelError
from lleap.queueing.arguments import amount, count, entries
from lleap.queueing.station import Station, any_station, one_server

MOST_POPULATIONS = 100_000


@dataclass(frozen=True)
class Loop:
    """Long-run figures for one class of pallet. `throughput` counts rounds, and the rest is by station."""

    throughput: float
    jobs: tuple[float, ...]
    waiting: tuple[float, ...]
    utilisation: tuple[float, ...]


def closed_loop(stations: Sequence[Station], pallets: int, visits: Sequence[float] | None = None) -> Loop:
    """A closed network of stations that each have one server, or are a delay. Exact for exponential times.

    For other times, an arrival waits for the mean residual service. `visits` are per round, 1 if absent.
    """
    stations = entries("stations", stations, _server_or_delay)
    rounds = None if visits is None else [entries("visits", visits, amount, len(stations))]
    return closed_loop_of_classes([stations], [count("pallets", pallets)], rounds)[0]


def closed_loop_of_classes(
    stations: Sequence[Sequence[Station]], pallets: Sequence[int], visits: Sequence[Sequence[float]] | None = None
) -> tuple[Loop, ...]:
    """The same for classes that share the stations, each with its own times, pallets and visits.

    `stations[c][i]` is station i as class c finds it. Exact if the times are exponential, and alike for all classes.
    """
    size = len(entries("stations", stations, partial(entries, check=_server_or_delay))[0])
    table = entries("stations", stations, partial(entries, check=_server_or_delay, length=size))
    counts = entries("pallets", pallets, count, len(table))
    rounds = np.ones((len(table), size))
    if visits is not None:
        rounds[:] = entries("visits", visits, partial(entries, check=amount, length=size), len(table))
    positive_number("The sum of a class's visits", rounds.sum(axis=1).min())
    if (populations := math.prod(each + 1 for each in counts)) > MOST_POPULATIONS:
        raise ModelError(f"The pallets make {populations:,} populations, and the most is {MOST_POPULATIONS:,}.")
    means, scvs, servers = (
        np.array([[getattr(each, field) for each in row] for row in table], float)
        for field in ("mean", "scv", "servers")
    )
    if (servers != servers[0]).any():
        raise ModelError("A station is a delay for one class and not for another. Make it two stations.")
    throughputs, waits = _mean_values(counts, means, scvs, rounds, servers[0] == 1)
    rates = throughputs[:, None] * rounds
    columns = (rates * (waits + means)).tolist(), (rates * waits).tolist(), (rates * means / servers).tolist()
    return tuple(Loop(rate, *map(tuple, rows)) for rate, *rows in zip(throughputs.tolist(), *columns, strict=True))


def _mean_values(
    counts: list[int], means: Floats, scvs: Floats, visits: Floats, has_queue: Flags
) -> tuple[Floats, Floats]:
    """A pallet that arrives finds the work that is there, on average, in a loop without it."""
    work_found: dict[tuple[int, ...], Floats] = {}
    for population in product(*(range(each + 1) for each in counts)):
        waits = np.zeros_like(means)
        for kind, pallets in enumerate(population):
            if pallets:
                waits[kind] = work_found[(*population[:kind], pallets - 1, *population[kind + 1 :])]
        throughputs = _within_capacity(np.array(population), waits, means, visits, has_queue)
        busy = throughputs[:, None] * visits * means
        work_found[population] = has_queue * (busy * (waits + means * (1 + scvs) / 2)).sum(axis=0)
    return throughputs, waits


def _within_capacity(pallets: Integers, waits: Floats, means: Floats, visits: Floats, has_queue: Flags) -> Floats:
    """Times with little variability can promise more than a server can do. `waits` then grow at the busiest."""
    for _ in range(100):
        throughputs: Floats = pallets / (visits * (waits + means)).sum(axis=1)
        loads = has_queue * (throughputs @ (visits * means))
        if loads.max() <= 1 + 1e-12:
            break
        busiest = loads >= loads.max() * (1 - 1e-12)
        slowing = throughputs**2 / np.maximum(pallets, 1) * visits[:, busiest].sum(axis=1)
        waits[:, busiest] += (loads.max() - 1) / (slowing @ (visits * means)[:, loads.argmax()])  # Newton's step
    return throughputs


def _server_or_delay(name: str, value: object) -> Station:
    station = any_station(name, value)
    return station if station.servers == math.inf else one_server(name, station)
