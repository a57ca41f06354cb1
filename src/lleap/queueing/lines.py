"""Machines in series with finite buffers. The first is never starved, and the last never blocked."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from lleap.arrays import Floats
from lleap.model.arguments import positive_number
from lleap.model.errors import ModelError
from lleap.queueing.arguments import count, entries
from lleap.queueing.open_networks import mean_wait
from lleap.queueing.station import Station, one_server

MOST_ROOM = 10_000
_NEARLY_ONE = 1 - 1e-8  # at a load of 1, the formula is its limit
_MOST_SWEEPS = 2_000


@dataclass(frozen=True)
class Line:
    """A line's throughput, and the mean jobs `waiting` between machines, with any on a blocked machine."""

    throughput: float
    waiting: tuple[float, ...]


def two_machine_line(first_rate: float, second_rate: float, buffer: int) -> Line:
    """Two exponential machines with `buffer` places between them. Exact."""
    first, second = positive_number("first_rate", first_rate), positive_number("second_rate", second_rate)
    logs = np.arange(count("buffer", buffer, 0, MOST_ROOM) + 3) * math.log(first / second)
    return _line(np.exp(logs - logs.max()), second)


def poisson_stopped_queue(arrival_rate: float, service: Station, room: int) -> Line:
    """M/G/1 whose arrivals stop while it holds `room` jobs. Exact if the service time is gamma or fixed."""
    load = positive_number("arrival_rate", arrival_rate) * one_server("service", service).mean
    room = count("room", room, 1, MOST_ROOM + 2)
    none, more_than = _arrivals_in_a_service(load, service.scv, room)
    left_behind = np.zeros(room)
    left_behind[0] = 1
    for jobs in range(1, room):  # departures cross each level as often down as up
        up = left_behind[0] * more_than[jobs - 1] + left_behind[1:jobs] @ more_than[1:jobs][::-1]
        left_behind[:jobs] *= none
        left_behind[jobs] = up
        left_behind /= left_behind.sum()
    return _line(np.append(left_behind, max(left_behind[0] + load - 1, 0)), 1 / service.mean)


def stopped_arrival_queue(arrivals: Station, service: Station, room: int) -> Line:
    """GI/GI/1 whose arrivals stop while it holds `room` jobs: two machines, with `room` - 2 places between them.

    It takes the unlimited queue's length to be geometric, and so is exact only for exponential times.
    """
    arrivals, service = one_server("arrivals", arrivals), one_server("service", service)
    room = count("room", room, 1, MOST_ROOM + 2)
    # The free places go backwards through the same queue, so the slower machine can always be the source.
    slower, faster = (service, arrivals) if service.mean > arrivals.mean else (arrivals, service)
    load = min(faster.mean / slower.mean, _NEARLY_ONE)
    waiting = mean_wait(load, faster, slower.scv) / faster.mean * load
    decay, rest = waiting / (waiting + load), load / (waiting + load)
    tail = load * decay ** np.arange(room)
    weights = np.concatenate([[1 - load], tail[:-1] * rest, [(1 - load) * tail[-1]]])
    return _line(weights if faster is service else weights[::-1], 1 / service.mean)


def flow_line(stations: Sequence[Station], buffers: Sequence[int]) -> Line:
    """A line by Sevastyanov's and Zimmern's decomposition, which sees each buffer as two machines."""
    stations = entries("stations", stations, one_server)
    if len(stations) < 2:
        raise ModelError("A line needs two stations or more. Add one.")
    rooms = [each + 2 for each in entries("buffers", buffers, partial(count, most=MOST_ROOM), len(stations) - 1)]
    before, after = stations[:-1], stations[1:]  # all that is upstream of each buffer, and all that is downstream

    def pair(place: int) -> Line:
        return stopped_arrival_queue(before[place], after[place], rooms[place])

    def with_delay(station: Station, line: Line, other_side: Station) -> Station:
        """The time between jobs is idle time, service and blocked time. Each side has the service and one of those."""
        return replace(station, mean=station.mean + max(1 / line.throughput - other_side.mean, 0))

    for _ in range(_MOST_SWEEPS):
        for place in range(1, len(rooms)):
            before[place] = with_delay(stations[place], pair(place - 1), after[place - 1])
        for place in reversed(range(len(rooms) - 1)):
            after[place] = with_delay(stations[place + 1], pair(place + 1), before[place + 1])
        if math.isclose(pair(0).throughput, pair(len(rooms) - 1).throughput, rel_tol=1e-7):
            break
    pairs = [pair(place) for place in range(len(rooms))]
    return Line(min(each.throughput for each in pairs), tuple(each.waiting[0] for each in pairs))


def _line(weights: Floats, service_rate: float) -> Line:
    """`weights` are by the number of jobs that the first machine has finished and the second has not."""
    chances = weights / weights.sum()
    return Line(float(service_rate * chances[1:].sum()), (float(chances[1:] @ np.arange(len(chances) - 1)),))


def _arrivals_in_a_service(load: float, scv: float, most: int) -> tuple[float, Floats]:
    """The chance of none, and of more than each count. They are Poisson, or else negative binomial."""
    from scipy.special import betainc, gammainc

    counts = np.arange(most) + 1
    if scv < 1e-9:
        return math.exp(-load), gammainc(counts, load)
    return (1 + load * scv) ** (-1 / scv), betainc(counts, 1 / scv, load * scv / (1 + load * scv))
