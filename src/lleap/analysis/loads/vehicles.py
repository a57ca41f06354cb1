"""How often a shipment leaves, and how much it can take."""

import math

from lleap.analysis.loads.flows import Flows
from lleap.analysis.loads.opening import Names
from lleap.analysis.loads.recipes import ROUNDING, Recipes, ratio
from lleap.model.network import Shipment
from lleap.model.structure import calendars_of, names_in


def departures(recipes: Recipes, shipment: Shipment) -> float:
    return ratio(max(recipes.horizon - recipes.mean(shipment.first), 0.0), recipes.mean(shipment.every))


def room_at_a_departure(recipes: Recipes, shipment: Shipment) -> float:
    """In all its vehicles. A run is not split, so runs of one size may leave some of each empty."""
    if not (vehicles := recipes.mean(shipment.vehicles)) or shipment.capacity is None:
        return vehicles and math.inf
    room = recipes.mean(shipment.capacity)
    sizes = {recipes.mean(recipes.model.processes[name].volume) for name in names_in(shipment.carries)}
    if len(sizes) == 1 and (size := sizes.pop()):
        room = math.floor(room / size + ROUNDING) * size
    return vehicles * room


def room_for_a_unit_of_time(recipes: Recipes, shipment: Shipment) -> float:
    return ratio(room_at_a_departure(recipes, shipment), recipes.mean(shipment.every))


def common_calendars(recipes: Recipes, shipment: Shipment) -> Names:
    """Those that everything which it carries keeps to."""
    model = recipes.model
    first, *others = (calendars_of(model, model.processes[name]) for name in names_in(shipment.carries))
    return tuple(sorted(set(first).intersection(*others)))


def share_of_departures(recipes: Recipes, shipment: Shipment, calendars: Names) -> float:
    """Those that find the calendars open."""
    if recipes.law(shipment.every) or recipes.law(shipment.first):
        return recipes.opening.mean_share(calendars)
    return recipes.opening.share_met(calendars, recipes.mean(shipment.first), recipes.mean(shipment.every))


def volume_of(flows: Flows, shipment: Shipment) -> float:
    """What it has to carry in a unit of time."""
    processes = flows.model.processes
    return sum(flows.runs[name] * flows.mean(processes[name].volume) for name in names_in(shipment.carries))
