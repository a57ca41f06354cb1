"""Ordinary but awkward models with exact answers, on which a study could be confidently wrong."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any

from scipy.stats import norm, poisson

import lleap

EXTRAPOLATE = {"truth": "extrapolate"}
_LEADS = {29: 300, 30: 397, 31: 300, 250: 3}
_HISTORY = [lead for lead, times in _LEADS.items() for _ in range(times)]


@dataclass(frozen=True)
class Case:
    """A `study` of some `models` whose figure is exactly `right`.

    That is the first metric's mean, its last difference in a comparison, or the longest outage in a stress test.
    """

    name: str
    models: tuple[lleap.Model, ...]
    right: float
    options: Mapping[str, Any] = field(default_factory=dict)
    study: str = "estimate"
    best: str | None = None


def to_order(metric: str, buy: Mapping[str, Any], sales: Mapping[str, Any] | None = None, **more: Any) -> lleap.Model:
    """One part that is bought for each order. Unless `sales` says otherwise, there is one order, at time 0."""
    fields = {
        "horizon": 400,
        "parts": {"item": {"policy": "to_order"}},
        "processes": {"buy": {"outputs": {"item": 1}} | dict(buy)},
        "demands": {"sales": {"part": "item"} | dict(sales or {"at": [0]})},
        "metrics": [metric],
    }
    return lleap.Model(**fields | more)


def from_stock(metric: str, level: Any, lead_time: float, sales: Mapping[str, Any], **more: Any) -> lleap.Model:
    parts = {"item": {"stock": level, "holding_cost": 1, "policy": {"base_stock": level}}}
    return to_order(metric, {"lead_time": lead_time}, sales, **{"parts": parts, "horizon": 365} | more)


def _shelf(metric: str, stock: int, demands: Mapping[str, Mapping[str, Any]], **more: Any) -> lleap.Model:
    """A stock that is never refilled, beside a rent of 1,000."""
    parts = {"item": {"stock": stock}, "shed": {"stock": 1, "holding_cost": 10}}
    orders = {name: {"part": "item", "unmet": "lost"} | dict(each) for name, each in demands.items()}
    return lleap.Model(horizon=100, parts=parts, demands=orders, metrics=[metric], **more)


def _late(lead_time: Any, due: float, price: float, **more: Any) -> lleap.Model:
    """One order that costs 1,000, and a `price` for each day that it is late."""
    sales = {"at": [0], "due": due, "backlog_cost": price}
    return to_order("total_cost", {"lead_time": lead_time, "cost": 1000}, sales, **more)


def _lognormal_excess(mean: float, sd: float, limit: float) -> float:
    sigma = math.sqrt(math.log1p((sd / mean) ** 2))
    above = math.log(mean / limit) / sigma + sigma / 2
    return float(mean * norm.cdf(above) - limit * norm.cdf(above - sigma))


def _poisson_excess(mean: float, limit: int) -> float:
    return float(sum((count - limit) * poisson.pmf(count, mean) for count in range(limit, limit + 100)))


def _fire(probability: Any, duration: Any, process: str = "buy") -> dict[str, Any]:
    return {"process": process, "duration": duration, "probability": probability}


def ratios() -> Iterator[Case]:
    # An order finds 5, 4 or 3 on the shelf after no, one or two small orders in the last day, and else none.
    sales = {"rate": {"poisson": 0.008}, "quantity": {"discrete": {1: 9, 20: 1}}}
    on_time = sum(poisson.pmf(before, 0.008) * 0.9**before * (0.9 + 0.1 * (5 - before)) for before in range(3))
    yield Case("slow mover", (from_stock("fill_rate", 5, 1, sales),), float(on_time) / 2.9)
    sales = {"rate": {"poisson": 0.0001}, "quantity": {"discrete": {1: 1, 4: 1}}}
    yield Case("an order in one year of 27", (from_stock("fill_rate", 1, 0.01, sales),), 1 / 2.5)
    size = {"n": {"discrete": {1: 9, 100: 1}}}
    model = to_order("mean_wait", {"lead_time_per_run": 1}, {"at": [0], "quantity": "$n"}, parameters=size)
    yield Case("large orders wait longer", (model,), (0.9 + 0.1 * 100**2) / (0.9 + 0.1 * 100))
    model = _shelf("fill_rate", 10, {"sales": {"at": [1], "quantity": "$n"}}, parameters={"n": {"integers": [1, 40]}})
    yield Case("an uncertain market", (model,), (55 + 30 * 10) / 820)
    crew = {"n": {"discrete": {1: 1, 9: 1}}}
    model = to_order("utilisation:buy", {"cycle_time": 5, "servers": "$n"}, {"every": 10, "first": 0}, parameters=crew)
    yield Case("an uncertain crew", (model,), 0.5 / 5)


def short_times() -> Iterator[Case]:
    """With orders at 50 a day and a lead time of 0.04, the units under way are Poisson with a mean of 2."""
    often, few = {"rate": {"poisson": 50}}, {"rate": {"poisson": 3}, "due": 2}
    yield Case("a short lead time", (from_stock("fill_rate", 3, 0.04, often),), 5 / math.e**2, EXTRAPOLATE)
    model = from_stock("mean_stock:item", 3, 0.04, often, horizon=50, warmup=1)
    yield Case("stock behind a short lead time", (model,), 9 / math.e**2, EXTRAPOLATE)
    model = from_stock("fill_rate", 3, 0.04, often | {"unmet": "lost"}, horizon=50, warmup=1)
    yield Case("sales lost in a short lead time", (model,), 15 / 19, EXTRAPOLATE)  # Erlang's loss formula
    model = to_order("mean_wait", {"rate": {"poisson": 100}}, often, horizon=100, warmup=2)
    yield Case("a quick queue", (model,), 1 / (100 - 50), EXTRAPOLATE)
    yield Case("due just after the lead time", (to_order("fill_rate", {"lead_time": 1.99}, few),), 1, EXTRAPOLATE)
    yield Case("due just before the lead time", (to_order("fill_rate", {"lead_time": 2.01}, few),), 0, EXTRAPOLATE)
    stages = {
        "parts": {"raw": {"policy": "to_order"}, "item": {"policy": "to_order"}},
        "processes": {
            "buy": {"outputs": {"raw": 1}, "lead_time": 1.3},
            "ship": {"inputs": {"raw": 1}, "outputs": {"item": 1}, "lead_time": 0.69},
        },
    }
    yield Case("due just after two lead times", (to_order("fill_rate", {}, few, **stages),), 1, EXTRAPOLATE)
    # Yesterday's refill has just come, so every order finds 2 on the shelf.
    daily = {"every": 1, "first": 0.3, "quantity": {"integers": [1, 3]}}
    yield Case("a refill just before each order", (from_stock("fill_rate", 2, 0.99, daily),), 5 / 6, EXTRAPOLATE)


def rare_values() -> Iterator[Case]:
    for kind, law in (("discrete", _LEADS), ("empirical", _HISTORY)):
        yield Case(f"a rare lead time, {kind}", (to_order("mean_wait", {"lead_time": {kind: law}}),), 30.66)
        model = to_order("mean_wait", {"lead_time": "$lead"}, parameters={"lead": {kind: law}})
        yield Case(f"a rare lead time, {kind} parameter", (model,), 30.66)
    lead = {"lead_time": {"discrete": {10: 1, 390: "$weight"}}}
    model = to_order("mean_wait", lead, parameters={"weight": {"discrete": {0: 1, 0.002: 1}}})
    yield Case("an uncertain weight", (model,), 10 + 380 * 0.002 / 1.002 / 2)
    sales = {"every": 10, "first": 0, "quantity": {"discrete": {10: 9999, 8000: 1}}}
    yield Case("a rare huge order", (_shelf("delivered", 10**6, {"sales": sales}),), 10 * 10.799)
    demands = {"sales": {"at": [0], "quantity": 1000}, "tender": {"rate": {"poisson": 1e-5}, "quantity": 50_000}}
    yield Case("a rare customer", (_shelf("delivered", 10**6, demands),), 1050)
    for name, lead_time in (("a rare outcome", 1), ("a rare outcome, at once", 0)):
        outcomes = [{"probability": 0.9995, "outputs": {"item": 1}}]
        outcomes.append({"probability": 0.0005, "outputs": {"item": 1, "claim": 1}})
        processes = {"buy": {"outcomes": outcomes, "lead_time": lead_time, "cost": 1000}}
        parts = {"item": {"policy": "to_order"}, "claim": {"holding_cost": 250}}
        model = to_order("total_cost", {}, parts=parts, processes=processes)
        yield Case(name, (model,), 1000 + 0.0005 * 250 * (400 - lead_time))


def rare_outages() -> Iterator[Case]:
    lead, chance = {"lead_time": {"uniform": [29, 31]}}, {"p": {"uniform": [0.002, 0.004]}}
    model = to_order("mean_wait", lead, parameters=chance, disruptions={"fire": _fire("$p", 220)})
    yield Case("an uncertain probability", (model,), 30.66)
    model = _late({"uniform": [1, 2]}, 1.5, 1000, disruptions={"fire": _fire(0.0001, 300)})
    yield Case("an outage in 10,000 runs", (model,), 1000 + 1000 * (0.9999 / 8 + 0.0001 * 300))
    model = _late(1, 71, 3e4, disruptions={"strike": _fire(0.1, {"exponential": 10})})
    yield Case("a strike that seldom outlasts the slack", (model,), 1000 + 3e4 * 0.1 * 10 * math.exp(-7))
    plants = {name: {"inputs": {"raw": 1}, "outputs": {"item": 1}, "cycle_time": 1, "cost": 1000} for name in "ab"}
    model = to_order(
        "total_cost",
        {},
        {"at": [50], "unmet": "lost", "lost_cost": 201_000},
        parts={"raw": {"stock": 1}, "item": {}},
        processes=plants,
        disruptions={f"fire_{name}": _fire(0.02, 400, name) for name in plants},
    )
    yield Case("two plants down at once", (model,), 1000 + 0.02**2 * 200_000)
    # Each plant is down on day 50 if its outage begins in the 20 days before, which is so in 1 run of 50.
    spells = {name: _fire(0.1, 20, name) | {"start": {"uniform": [0, 100]}} for name in plants}
    waiting = {name: each | {"cycle_time": 0.001} for name, each in plants.items()}
    late = {"raw": {}, "item": {}}
    supply = {"outputs": {"raw": 1}, "schedule": {0: 1}, "lead_time": 50}
    sales = {"at": [50.002], "unmet": "lost", "lost_cost": 200_000}
    model = to_order("total_cost", {}, sales, parts=late, processes=waiting | {"supply": supply}, disruptions=spells)
    yield Case("two outages that must overlap", (model,), 1000 + 0.02**2 * 200_000)
    # An order of day 300 is never served if a flood began before it.
    sales = {"at": [300], "due": 2, "backlog_cost": 2000}
    flood = {"flood": {"process": "buy", "start": {"exponential": 365_000}, "duration": 1000}}
    model = to_order("total_cost", {"lead_time": {"uniform": [0, 2]}, "cost": 1000}, sales, disruptions=flood)
    yield Case("a flood in 1,000 years", (model,), 1000 + (98 * 2000 - 1000) * -math.expm1(-300 / 365_000))


def long_tails() -> Iterator[Case]:
    lead = {"lognormal": {"mean": 10, "sd": 3}}
    yield Case("a penalty in the tail", (_late(lead, 24, 50_000),), 1000 + 50_000 * _lognormal_excess(10, 3, 24))
    yield Case("a penalty far in the tail", (_late(lead, 31, 2e5),), 1000 + 2e5 * _lognormal_excess(10, 3, 31))
    yield Case("an exponential tail", (_late({"exponential": 1}, 8, 1e5),), 1000 + 1e5 * math.exp(-8))
    model = _late("$lead", 9.99, 1e7, parameters={"lead": {"uniform": [0, 10]}})
    yield Case("a cliff at the end of a range", (model,), 1000 + 1e7 * 0.01**2 / 20)
    model = to_order("mean_wait", {"lead_time": {"lognormal": {"mean": 10, "sd": 20}}}, horizon=1e6)
    yield Case("a very skewed lead time", (model,), 10)
    spare = 1000 + 2e5 * _poisson_excess(2, 8)
    sales = {"rate": {"poisson": 0.02}, "lost_cost": 2e5}
    yield Case("spares that seldom run out", (_shelf("total_cost", 8, {"sales": sales}),), spare)
    sales = {"at": [1], "quantity": {"poisson": 2}, "lost_cost": 2e5}
    yield Case("an order that is seldom too large", (_shelf("total_cost", 8, {"sales": sales}),), spare)


def questions() -> Iterator[Case]:
    first = to_order("mean_wait", {"lead_time": {"uniform": [29, 31]}}, name="steady")
    leads = {lead - 0.4 * (lead < 250): weight for lead, weight in _LEADS.items()}
    second = to_order("mean_wait", {"lead_time": {"discrete": leads}}, name="risky")
    yield Case("quicker but for a rare delay", (first, second), 0.2612, {"minimise": "mean_wait"}, "compare", "steady")
    insured = to_order("total_cost", {"lead_time": {"uniform": [9, 11]}, "cost": 1050}, name="insured")
    exposed = _late({"lognormal": {"mean": 10, "sd": 3}}, 24, 50_000, name="exposed")
    saving = 50_000 * _lognormal_excess(10, 3, 24) - 50
    yield Case("cheaper but for the tail", (insured, exposed), saving, {"minimise": "total_cost"}, "compare", "insured")
    model = from_stock("fill_rate", "$S", 0.02, {"rate": {"poisson": 1000}}, parameters={"S": 22}, warmup=1)
    options = {"vary": {"S": [5, 22, 30]}, "minimise": "total_cost", "require": "fill_rate>=0.95"}
    gain = float(poisson.cdf(29, 20) - poisson.cdf(4, 20))
    yield Case("stock for a lead time of minutes", (model,), gain, options, "compare", "S=30")
    sales = {"rate": {"poisson": 3}}
    pair = (from_stock("fill_rate", level, 5, sales, name=f"S={level}", horizon=100, warmup=5) for level in (100, 20))
    loss = float(poisson.cdf(19, 15)) - 1
    yield Case("never short, or sometimes", tuple(pair), loss, {"maximise": "fill_rate"}, "compare", "S=100")
    # 248 units are served, with waits that sum to E[L (250 - L)]. An outage of T adds T * T / 2 to them.
    model = to_order("mean_wait", {"lead_time": {"uniform": [1, 3]}}, {"rate": {"poisson": 1}}, horizon=250)
    longest = math.sqrt(2 * (3 * 248 - (500 - 13 / 3)))
    yield Case("waits that end only if served", (model,), longest, {"outage": 5, "require": "mean_wait<=3"}, "stress")


def cases() -> list[Case]:
    return [*ratios(), *short_times(), *rare_values(), *rare_outages(), *long_tails(), *questions()]
