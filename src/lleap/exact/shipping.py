"""A shipment: its departures, and the runs that each takes."""

import numpy as np

from lleap.exact.agenda import book, spend, wake
from lleap.exact.chance import next_draw
from lleap.exact.process import ready_runs, start_lot
from lleap.exact.records import DEPARTURE, NetworkRecord, ProcessRecord, ShipmentRecord, TooLongError
from lleap.exact.turns import forget_ready, note_ready
from lleap.jit.compiling import as_variable, kernel
from lleap.jit.structs import NOTHING, unlinked

_SLACK = 1 + 1e-9  # so that ten runs of 0.1 fill a vehicle of 1
_nobody = unlinked(ProcessRecord)


@kernel
def call_departure(network: NetworkRecord, place: int) -> None:
    shipment = network.shipments[place]
    shipment.is_due = network.is_shipping = True
    shipment.following = network.now + max(next_draw(network, shipment.gap), 1.0)
    book(network, as_variable(DEPARTURE), place, shipment.following)


@kernel
def ship(network: NetworkRecord) -> bool:
    """Let the first shipment that is due depart, if any is. Call it when all else in the instant has settled."""
    while network.stirred:
        process = network.stirred
        process.extras.is_stirred, network.stirred = False, process.extras.next_stirred
        runs = ready_runs(process, np.inf)
        if runs == np.inf:
            raise TooLongError
        if runs != process.ready:
            note_ready(network, process, runs)
    for shipment in network.shipments:
        if shipment.is_due:
            _depart(network, shipment)
            return True
    network.is_shipping = False
    return False


@kernel
def _depart(network: NetworkRecord, shipment: ShipmentRecord) -> None:
    shipment.is_due, lead_time = False, next_draw(network, shipment.lead_time)
    vehicles, is_used = _load(network, shipment), False
    for process in shipment.processes:
        extras = process.extras
        extras.shipping, extras.next_departure = lead_time, shipment.following
        while extras.loaded > 0:
            runs = ready_runs(process, min(extras.loaded, process.lot_size))
            if runs < process.min_lot:
                break
            forget_ready(network, process, runs)
            start_lot(network, process, runs)
            wake(network, process)
            extras.loaded, is_used = extras.loaded - runs, True
    shipment.vehicles_used += vehicles if is_used else 0.0


@kernel
def _load(network: NetworkRecord, shipment: ShipmentRecord) -> float:
    """Set the runs of each process that are `loaded`, and return the vehicles that they take."""
    capacity, volume = shipment.capacity * _SLACK, 0.0
    for process in shipment.processes:
        can_go = process.ready >= process.min_lot and not process.down and shipment.vehicles > 0
        process.extras.loaded = process.ready if can_go else 0.0
        volume += process.extras.loaded * process.extras.volume
    if volume <= capacity:
        return 1.0
    for process in shipment.processes:
        process.extras.next_to_load = NOTHING
        if process.extras.loaded > 0:
            process.extras.next_to_load, process.extras.loaded = process.oldest_ready, 0.0
    vehicles, room, process = 1.0, capacity, _first_in_line(shipment)
    while process:
        extras = process.extras
        runs, extras.next_to_load = extras.next_to_load.units, extras.next_to_load.next
        while runs > 0:
            spend(network)
            fit = min(runs, np.floor(room / extras.volume)) if extras.volume > 0 else runs
            extras.loaded += fit
            room, runs = max(room - fit * extras.volume, 0.0), runs - fit
            if runs > 0 and (vehicles == shipment.vehicles or extras.volume > capacity):
                return vehicles
            if runs > 0:
                vehicles, room = vehicles + 1, capacity
        process = _first_in_line(shipment)
    return vehicles


@kernel
def _first_in_line(shipment: ShipmentRecord) -> ProcessRecord:
    """By priority, then by how long its next runs have been ready."""
    best, priority, since = _nobody(), -np.inf, np.inf
    for process in shipment.processes:
        runs = process.extras.next_to_load
        if runs and (process.priority > priority or (process.priority == priority and runs.time < since)):
            best, priority, since = process, process.priority, runs.time
    return best
