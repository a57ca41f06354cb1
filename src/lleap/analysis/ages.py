"""How long units take to arrive, and how much of their shelf life is left then."""

import math

from lleap.analysis.loads import Flows
from lleap.model.graphs import outward_from
from lleap.model.structure import all_outputs


def lives_left(flows: Flows) -> dict[str, float]:
    """The longest that a unit of each part can have left as it arrives."""
    model = flows.model
    makers: dict[str, list[str]] = {part: [] for part in model.parts}
    onward: dict[str, list[str]] = {part: [] for part in model.parts}
    for name, process in model.processes.items():
        for part in all_outputs(process):
            if name in flows.sources.get(part, (name,)):
                makers[part].append(name)
                for used in process.inputs:
                    onward[used].append(part)
    lives = {name: flows.mean(part.shelf_life or math.inf) for name, part in model.parts.items()}

    def left(name: str) -> float:
        process = model.processes[name]
        inherited = (lives[used] - time_in_transit(flows, name) for used in process.inputs if process.keeps_age)
        return min(inherited, default=math.inf)

    for part in outward_from(model.parts, onward):
        lives[part] = min(lives[part], max(map(left, makers[part]), default=math.inf))
    return lives


def time_to_arrive(flows: Flows, name: str) -> float:
    """From an order that finds its inputs and a free server."""
    process = flows.model.processes[name]
    lot_time = flows.time_per_run(process) * flows.mean(process.lot_size or 1.0) or flows.mean(process.setup_time)
    return flows.lead_time(name) + lot_time + flows.mean(process.lead_time_per_run)


def time_in_transit(flows: Flows, name: str) -> float:
    """From the start of a run, so without any wait for a departure."""
    return time_to_arrive(flows, name) - (flows.mean(flows.carriers[name].every) / 2 if name in flows.carriers else 0.0)
