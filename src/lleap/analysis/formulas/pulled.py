"""Networks that demands drive: making to stock, queues in series, and kanban cells."""

import math

from lleap import queueing
from lleap.analysis.formulas.pieces import FormulaAverages, arrivals, base_stock, delay, require, server, whole
from lleap.model.model import Model
from lleap.model.network import Process
from lleap.model.structure import pulls, shared_resources
from lleap.queueing.arguments import OverloadError


def make_to_stock(model: Model) -> FormulaAverages:
    makers = _makers(model)
    wanted = {demand.part: name for name, demand in model.demands.items()}
    require(wanted.keys() == makers.keys() and len(wanted) == len(model.demands) == len(model.processes))
    processes = [model.processes[makers[part]] for part in wanted]
    require(all(pulls(model, each) and not each.inputs and not delay(each) for each in processes))
    require(len({(each.resource, each.priority) for each in processes}) == 1)
    require(len(processes) == 1 or processes[0].resource)
    machine, *others = {server(model, each) for each in processes}
    gaps = [arrivals(demand) for demand in model.demands.values()]
    require(not others and machine.station.servers == 1 and all(each.is_exponential for each in (machine, *gaps)))
    rates, found = [1 / each.station.mean for each in gaps], FormulaAverages("one machine that makes to stock", True)
    try:
        products = queueing.make_to_stock(rates, 1 / machine.station.mean, [base_stock(model, part) for part in wanted])
    except OverloadError:
        return FormulaAverages(found.shape, True, is_steady=False)
    for (part, demand), rate, product in zip(wanted.items(), rates, products, strict=True):
        found.runs[makers[part]], found.stock[part] = rate, product.stock
        found.backlog[demand], found.fill_rate[demand] = product.backlog, product.fill_rate
    return found


def series(model: Model) -> FormulaAverages:
    """Queues in series, with every part made to order."""
    makers = _makers(model)
    require(len(model.demands) == 1 and not shared_resources(model))
    ((name, demand),) = model.demands.items()
    gap, parts = arrivals(demand), [demand.part]
    while len(parts) <= len(makers) and parts[0] in makers and (inputs := model.processes[makers[parts[0]]].inputs):
        require(len(inputs) == 1)
        parts[:0] = inputs
    require(set(parts) == set(makers) and len(parts) == len(model.processes))
    processes = [model.processes[makers[part]] for part in parts]
    require(all(pulls(model, each) for each in processes) and not any(base_stock(model, part) for part in parts))
    timed = {place: server(model, each) for place, each in enumerate(processes) if not each.unlimited}
    require(timed)
    rate, stations = 1 / gap.station.mean, [each.station for each in timed.values()]
    is_single = len(stations) == 1 and stations[0].servers == 1
    exact = gap.is_exponential and (is_single or all(each.is_exponential for each in timed.values()))
    found = FormulaAverages("one queue" if len(stations) == 1 else "a series of queues", exact)
    try:
        others = [0.0] * (len(stations) - 1)
        queues = queueing.open_network([rate, *others], stations, None, [gap.station.scv, *others])
    except OverloadError:
        require(gap.station.scv or any(each.scv for each in stations))  # with fixed times, a load of 1 is steady
        return FormulaAverages(found.shape, True, is_steady=False)
    found.runs = dict.fromkeys(makers.values(), rate)
    found.stock = dict.fromkeys(parts, 0.0)
    found.stock |= {parts[place - 1]: queue.waiting for place, queue in zip(timed, queues, strict=True) if place}
    away = sum(each.mean for each in map(delay, processes) if each)
    found.backlog[name] = sum(queue.jobs for queue in queues) + rate * away
    return found


def kanban(model: Model) -> FormulaAverages:
    """Cells as in the example kanban-cells: a step of no time takes a job from each store, and frees its card."""
    makers = _makers(model)
    require(len(model.demands) == 1 and not shared_resources(model))
    ((name, demand),) = model.demands.items()
    require((gap := arrivals(demand)).is_exponential and demand.part in makers and not base_stock(model, demand.part))
    require(sum(part.policy is not None for part in model.parts.values()) == 1)
    stores, rates, cards, entering, own_card = list[str](), list[float](), list[int](), demand.part, None
    while entering != own_card:
        gate = _maker(model, makers, entering)
        require(gate.unlimited and not delay(gate) and len(gate.outputs) == 2 and len(stores) < len(makers))
        require(pulls(model, gate) == (own_card is None) and len(gate.inputs) == 1 + (own_card in gate.inputs))
        require(own_card is None or own_card in gate.inputs)
        (store,), (own_card,) = set(gate.inputs) - {own_card}, set(gate.outputs) - {entering}
        machine = _maker(model, makers, store)
        timed = server(model, machine)
        require(timed.is_exponential and timed.station.servers == 1 and not delay(machine))
        require(len(machine.inputs) == len(machine.outputs) == 1 and not pulls(model, machine))
        (entering,) = machine.inputs
        stores.insert(0, store)
        rates.insert(0, 1 / timed.station.mean)
        cards.insert(0, sum(whole(model.parts[part].stock) for part in {store, entering, own_card}))
    require(len(model.processes) == 2 * len(stores))
    found = FormulaAverages("a series of kanban cells", len(stores) == 1)
    try:
        cells = queueing.kanban_cells(rates, cards, 1 / gap.station.mean)
    except OverloadError:
        require(math.isclose(min(rates), 1 / gap.station.mean) or min(rates) < 1 / gap.station.mean)
        return FormulaAverages(found.shape, True, is_steady=False)
    found.runs = dict.fromkeys(model.processes, cells.throughput)
    found.stock = dict(zip(stores, cells.stock, strict=True))
    found.backlog[name], found.fill_rate[name] = cells.backlog, cells.fill_rate
    return found


def _makers(model: Model) -> dict[str, str]:
    """The one process that makes each part. Every run must take and give single units."""
    require(model.demands and all(part.capacity is None for part in model.parts.values()))
    makers = {part: name for name, process in model.processes.items() for part in process.outputs}
    require(len(makers) == sum(len(process.outputs) for process in model.processes.values()))
    for process in model.processes.values():
        require(process.outputs and {*process.inputs.values(), *process.outputs.values()} == {1})
    return makers


def _maker(model: Model, makers: dict[str, str], part: str) -> Process:
    require(part in makers)
    return model.processes[makers[part]]
