"""The processes that buy, move and make each part, with their shipments, resources and open orders."""

import math
from datetime import datetime, timedelta
from typing import Any, NamedTuple

from lleap.formats.importing.network.facts import Fact, Facts, stated, value_of
from lleap.formats.importing.network.fitting import tidy
from lleap.formats.importing.network.layout import OF_A_SHIPMENT
from lleap.formats.importing.network.names import Key, part_name
from lleap.formats.importing.network.opening import working_share
from lleap.formats.importing.network.reading import DatedUnits, ItemRecipe, Lane, PlannersBook
from lleap.formats.importing.network.supply import Routes
from lleap.model.calendars import DAYS, Calendar, open_spells
from lleap.model.errors import Place, shown

_WEEKDAYS = "Mon-Fri"
_DEPARTURES_TRIED = 60


class Channel(NamedTuple):
    """A process that supplies a part: from where, how long it takes, and the longest wait for it to start, in days."""

    name: str
    origin: str
    days: float = 0.0
    variance: float = 0.0
    wait: float = 0.0
    use: str = ""
    share: Any = 1.0


class Channels:
    """`ways` has those of each part, the ordinary ones first. `cells` says where each field came from."""

    def __init__(self, book: PlannersBook, routes: Routes) -> None:
        self._book, self._notes, self._line, self._reader = book, book.notes, book.line, book.reader
        self.processes: dict[str, dict[str, Any]] = {}
        self.shipments: dict[str, dict[str, Any]] = {}
        self.resources: dict[str, dict[str, Any]] = {}
        self.cells: dict[Place, Facts] = {}
        self.ways: dict[Key, list[Channel]] = {}
        self._terms: dict[str, Lane] = {}
        for key, supply in routes.supplies.items():
            ways = self.ways[key] = [self._make(key, supply.recipe)] if supply.recipe else []
            for lane in (*supply.lanes, *supply.extra):
                ways.append(self._carry(key, lane, is_only=len(supply.lanes) == 1))
        for key, orders in book.open_orders.items():
            for order in orders:
                self._expect(key, order)

    def _carry(self, key: Key, lane: Lane, is_only: bool) -> Channel:
        book, use = self._book, value_of(lane.facts, "use", "")
        is_inside = lane.origin in book.locations
        facts = self._lane_facts(key, lane, is_inside)
        verb = use or ("ship" if is_inside else "buy")
        name = f"{verb}_{part_name(key)}" + ("" if is_only and not use else f"_from_{lane.origin}")
        if name in self.processes:
            book.faults.add(lane.spot, f"this is a second lane from {shown(lane.origin)} for that part. Keep one.")
        process, sender = self._new(name, key, facts), book.facts((key[0], lane.origin)) if is_inside else {}
        if is_inside:
            process["inputs"] = {part_name((key[0], lane.origin)): 1}
            process["keeps_age"] = "shelf_life" in sender
        else:
            self._notes.count("These are no locations, so they are suppliers, which never run out: {}.", lane.origin)
        if calendar := value_of(sender | lane.facts, "calendar"):
            process["calendar"] = calendar
        if "lead_time" not in facts:
            told = "No lead_time is given from {}, so goods arrive at once. Give one in lanes."
            self._notes.count(told, f"{lane.origin} to {lane.to}", warn=True)
        lead_time, wait = self._lead_time(facts), closed_days(book.calendars.get(calendar))
        days, variance = self._in_days(lead_time)
        if "every" in lane.facts:
            self._load(name, key, lane, facts, calendar)
            wait = self._reader.mean(lane.facts["every"].value) / self._line.day
        else:
            days *= self._count_working_days(process, facts, calendar or value_of(book.facts(key), "calendar"))
            process["lead_time"] = lead_time
            for column in set(OF_A_SHIPMENT) & set(lane.facts):
                lane.facts[column].fault(f"{column} belongs to a shared shipment. Say under every how often it leaves.")
        return Channel(name, lane.origin, days, variance, wait, use, value_of(lane.facts, "share", 1.0))

    def _lane_facts(self, key: Key, lane: Lane, is_inside: bool) -> Facts:
        """An item's own lead time is that of buying it. What a part's row says is of its ordinary lane."""
        book = self._book
        own = {} if "use" in lane.facts else book.own.get(key, {})
        facts: Facts = {}
        for layer in (book.settings.for_all, {} if is_inside else book.items.get(key[0], {}), lane.facts, own):
            if "lead_time" in layer and not isinstance(layer["lead_time"].value, float):
                facts.pop("lead_time_sd", None)
            facts |= {column: layer[column] for column in ("lead_time", "lead_time_sd", "cost") if column in layer}
        return facts

    def _new(self, name: str, key: Key, facts: Facts) -> dict[str, Any]:
        self.cells["processes", name] = facts
        process = self.processes[name] = {"outputs": {part_name(key): 1}, **stated(facts, "cost")}
        return process

    def _lead_time(self, facts: Facts) -> Any:
        mean, sd = value_of(facts, "lead_time", 0.0), value_of(facts, "lead_time_sd")
        if sd and isinstance(mean, dict):
            facts["lead_time_sd"].fault("the lead_time is a distribution already. Keep one of the two.")
        return {"gamma": {"mean": mean, "sd": sd}} if sd and mean and not isinstance(mean, dict) else mean

    def _in_days(self, time: Any) -> tuple[float, float]:
        return self._reader.mean(time) / self._line.day, self._reader.variance(time) / self._line.day**2

    def _count_working_days(self, process: dict[str, Any], facts: Facts, calendar: str | None) -> float:
        """Return the days that pass for each that counts."""
        if "lead_time" not in facts or not facts["lead_time"].working:
            return 1.0
        if calendar is None:
            calendar = _WEEKDAYS
            self._book.calendars.setdefault(calendar, Calendar(days=DAYS[:5]))
        process["lead_time_calendar"] = calendar
        return 7 / len(self._book.calendars[calendar].days)

    def _load(self, name: str, key: Key, lane: Lane, facts: Facts, calendar: str | None) -> None:
        """Put a process on its lane's shipment."""
        title = value_of(lane.facts, "shipment", f"{lane.origin}_to_{lane.to}")
        first = self._terms.setdefault(title, lane)
        for column in (*OF_A_SHIPMENT, "lead_time", "lead_time_sd"):
            if value_of(lane.facts, column) not in (None, value_of(first.facts, column)):
                problem = f"row {(first.spot.row or 0) + 1} has the same shipment, with another {column}."
                lane.facts[column].fault(f"{problem} Make them alike, or name two under the heading shipment.")
        if title not in self.shipments:
            self.shipments[title] = self._shipment(lane, calendar)
            self.cells["shipments", title] = lane.facts
        self.shipments[title]["carries"].append(name)
        process, whole = self.processes[name], self._book.facts(key)
        process |= stated(whole, "volume")
        if "capacity" in first.facts:
            volume, capacity = (
                self._reader.mean(each) for each in (process.get("volume", 1.0), first.facts["capacity"].value)
            )
            if volume > capacity:
                problem = f"one {shown(key[0])} takes {volume:g}, and a vehicle to {shown(lane.to)} holds {capacity:g}."
                whole.get("volume", first.facts["capacity"]).fault(f"{problem} Give volume and capacity in one unit.")
            if "volume" not in whole:
                self._notes.count("No volume is given for {}, so a unit takes 1 of its vehicle's capacity.", key[0])
        own, shared = facts.get("lead_time"), first.facts.get("lead_time")
        if own and not shared:
            process["lead_time"] = self._lead_time(facts)
        elif own and shared and own.is_from("item_locations"):
            if not isinstance(own.value, float) or own.value < self._reader.mean(shared.value):
                own.fault(f"the part goes by the shipment in {shared.spot}. Give a number that is no less than that.")
            else:
                process["lead_time"] = own.value - self._reader.mean(shared.value)

    def _shipment(self, lane: Lane, calendar: str | None) -> dict[str, Any]:
        facts, line = lane.facts, self._line
        every = self._reader.mean(facts["every"].value)
        first = line.next_of(value_of(facts, "first", 0.0), every)
        if calendar and isinstance(first, float) and every:
            first = self._when_open(first, every, calendar, facts)
        if "lead_time" in facts and facts["lead_time"].working:
            facts["lead_time"].fault("a shipment's lead time counts all days. Give it in calendar days.")
        if "capacity" in facts and "vehicles" not in facts:
            self._notes.count("One vehicle leaves at a time from {}.", f"{lane.origin} to {lane.to}")
        return {
            "carries": [],
            **stated(facts, "every", "capacity", "vehicles"),
            "first": first,
            "cost": value_of(facts, "shipment_cost", 0.0),
            "lead_time": self._lead_time(facts),
        }

    def _when_open(self, first: float, every: float, name: str, facts: Facts) -> float:
        """Nothing is loaded while the sender is closed, so a departure at midnight moves to the day's opening."""
        line, calendar = self._line, self._book.calendars[name]
        usual, moment = Calendar(days=calendar.days, hours=calendar.hours), line.moment(first)
        last = moment + timedelta(days=0 if "first" in facts else 7)
        spells = open_spells(usual, moment.date() - timedelta(days=1), last.date())
        opening = next((max(begin, moment) for begin, end in spells if end > moment), moment)
        times = [line.time(opening) + count * every for count in range(_DEPARTURES_TRIED)]
        if not any(_is_open(calendar, line.moment(time)) for time in times):
            problem = f"each departure falls while the calendar {shown(name)} is closed, so nothing would leave."
            facts.get("first", facts["every"]).fault(f"{problem} Give a first on which it is open.")
        return float(line.time(opening))

    def _make(self, key: Key, recipe: ItemRecipe) -> Channel:
        book, line, name = self._book, self._line, f"make_{part_name(key)}"
        facts = book.facts(key, recipe.facts)
        resource = value_of(facts, "resource")
        pool = book.resources.get(resource, {})
        facts = book.settings.for_all | book.locations[key[1]] | pool | book.items.get(key[0], {}) | recipe.facts
        facts |= book.own.get(key, {})
        process, calendar = self._new(name, key, facts), value_of(facts, "calendar")
        process["inputs"] = {part_name((used, key[1])): units for used, units in recipe.inputs.items()}
        process |= stated(facts, "cycle_time", "setup_time", "lot_size", "min_lot") | {
            "lead_time": self._lead_time(facts)
        }
        days, variance = self._in_days(process["lead_time"])
        days *= self._count_working_days(process, facts, calendar)
        self._notes.count(f"Made at {shown(key[1])}: {{}}.", key[0])
        if resource:
            process["resource"] = resource
            self._add_resource(resource, pool, key, facts["resource"])
        if calendar and calendar != self.resources.get(resource, {}).get("calendar"):
            process["calendar"] = calendar
        if "rate" in facts:
            days += self._limit(process, facts, calendar)
        elif "cycle_time" in facts:
            days += self._in_days(process["cycle_time"])[0]
        elif resource:
            facts["resource"].fault(
                f"{shown(key[0])} has a resource and no rate. Say how many it makes in a {line.unit}."
            )
        else:
            self._notes.count("No rate is given for {}, so any number can be made at once.", key[0])
        days += self._in_days(process.get("setup_time", 0.0))[0]
        return Channel(name, key[1], days, variance, closed_days(book.calendars.get(calendar)))

    def _add_resource(self, name: str, pool: Facts, key: Key, mention: Fact) -> None:
        if value_of(pool, "location", key[1]) != key[1]:
            problem = (
                f"{shown(name)} is at {shown(pool['location'].value)}, and {shown(key[0])} is made at {shown(key[1])}."
            )
            mention.fault(f"{problem} Change one of them.")
        self.resources.setdefault(name, stated(self._book.locations[key[1]] | pool, "servers", "calendar"))
        self.cells["resources", name] = pool

    def _limit(self, process: dict[str, Any], facts: Facts, calendar: str | None) -> float:
        """Give a process its rate, which in a model is for each unit of open time. Return the days for a lot."""
        rate, day = facts["rate"], self._line.day
        per = rate.per or 1 / day
        factor = 1 / (per * day) / (working_share(self._book.calendars[calendar], per) or 1 if calendar else 1)
        if isinstance(rate.value, float):
            process["rate"] = tidy(rate.value * factor, 12)
        else:
            process["rate"] = rate.value if factor == 1 else {"calc": f"{rate.value} * {tidy(factor, 12)}"}
        daily = self._reader.mean(rate.value) * factor * day
        daily *= working_share(self._book.calendars[calendar], 1) if calendar else 1
        if factor * per * day != 1:
            told = "A rate is what one server makes in the open hours of its day or week, for {}."
            self._notes.count(told, next(iter(process["outputs"])))
        if "lot_size" not in facts:
            process["lot_size"] = float(math.ceil(max(daily - 1e-9, self._reader.mean(process.get("min_lot", 1.0)))))
            self._notes.count(
                "No lot_size is given for {}: a lot is up to a day's output.", next(iter(process["outputs"]))
            )
        return self._reader.mean(process["lot_size"]) / (daily or 1)

    def _expect(self, key: Key, order: DatedUnits) -> None:
        ways = self.ways[key]
        way = next((way for way in ways if way.origin == order.origin), ways[0] if ways else None)
        if way is None:  # nothing more is ordered, but this still arrives
            way = Channel(f"receive_{part_name(key)}", "")
            self.processes.setdefault(way.name, {"outputs": {part_name(key): 1}, "schedule": {0: 0}})
        time = self._line.time(order.date) if order.date else math.ceil(way.days) * self._line.day
        if order.date is None:
            self._notes.count("Open orders of {} have no date, and arrive after a whole lead time.", part_name(key))
        elif time < 0:
            told = "Open orders of {} are overdue, and arrive at the start. Date them again if they will not."
            self._notes.count(told, part_name(key), warn=True)
        under_way = self.processes[way.name].setdefault("under_way", {})
        under_way[max(time, 0.0)] = under_way.get(max(time, 0.0), 0.0) + order.units


def closed_days(calendar: Calendar | None) -> float:
    """In an ordinary week."""
    return 7 - len(calendar.days) if calendar else 0


def _is_open(calendar: Calendar, moment: datetime) -> bool:
    moment += timedelta(seconds=1)  # against rounding
    return any(
        begin <= moment < end for begin, end in open_spells(calendar, moment.date() - timedelta(days=1), moment.date())
    )
