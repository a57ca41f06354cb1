"""When a period's runs start and arrive, where that depends on the period: by a calendar, a shipment or a change."""

from typing import NamedTuple

import numpy as np

from lleap.analysis.loads import Flows
from lleap.analysis.loads.vehicles import room_at_a_departure, volume_of
from lleap.arrays import Floats
from lleap.model.changing import OverTime
from lleap.model.network import Shipment
from lleap.model.structure import calendars_of, names_in
from lleap.studies.plan.periods import Periods


class Lots(NamedTuple):
    """One process's finished lots: the runs in each, the time before, in and after its cycle, and when that began."""

    runs: Floats
    queued: Floats
    cycle: Floats
    lead: Floats
    began: Floats


def has_timing(flows: Flows, name: str) -> bool:
    process = flows.model.processes[name]
    calendars = calendars_of(flows.model, process) or process.lead_time_calendar
    changes = isinstance(process.lead_time, OverTime) or isinstance(process.cost, OverTime)
    return bool(calendars) or changes or name in flows.carriers


def departure_times(flows: Flows, shipment: Shipment) -> Floats:
    first, gap = flows.mean(shipment.first), flows.mean(shipment.every)
    return first + gap * np.arange(max(np.ceil((flows.horizon - first) / gap - 1e-9), 0))


class Timing:
    """The runs of each period start at its entry of `starts`, unless it `is_closed`. It has `open_times` to work."""

    def __init__(self, flows: Flows, name: str, periods: Periods) -> None:
        self._flows, self._opening, self._periods = flows, flows.opening, periods
        self._process, self._shipment = flows.model.processes[name], flows.carriers.get(name)
        self._calendars = calendars_of(flows.model, self._process)
        edges = np.append(periods.starts, periods.horizon)
        self.open_times = np.diff(self._opening.open_by(self._calendars, edges))
        if self._shipment is None:
            starts = self._opening.next_open(self._calendars, periods.starts)
        else:
            starts = self._departures(self._shipment)
        self.is_closed = periods.holding(starts) != np.arange(len(periods))
        self.starts = np.where(self.is_closed, periods.starts, starts)

    def plain(self, lots: Lots) -> Lots:
        """As if it were always open: in working time, and with the usual lead time plus what chance added."""
        ordered, began, ended = (
            self._opening.open_by(self._calendars, lots.began + shift) for shift in (-lots.queued, 0.0, lots.cycle)
        )
        expected = self._arrivals(lots.began, lots.began + lots.cycle) - lots.began - lots.cycle
        chance = np.where(np.isfinite(expected), lots.lead - expected, 0.0)
        lead = self._flows.mean(self._process.lead_time) + chance
        return Lots(lots.runs, began - ordered, ended - began, lead, lots.began)

    def arrivals(self, work: float, cycle: float, lead: float) -> Floats:
        """By period, from such `plain` times. No more of the `work` than one `cycle` is left for later periods."""
        worked = np.minimum(work, np.maximum(self.open_times, cycle))
        ends = self._opening.after(self._calendars, self.starts, worked)
        chance = lead - self._flows.mean(self._process.lead_time)
        return np.maximum(self._arrivals(self.starts, ends) + (chance if abs(chance) > 1e-9 else 0.0), ends)

    def _arrivals(self, starts: Floats, ends: Floats) -> Floats:
        flows, process = self._flows, self._process
        lead = flows.over_time(process.lead_time).at(starts)
        passage = flows.mean(self._shipment.lead_time) if self._shipment else 0.0
        return self._opening.after(names_in(process.lead_time_calendar), ends, lead, whole_days=True) + passage

    def _departures(self, shipment: Shipment) -> Floats:
        """The first of each period, or the last if one may well not take all that a period orders."""
        flows, periods = self._flows, self._periods
        times = departure_times(flows, shipment)
        times = times[self._opening.is_open(self._calendars, times)]
        is_tight = volume_of(flows, shipment) * periods.length > room_at_a_departure(flows, shipment) / 2
        found = np.full(len(periods) + 1, -np.inf if is_tight else np.inf)
        (np.maximum if is_tight else np.minimum).at(found, periods.holding(times), times)
        return np.where(np.isfinite(found), found, np.inf)[:-1]
