"""A shipment: its departures, and the runs that each takes."""

import math
from collections.abc import Mapping

from simpy.events import ProcessGenerator

from lleap.des.producer import NO_LIMIT, Producer
from lleap.des.ready_runs import ReadyRuns
from lleap.des.setting import Setting
from lleap.model.network import Shipment

_SLACK = 1 + 1e-9  # so that ten runs of 0.1 fill a vehicle of 1


class Carrier:
    """A shipment at work. Its `volumes` are those of a run of each process, in the order in which it lists them."""

    def __init__(self, name: str, shipment: Shipment, volumes: Mapping[Producer, float], setting: Setting) -> None:
        self.is_due = False
        self.vehicles_used = 0  # from the warm-up on
        self._setting, self._env = setting, setting.env
        self._volumes = volumes
        self._capacity = math.inf if shipment.capacity is None else setting.real(shipment.capacity) * _SLACK
        self._vehicles: int = setting.field(shipment, "vehicles")
        self._lead_times = setting.times("shipping", name, shipment.lead_time)
        self._ready = {producer: ReadyRuns() for producer in volumes}
        self._changed: dict[Producer, None] = {}
        for producer in volumes:
            producer.on_ready = self._changed.setdefault
        self._following = setting.time(shipment.first)
        self._announce()
        self._env.process(self._timetable(name, shipment))

    def note_ready(self) -> None:
        """Call it when all else in the instant has settled."""
        for producer in self._changed:
            self._ready[producer].resize(producer.ready_runs(), self._env.now)
        self._changed.clear()

    def depart(self) -> None:
        """Each departure draws a lead time, whether or not it takes anything, so that scenarios stay in step."""
        self.is_due, lead_time = False, next(self._lead_times)
        self._announce()
        loaded, vehicles = self._load()
        lots = sum(producer.lots for producer in loaded)
        for producer, left in loaded.items():
            while (runs := producer.ready_runs(min(left, producer.lot_size))) >= producer.min_lot:
                self._ready[producer].remove_oldest(runs)
                producer.start(runs, lead_time)
                left -= runs
        if sum(producer.lots for producer in loaded) > lots and self._env.now >= self._setting.warmup:
            self.vehicles_used += vehicles

    def _load(self) -> tuple[dict[Producer, int], int]:
        """The runs of each process that fit, and the vehicles that they take."""
        line = [
            (-producer.priority, since, place, runs, producer)
            for place, (producer, ready) in enumerate(self._ready.items())
            if ready.runs >= producer.min_lot and not producer.down
            for since, runs in ready.groups
        ]
        loaded, vehicles, room = dict.fromkeys(self._ready, 0), 1, self._capacity
        for *_, runs, producer in sorted(line, key=lambda entry: entry[:3]) if self._vehicles else ():
            volume = self._volumes[producer]
            while runs:
                fit = min(runs, math.floor(min(room / volume, NO_LIMIT)) if volume else runs)
                loaded[producer] += fit
                room, runs = max(room - fit * volume, 0.0), runs - fit
                self._setting.effort.spend()
                if runs and (vehicles == self._vehicles or volume > self._capacity):
                    return loaded, vehicles
                if runs:
                    vehicles, room = vehicles + 1, self._capacity
        return loaded, vehicles

    def _timetable(self, name: str, shipment: Shipment) -> ProcessGenerator:
        gaps = self._setting.times("departures", name, shipment.every)
        yield self._env.timeout(self._following)
        while self._env.now < self._setting.horizon:
            self.is_due, self._following = True, self._env.now + max(next(gaps), 1.0)
            yield self._env.timeout(self._following - self._env.now)

    def _announce(self) -> None:
        for producer in self._volumes:
            producer.next_departure = self._following
