"""The parts of a network: their policies as given or by default, their opening stock, and the cost of holding it."""

import math
from collections.abc import Mapping
from statistics import NormalDist
from typing import Any, NamedTuple

from lleap.formats.importing.network.demands import Flow
from lleap.formats.importing.network.facts import Facts, stated, value_of
from lleap.formats.importing.network.fitting import tidy
from lleap.formats.importing.network.names import Key, part_name
from lleap.formats.importing.network.processes import Channel, closed_days
from lleap.formats.importing.network.reading import PlannersBook
from lleap.formats.importing.network.supply import Routes
from lleap.formats.importing.stocking import Daily, exploded
from lleap.model.errors import Place, listed
from lleap.model.graphs import by_depth, reverse_of

_TRIGGERS = ("policy", "base_stock", "reorder_point", "safety_stock")
_RULE = (*_TRIGGERS, "order_up_to", "order_quantity")
_OF_A_LANE = ("min_order", "multiple", "order_cost")
_SERVICE = 0.95
_YEARLY_HOLDING = 0.25
_DAYS_IN_AN_ORDER = 7
_MANY = 20  # units in a lead time, from which a level in days alone is fine enough
_NEARLY_NORMAL = 200


class Exposure(NamedTuple):
    """The days that stock must last, and the mean and the variance of what is asked for in them."""

    days: float
    mean: float
    variance: float


def flows_upstream(routes: Routes, sold: Mapping[Key, Flow]) -> dict[Key, Flow]:
    """What is asked of each part, by customers and by the parts that it supplies."""
    bill, keys = routes.bill(), {part_name(key): key for key in routes.supplies}
    order = by_depth(bill)
    plain = exploded(bill, order, {part_name(key): Daily(flow.mean, flow.noise) for key, flow in sold.items()})
    early = exploded(bill, order, {part_name(key): Daily(flow.early, flow.error) for key, flow in sold.items()})
    kinds = {name: (sold.get(key, Flow()).period, sold.get(key, Flow()).changes) for name, key in keys.items()}
    for name in reversed(order):
        for used in bill[name]:
            kinds[used] = max(kinds[used][0], kinds[name][0]), kinds[used][1] or kinds[name][1]
    return {
        key: Flow(plain[name].mean, early[name].mean, plain[name].variance, early[name].variance, *kinds[name])
        for name, key in keys.items()
    }


def level_for(exposure: Exposure, dispersion: float, service: float) -> int:
    """The least base stock that has this share of units on the shelf when they are asked for.

    A unit is there if the demand of a lead time, and the units ahead of it in its own order, leave one over.
    Their sum is taken as negative binomial, which is exact for Poisson orders of one unit.
    """
    ahead = max(dispersion - 1, 0.0) / 2
    mean, variance = exposure.mean + ahead, exposure.variance + ahead * (ahead + 1)
    if mean > _NEARLY_NORMAL or variance < 0.99 * mean:
        z, skew = NormalDist().inv_cdf(max(service, 1e-9)), max(2 * variance / mean - 1, 0.0)
        return max(math.ceil(mean + z * math.sqrt(variance) + skew * (z * z - 1) / 6 - 1e-9), 1)
    odds = max(variance / mean - 1, 1e-9) if mean else 1e-9
    chance = math.exp(-mean * math.log1p(odds) / odds)
    below, units = chance, 0
    while below < service and units < 100 * _NEARLY_NORMAL:
        chance *= (mean + units * odds) / (1 + odds) / (units + 1)
        below, units = below + chance, units + 1
    return units + 1


class Stocking:
    """Makes the `parts`. `cells` says where each field came from."""

    def __init__(
        self, book: PlannersBook, routes: Routes, ways: Mapping[Key, list[Channel]], sold: Mapping[Key, Flow]
    ) -> None:
        self._book, self._notes, self._reader, self._day = book, book.notes, book.reader, book.line.day
        self.parts: dict[str, dict[str, Any]] = {}
        self.cells: dict[Place, Facts] = {}
        flows, keys = flows_upstream(routes, sold), {part_name(key): key for key in routes.supplies}
        lumps = dict.fromkeys(routes.supplies, 0.0)
        for name in by_depth(reverse_of(routes.bill())):
            key = keys[name]
            lanes = routes.supplies[key].lanes
            terms = {each: lane.facts[each] for lane in lanes[:1] for each in _OF_A_LANE if each in lane.facts}
            facts = self.cells["parts", name] = book.facts(key, terms)
            policy = self._policy(key, facts, _rule_in(book.layers(key)), ways[key], flows[key], lumps[key])
            self.parts[name] = self._part(key, facts, policy, flows[key])
            # What waits to fill a batch reaches the source late and all at once.
            batch = max(
                self._units(policy.get(each, 1.0), flows[key]) for each in ("quantity", "min_order", "multiple")
            )
            for source, units in routes.inputs(key).items():
                lumps[source] += units * units * (batch * batch - 1) / 6 if flows[key].mean else 0.0
        self.parts = {name: self.parts[name] for name in keys}

    def _part(self, key: Key, facts: Facts, policy: dict[str, Any], flow: Flow) -> dict[str, Any]:
        name, notes, listed_stock = part_name(key), self._notes, self._book.stock
        part: dict[str, Any] = {"item": key[0], "location": key[1]} | ({"policy": policy} if policy else {})
        part |= stated(facts, "stock", "unit_value", "holding_cost", "shelf_life", "issue", "expiry_cost")
        if "stock" not in part and listed_stock is not None:
            part["stock"] = listed_stock.get(key, 0.0)
            if key not in listed_stock:
                notes.count("The table of stock has no row for {}, so there is none.", name)
        elif "stock" not in part:
            top = [policy[each] for each in ("base_stock", "order_up_to") if each in policy]
            top = top or [policy[each] for each in ("reorder_point", "quantity") if each in policy]
            part["stock"] = max(round(sum(self._units(level, flow) for level in top)), 0)
            notes.count("No stock is given for {}. It starts at about the top of its policy's range.", name)
        if "holding_cost" not in part and "unit_value" in part:
            if "holding_rate" not in facts:
                notes.count("No holding_rate is given at {}. A year's holding costs 25% of the unit_value.", key[1])
            factors = part["unit_value"], value_of(facts, "holding_rate", _YEARLY_HOLDING), 1 / (365 * self._day)
            part["holding_cost"] = _product(*factors)
        elif "holding_cost" not in part:
            notes.count("No unit_value is given for {}, so holding costs nothing.", key[0])
        if "shelf_life" in part:
            told = "The opening stock of {} is fresh, and stock keeps its age between locations."
            notes.count(told if "expiry_cost" in part else f"{told} With no expiry_cost, expiry is free.", key[0])
        return part

    def _policy(
        self, key: Key, facts: Facts, rule: Facts, ways: list[Channel], flow: Flow, lumps: float
    ) -> dict[str, Any]:
        ordinary = [way for way in ways if not way.use]
        if not ordinary:
            if value_of(facts, "policy") != "none":
                self._notes.count("Nothing supplies {}, and nothing asks for it.", part_name(key))
            return {}
        policy = stated(facts, "review_every", "order_cost", "calendar", "watch")
        policy |= {column: value for column, value in stated(facts, "min_order", "multiple").items() if value}
        if not policy.get("review_every"):
            policy.pop("review_every", None)
        elif "first_review" in facts:
            every = self._reader.mean(policy["review_every"])
            policy["first_review"] = self._book.line.next_of(facts["first_review"].value, every)
        for column in ("min_order", "multiple"):
            if column in policy and facts[column].is_from("items"):
                told = "An item's min_order and multiple hold wherever it is ordered, unless a lane has its own: {}."
                self._notes.count(told, key[0])
        exposure = self._exposure(facts, policy, ordinary, flow, lumps)
        policy = self._levels(key, facts, rule, exposure, flow) | policy
        if len(ways) > 1:
            policy["source"] = {way.name: way.share for way in ordinary} if len(ordinary) > 1 else ordinary[0].name
        if lenders := [way.name for way in ways if way.use == "borrow"]:
            policy["borrow"] = {"sources": lenders, **stated(facts, "keep")}
        if quick := next((way for way in ways if way.use == "expedite"), None):
            policy["expedite"] = {"source": quick.name, "up_to": value_of(facts, "expedite_up_to", 0.0)}
            if "expedite_up_to" not in facts:
                self._notes.count("No expedite_up_to is given for {}: only a shortage is expedited.", part_name(key))
        return policy

    def _exposure(
        self, facts: Facts, policy: dict[str, Any], ways: list[Channel], flow: Flow, lumps: float
    ) -> Exposure:
        slowest = max(ways, key=lambda way: way.days + way.wait)
        review = self._reader.mean(policy.get("review_every", 0.0)) / self._day
        closed = closed_days(self._book.calendars.get(value_of(facts, "calendar")))
        days = slowest.days + (review + slowest.wait if review else max(slowest.wait, closed))
        days = max(math.ceil(days - 1e-9), 1)
        variance = days * (flow.noise + flow.error * min(days, flow.period)) + slowest.variance * flow.mean**2
        return Exposure(days, days * flow.mean, variance + lumps)

    def _levels(self, key: Key, facts: Facts, rule: Facts, exposure: Exposure, flow: Flow) -> dict[str, Any]:
        name, given = part_name(key), stated(rule, *_RULE)
        if not given.get("order_quantity"):
            given.pop("order_quantity", None)
        for column, others in (
            ("policy", _RULE[1:]),
            ("base_stock", ("reorder_point", "order_up_to", "order_quantity")),
            ("order_up_to", ("order_quantity",)),
        ):
            if column in given and (clashing := [each for each in others if each in given]):
                remedy = "Keep base_stock alone, or reorder_point with order_quantity or order_up_to."
                rule[column].fault(f"{column} cannot go with {listed(clashing)}. {remedy}")
        if "policy" in given:
            return {"base_stock": 0}
        if "safety_stock" in given and {"base_stock", "reorder_point"} & set(given):
            self._notes.count("The safety_stock of {} is taken to be in its base_stock or reorder_point.", name)
        if "base_stock" in given or list(given) == ["order_up_to"]:
            return {"base_stock": given.get("base_stock", given.get("order_up_to"))}
        trigger = (
            given["reorder_point"] if "reorder_point" in given else self._trigger(name, facts, given, exposure, flow)
        )
        if "order_up_to" in given:
            return {"reorder_point": trigger, "order_up_to": given["order_up_to"]}
        if "order_quantity" in given:
            return {"reorder_point": trigger, "quantity": given["order_quantity"]}
        if "reorder_point" not in given:
            return {"base_stock": trigger}
        told = "With a reorder_point alone, an order is for the min_order or the multiple, or else a week's demand: {}."
        self._notes.count(told, name)
        least = value_of(facts, "min_order") or value_of(facts, "multiple")
        return {"reorder_point": trigger, "quantity": least or max(math.ceil(_DAYS_IN_AN_ORDER * flow.mean), 1)}

    def _trigger(self, name: str, facts: Facts, given: dict[str, Any], exposure: Exposure, flow: Flow) -> Any:
        """The demand until an order placed now is followed by the next, and safety stock."""
        cover, safety = exposure.days * self._day, given.get("safety_stock")
        if safety is not None:
            told = "The level of {} is its safety_stock, and the demand of its lead time and of the wait for an order."
            self._notes.count(told, name)
            if not isinstance(safety, dict):
                return {"cover": cover, "plus": safety}
            more = safety["cover"]
            return safety | {"cover": cover + more if isinstance(more, float) else {"calc": f"{cover} + {more}"}}
        service = self._reader.mean(value_of(facts, "service_level", _SERVICE))
        share = "the service_level" if "service_level" in facts else f"{service:.0%}"
        self._notes.count(
            f"No level is given for {{}}. Each is set to fill about {share} of units from stock, if its own source is "
            "never short. It is a start, and no optimum.",
            name,
        )
        if not flow.mean:
            return 0
        level = level_for(exposure, flow.noise / flow.mean, service)
        if "shelf_life" in facts:
            level = min(
                level, math.ceil(exposure.mean + flow.mean * self._reader.mean(facts["shelf_life"].value) / self._day)
            )
        if not flow.changes:
            return level
        if exposure.mean < _MANY:
            return {"cover": cover, "plus": round(level - exposure.mean, 1)}
        return {"cover": tidy(level / flow.mean * self._day, 3)}

    def _units(self, level: Any, flow: Flow) -> float:
        """About what a level comes to at the start."""
        if isinstance(level, dict):
            days = self._reader.mean(level["cover"]) / self._day
            return flow.early * days + self._reader.mean(level.get("plus", 0.0))
        return float(level) if isinstance(level, int) else self._reader.mean(level)


def _rule_in(layers: list[Facts]) -> Facts:
    """A more particular layer replaces the fields of a more general one that cannot go with its own."""
    rule: Facts = {}
    for layer in layers:
        own = {column: layer[column] for column in _RULE if column in layer}
        if "policy" in own or "base_stock" in own:
            rule = {}
        elif "reorder_point" in own or "safety_stock" in own:
            rule = {column: fact for column, fact in rule.items() if column not in _TRIGGERS}
        if {"order_up_to", "order_quantity"} & set(own):
            rule = {column: fact for column, fact in rule.items() if column in ("reorder_point", "safety_stock")}
        rule |= own
    return rule


def _product(*factors: Any) -> Any:
    if all(isinstance(factor, float) for factor in factors):
        return tidy(math.prod(factors), 9)
    return {"calc": " * ".join(map(str, factors))}
