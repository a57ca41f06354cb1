"""Open queueing networks: jobs come from outside, queue without limit, and leave."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from lleap.arrays import Floats
from lleap.model.arguments import positive_number
from lleap.model.errors import ModelError
from lleap.queueing.arguments import OverloadError, amount, entries, share
from lleap.queueing.station import Station, any_station

_ROUNDING = 1e-9
_MOST_ROUNDS = 1000


@dataclass(frozen=True)
class Queue:
    """A station's long-run figures. `jobs` counts those `waiting` and in service. `wait` and `time` are per visit."""

    arrival_rate: float
    utilisation: float
    waiting: float
    jobs: float
    wait: float
    time: float
    departure_scv: float


def single_queue(arrival_rate: float, station: Station, arrival_scv: float = 1) -> Queue:
    """A GI/G/c queue. Exact for Poisson arrivals, with one server or exponential times.

    Otherwise that wait is scaled by the variabilities, with Krämer and Langenbach-Belz's correction.
    """
    rate, variability = amount("arrival_rate", arrival_rate), amount("arrival_scv", arrival_scv)
    servers = any_station("station", station).servers
    if (load := rate * station.mean / servers) >= 1 - _ROUNDING:
        raise OverloadError("a station", load)
    wait = mean_wait(load, station, variability)
    if servers == 1:
        leaving = departure_scv(rate, station, wait, variability)
    else:  # Whitt's interpolation
        leaving = 1 + (1 - load**2) * (variability - 1) + load**2 * (station.scv - 1) / math.sqrt(servers)
    return Queue(rate, load, rate * wait, rate * (wait + station.mean), wait, wait + station.mean, leaving)


def mean_wait(load: float, station: Station, arrival_scv: float) -> float:
    if not load or not (both := arrival_scv + station.scv):
        return 0.0
    if arrival_scv < 1:
        correction = math.exp(-2 * (1 - load) * (1 - arrival_scv) ** 2 / (3 * load * both))
    else:
        correction = math.exp(-(1 - load) * (arrival_scv - 1) / (arrival_scv + 4 * station.scv))
    servers = int(station.servers)
    return _chance_of_waiting(load, servers) * station.mean / (servers * (1 - load)) * both / 2 * correction


def departure_scv(arrival_rate: float, station: Station, wait: float, arrival_scv: float = 1) -> float:
    """The scv of the gaps between departures from one server, given the mean `wait` (Marshall's identity)."""
    load = amount("arrival_rate", arrival_rate) * any_station("station", station).mean
    spread = amount("arrival_scv", arrival_scv) + 2 * load**2 * station.scv
    return max(spread - 2 * arrival_rate * (1 - load) * amount("wait", wait), 0.0)


def split_scv(scv: float, probability: float) -> float:
    """The scv of a stream that takes each job of another with this probability."""
    return 1 + share("probability", probability) * (amount("scv", scv) - 1)


def merge_scv(rates: Sequence[float], scvs: Sequence[float]) -> float:
    """The scv of several streams together, over a long time."""
    weights = entries("rates", rates, amount)
    positive_number("The sum of the rates", sum(weights))
    return float(np.average(entries("scvs", scvs, amount, len(weights)), weights=weights))


def jackson_network(
    arrival_rates: Sequence[float], stations: Sequence[Station], routing: Sequence[Sequence[float]] | None = None
) -> tuple[Queue, ...]:
    """`open_network` for Poisson arrivals and exponential times, where it is exact."""
    for place, station in enumerate(entries("stations", stations, any_station)):
        if station.scv != 1 and station.servers != math.inf:
            raise ModelError(f"stations[{place}] has an scv of {station.scv:g}, and not 1. Use open_network.")
    return open_network(arrival_rates, stations, routing)


def open_network(
    arrival_rates: Sequence[float],
    stations: Sequence[Station],
    routing: Sequence[Sequence[float]] | None = None,
    arrival_scvs: Sequence[float] | None = None,
) -> tuple[Queue, ...]:
    """Each station as a queue of its own, with variability passed on by departures, splits and merges.

    Jobs come from outside to each station at its `arrival_rates`. `routing[i][j]` is the chance of going from i to j,
    and the rest leave. Without it, the stations are in series.
    """
    stations = entries("stations", stations, any_station)
    size = len(stations)
    outside = np.array(entries("arrival_rates", arrival_rates, amount, size))
    scvs = np.ones(size) if arrival_scvs is None else np.array(entries("arrival_scvs", arrival_scvs, amount, size))
    moves = np.eye(size, k=1) if routing is None else _checked_routing(routing, size)
    visits = np.maximum(np.linalg.solve(np.eye(size) - moves.T, outside), 0)
    for place, station in enumerate(stations):
        if (load := visits[place] * station.mean / station.servers) >= 1 - _ROUNDING:
            raise OverloadError(f"stations[{place}]", load)

    # A job that comes straight back is far from an independent arrival, so its visits count as one long service.
    again = moves.diagonal()
    merged = [
        replace(each, mean=each.mean / (1 - back), scv=back + (1 - back) * each.scv)
        for each, back in zip(stations, again.tolist(), strict=True)
    ]
    onward = (moves - np.diag(again)) / (1 - again[:, None])
    queues = _fixed_point(merged, visits * (1 - again), onward, outside * scvs)
    return tuple(
        replace(queue, arrival_rate=rate, wait=queue.wait * (1 - back), time=queue.time * (1 - back))
        for queue, rate, back in zip(queues, visits.tolist(), again.tolist(), strict=True)
    )


def _fixed_point(stations: list[Station], rates: Floats, moves: Floats, outside: Floats) -> list[Queue]:
    """`outside` is rate times scv. The sum below is `split_scv` and `merge_scv` for all streams at once."""
    flows, leaving = rates[:, None] * moves, np.ones(len(stations))
    for _ in range(_MOST_ROUNDS):
        before, queues = leaving.copy(), []
        for place, (station, rate) in enumerate(zip(stations, rates.tolist(), strict=True)):
            weighted = outside[place] + flows[:, place] @ (1 + moves[:, place] * (leaving - 1))
            queues.append(single_queue(rate, station, float(weighted / rate) if rate else 1.0))
            leaving[place] = queues[-1].departure_scv
        if np.allclose(leaving, before, rtol=0, atol=_ROUNDING):
            break
    return queues


def _checked_routing(routing: object, size: int) -> Floats:
    moves = np.array(entries("routing", routing, partial(entries, check=share, length=size), size))
    if (sums := moves.sum(axis=1)).max() > 1 + _ROUNDING:
        raise ModelError(f"routing[{sums.argmax()}] adds up to {sums.max():g}. Keep each row's sum at most 1.")
    if np.abs(np.linalg.eigvals(moves)).max() > 1 - _ROUNDING:
        raise ModelError("Some jobs can never leave. Give a row of routing a sum below 1, or use closed_loop.")
    return moves


def _chance_of_waiting(load: float, servers: int) -> float:
    """Erlang's C, by the recursion for his B, which cannot overflow."""
    lost = 1.0
    for number in range(1, servers + 1):
        lost = load * servers * lost / (number + load * servers * lost)
    return lost / (1 - load * (1 - lost))
