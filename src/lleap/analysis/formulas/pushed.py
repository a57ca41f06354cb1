"""Networks in which jobs are pushed from process to process, one by one: open ones, lines and closed loops."""

import numpy as np

from lleap import queueing
from lleap.analysis.formulas.pieces import FormulaAverages, TimedStation, delay, require, server, whole
from lleap.analysis.means import mean_of
from lleap.model.graphs import loops_of
from lleap.model.model import Model
from lleap.model.structure import outcomes_of, pulls, shared_resources
from lleap.queueing.arguments import OverloadError

_MOST_POPULATIONS = 5_000  # for an answer at once


def pushed(model: Model) -> FormulaAverages:
    routes = _Routes(model)
    if any(part.capacity is not None for part in model.parts.values()):
        return _line(model, routes)
    return _open(model, routes) if routes.sources else _closed(model, routes)


class _Routes:
    """Job routing: `queue` is the part before each process, and `onward` the chance of going to each other."""

    def __init__(self, model: Model) -> None:
        require(not model.demands and not any(part.policy for part in model.parts.values()))
        self.queue = {name: part for name, process in model.processes.items() for part in process.inputs}
        self.sources = [name for name in model.processes if name not in self.queue]
        self.onward: dict[str, dict[str, float]] = {name: {} for name in model.processes}
        taker = {part: name for name, part in self.queue.items()}
        require(len(taker) == len(self.queue))
        for name, process in model.processes.items():
            require(not pulls(model, process) and list(process.inputs.values()) in ([], [1]))
            total = sum(mean_of(probability, {}) for probability, _ in outcomes_of(process))
            for probability, outputs in outcomes_of(process):
                require(list(outputs.values()) in ([], [1]))
                for later in filter(None, map(taker.get, outputs)):
                    if chance := mean_of(probability, {}) / total:
                        self.onward[name][later] = self.onward[name].get(later, 0) + chance

    def moves(self, origins: list[str], ends: list[str]) -> list[list[float]]:
        return [[min(self.onward[origin].get(end, 0.0), 1) for end in ends] for origin in origins]


def _open(model: Model, routes: _Routes) -> FormulaAverages:
    """A lead time leaves a Poisson stream as it is, and is taken to leave any other so too."""
    names = list(routes.queue)
    require(not shared_resources(model))
    timed = {name: server(model, each) for name, each in model.processes.items() if not each.unlimited}
    require(set(routes.sources) <= set(timed) and len(timed) > len(routes.sources))
    sources = [timed[name] for name in routes.sources]
    require(all(each.station.servers == 1 or each.is_exponential for each in sources))
    rates = np.array([each.station.servers / each.station.mean for each in sources])
    entering = np.array(routes.moves(routes.sources, names))
    outside = rates @ entering
    weighted = rates @ (entering * (1 + entering * (np.array([[each.station.scv] for each in sources]) - 1)))
    scvs = np.divide(weighted, outside, out=np.ones(len(names)), where=outside > 0)
    passing = queueing.Station(1, servers=np.inf)
    stations = [timed[name].station if name in timed else passing for name in names]
    is_jackson = all(each.is_exponential for each in timed.values())
    is_single = len(names) == 1 and stations[0].servers == 1 and not routes.onward[names[0]]
    exact = is_jackson or (is_single and all(each.is_exponential for each in sources))
    found = FormulaAverages("a Jackson network" if is_jackson else "an open network of queues", exact)
    try:
        queues = queueing.open_network(outside.tolist(), stations, routes.moves(names, names), scvs.tolist())
    except OverloadError:
        require(any(each.station.scv for each in timed.values()))  # with fixed times, a load of 1 is steady
        return FormulaAverages(found.shape, True, is_steady=False)
    found.runs = dict(zip(routes.sources, rates.tolist(), strict=True))
    for name, queue in zip(names, queues, strict=True):
        found.runs[name], found.stock[routes.queue[name]] = queue.arrival_rate, queue.waiting
    return found


def _line(model: Model, routes: _Routes) -> FormulaAverages:
    """A machine needs room before it starts, so one place of a `capacity` stands for the job on a blocked machine."""
    require(len(routes.sources) == 1 and not shared_resources(model))
    names = routes.sources[:]
    while routes.onward[names[-1]] and len(names) <= len(model.processes):
        require(list(routes.onward[names[-1]].values()) == [1])
        names += routes.onward[names[-1]]
    limited = {name: whole(part.capacity) for name, part in model.parts.items() if part.capacity is not None}
    require(len(names) == len(model.processes) and set(limited) == set(routes.queue.values()))
    require(not any(map(delay, model.processes.values())))
    timed = [server(model, model.processes[name]) for name in names]
    buffers = [limited[routes.queue[name]] - 1 for name in names[1:]]
    line, exact = _two_machines(timed[0], timed[1], buffers[0]) if len(names) == 2 else (None, False)
    line = line or queueing.flow_line([each.station for each in timed], buffers)
    stock = dict(zip((routes.queue[name] for name in names[1:]), line.waiting, strict=True))
    is_random = any(each.station.scv for each in timed)
    shape = "a line with finite buffers"
    return FormulaAverages(shape, exact, runs=dict.fromkeys(names, line.throughput), stock=stock if is_random else {})


def _two_machines(first: TimedStation, second: TimedStation, buffer: int) -> tuple[queueing.Line | None, bool]:
    require(first.station.servers == second.station.servers == 1)
    if first.is_exponential:
        return queueing.poisson_stopped_queue(1 / first.station.mean, second.station, buffer + 2), second.is_gamma
    if second.is_exponential:  # Free places queue as jobs do. A place is free unless a job waits in it.
        back = queueing.poisson_stopped_queue(1 / second.station.mean, first.station, buffer + 2)
        busy = back.throughput * (first.station.mean + second.station.mean)
        return queueing.Line(back.throughput, (buffer + 2 - back.waiting[0] - busy,)), first.is_gamma
    return None, False


def _closed(model: Model, routes: _Routes) -> FormulaAverages:
    """Each loop is a class of pallet, and loops meet at resources."""
    processes, loops = model.processes, loops_of(routes.onward)
    require(all(set(routes.onward[name]) <= set(loop) for loop in loops for name in loop))
    require(all(np.isclose(sum(onward.values()), 1) for onward in routes.onward.values()))
    require(len({each.priority for each in processes.values()}) == 1)
    timed = {name: server(model, each) for name, each in processes.items() if not each.unlimited}
    require(timed and all(each.station.servers == 1 for each in timed.values()))
    seat = {name: ("pool", pool) if (pool := processes[name].resource) else ("own", name) for name in timed}
    columns = list(dict.fromkeys(seat.values()))
    pallets = [sum(whole(model.parts[routes.queue[name]].stock) for name in loop) for loop in loops]
    require(np.prod(np.add(pallets, 1.0)) <= _MOST_POPULATIONS)
    visits, rows, rounds = dict[str, float](), [], []
    for loop in loops:
        visits |= _visits(routes, loop)
        own = {seat[name]: name for name in loop if name in timed}
        require(own and len(own) == sum(name in timed for name in loop))
        away = sum(visits[name] * each.mean for name in loop if (each := delay(processes[name])))
        rows.append([timed[own[each]].station if each in own else queueing.Station(1) for each in columns])
        rows[-1].append(queueing.Station(away or 1, servers=np.inf))
        rounds.append([*(visits[own[each]] if each in own else 0.0 for each in columns), float(away > 0)])
    is_alike = len({(seat[name], each.station.mean) for name, each in timed.items()}) == len(columns)
    found = FormulaAverages("a closed loop", is_alike and all(each.is_exponential for each in timed.values()))
    for loop, answer in zip(loops, queueing.closed_loop_of_classes(rows, pallets, rounds), strict=True):
        for name in loop:
            found.runs[name] = answer.throughput * visits[name]
            found.stock[routes.queue[name]] = answer.waiting[columns.index(seat[name])] if name in timed else 0.0
    return found


def _visits(routes: _Routes, loop: list[str]) -> dict[str, float]:
    """The visits to each process, for each visit to the first."""
    balance = np.eye(len(loop)) - np.array(routes.moves(loop, loop)).T
    balance[0] = first = np.eye(len(loop))[0]
    return dict(zip(loop, np.linalg.solve(balance, first).tolist(), strict=True))
