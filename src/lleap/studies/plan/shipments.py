"""A shipment as planning data: its vehicles in each period, and what they cost."""

import math
from typing import NamedTuple

import numpy as np

from lleap.analysis.loads import Flows
from lleap.analysis.loads.vehicles import common_calendars, room_at_a_departure, share_of_departures, volume_of
from lleap.arrays import Floats
from lleap.model.network import Shipment
from lleap.model.structure import names_in
from lleap.studies.plan.periods import Periods
from lleap.studies.plan.timing import departure_times


class Fleet(NamedTuple):
    """So many `vehicles` can leave in each period, each with this `room` and `cost`.

    `volumes` are a run's, by process. `usual_load` is what a vehicle holds at the mean flow.
    """

    volumes: dict[str, float]
    vehicles: Floats
    room: float
    cost: float
    usual_load: float


def fleet_of(flows: Flows, shipment: Shipment, periods: Periods) -> Fleet:
    calendars, times = common_calendars(flows, shipment), departure_times(flows, shipment)
    departures = periods.sums(periods.holding(times), np.asarray(flows.opening.is_open(calendars, times), float))
    most = flows.mean(shipment.vehicles)
    room = room_at_a_departure(flows, shipment) / (most or 1.0)
    # A plan orders once in a period, however often vehicles could leave.
    gap = max(flows.mean(shipment.every) / (share_of_departures(flows, shipment, calendars) or 1.0), periods.length)
    volumes = {name: flows.mean(flows.model.processes[name].volume) for name in names_in(shipment.carries)}
    volume = volume_of(flows, shipment) * gap or (room if room < math.inf else 1.0)
    load = volume / max(math.ceil(volume / room), 1) if room else 1.0
    return Fleet(volumes, departures * most, room, flows.mean(shipment.cost), load)
