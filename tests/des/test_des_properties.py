"""What must hold on any network."""

import math
from collections import Counter
from fractions import Fraction

from des_cases import simulator
from hypothesis import HealthCheck, given, settings, strategies as st

from lleap.des.hooked_simulator import HookedSimulator
from lleap.model.hooks import Hooks
from lleap.model.model import Model
from lleap.sampling.luck import Luck

HORIZON = 12
LUCK = Luck(1, {})
quick = settings(max_examples=60, derandomize=True, deadline=None, suppress_health_check=list(HealthCheck))


def one_of(*values):
    return st.sampled_from(values)


def some_of(**fields):
    return st.fixed_dictionaries({}, optional=fields)


TIMES = one_of(1, 0.5, 2.3, {"exponential": 1}, {"integers": [1, 2]})
UNITS = one_of(1, 2, 0.4, 1.1)
PRIORITIES = one_of(-1, 0, 1)
RULES = one_of(
    {"base_stock": 0},
    {"base_stock": 6},
    {"reorder_point": 2, "quantity": 5},
    {"reorder_point": 1, "order_up_to": 7},
    {"reorder_point": 3, "quantity": 4, "watch": "stock"},
)
PACES = one_of(
    {"rate": 3},
    {"rate": {"poisson": 2}, "servers": 2},
    {"cycle_time": 1, "lot_size": 4, "min_lot": 2},
    {"rate": 2, "resource": "crew", "setup_time": 0.2, "lot_size": 2},
    {"cycle_time": {"uniform": [0.2, 1]}, "resource": "crew"},
)
PROCESS_FIELDS = some_of(
    lead_time=TIMES, priority=PRIORITIES, schedule=one_of({0: 2, 3: 4}), under_way=one_of({0: 1, 2: 3})
)
DEMAND_FIELDS = some_of(unmet=one_of("lost"), due=TIMES, priority=PRIORITIES)


@st.composite
def processes(draw, made, upstream, ordered):
    inputs = draw(st.dictionaries(st.sampled_from(upstream), UNITS, max_size=2)) if upstream else {}
    process = {"inputs": inputs, **draw(PROCESS_FIELDS)}
    if draw(st.booleans()) or not (inputs or ordered):
        process |= draw(PACES)
    elif not inputs:
        process["lead_time"] = draw(TIMES)  # or it could feed a pushing process without end
    if draw(st.booleans()):
        return process | {"outputs": {made: draw(UNITS)}}
    rejects = {"probability": 0.3, "outputs": {f"scrap of {made}": 1}}
    return process | {"outcomes": [{"probability": 0.7, "outputs": {made: 1}}, rejects]}


@st.composite
def networks(draw):
    """Each process has a counter part among its outputs, so that the runs that arrived can be read off."""
    names = [f"p{index}" for index in range(draw(st.integers(2, 5)))]
    parts, makers = {}, {}
    for index, name in enumerate(names):
        parts[name] = draw(some_of(stock=st.integers(0, 20), capacity=st.integers(20, 25)))
        parts[f"scrap of {name}"] = {}
        sources = [f"{side} {name}" for side in ("north", "south")[: draw(st.integers(1, 2))]]
        if ordered := draw(st.booleans()):
            shares = dict(zip(sources, (0.7, 0.3), strict=False)) if sources[1:] else sources[0]
            parts[name]["policy"] = draw(RULES) | draw(some_of(review_every=one_of(2))) | {"source": shares}
        for source in sources:
            makers[source] = draw(processes(name, names[:index], ordered))
            parts[f"runs of {source}"] = {}
            for result in makers[source].get("outcomes", [makers[source]]):
                result["outputs"][f"runs of {source}"] = 1
    demands = {
        f"d{index}": {"part": draw(st.sampled_from(names)), "every": draw(one_of(1, 2, 3))}
        | {"quantity": draw(one_of(1, 3, 1.5))}
        | draw(DEMAND_FIELDS)
        for index in range(draw(st.integers(1, 3)))
    }
    strike = {"process": draw(st.sampled_from(list(makers))), "start": draw(TIMES), "duration": draw(TIMES)}
    return {
        "horizon": HORIZON,
        "parts": parts,
        "processes": makers,
        "demands": demands,
        "resources": {"crew": 2},
        "disruptions": {"strike": strike | draw(some_of(every=TIMES))},
    }


def simulate(network, *, trace=True):
    names = [f"{kind}:{part}" for part in network["parts"] for kind in ("produced", "stock", "mean_stock")]
    names += [f"{kind}:{name}" for name in network["demands"] for kind in ("delivered", "lost", "fill_rate")]
    result = simulator(Model(**network), *names).run(LUCK, trace=trace)
    return dict(zip(names, result.values, strict=True)), result.trace


def exactly(number):
    return Fraction(str(number))


@quick
@given(networks())
def test_units_are_conserved(network):
    values, rows = simulate(network)
    started = Counter()
    for _, kind, name, runs in rows:
        started[name] += runs if kind == "starts" else 0
    gone, made = Counter(), Counter()
    for name, process in network["processes"].items():
        arrived = int(values[f"produced:runs of {name}"])
        assert arrived <= started[name] + sum(process.get("under_way", {}).values())
        gone.update({part: math.ceil(exactly(n) * started[name]) for part, n in process["inputs"].items()})
        part = name.split()[1]
        made[part] += math.floor(exactly(process.get("outputs", {}).get(part, 1)) * arrived)
    for name, demand in network["demands"].items():
        gone[demand["part"]] += values[f"delivered:{name}"]
    for part, units in made.items():
        produced, initial = values[f"produced:{part}"], network["parts"][part].get("stock", 0)
        assert produced + values[f"produced:scrap of {part}"] == units
        assert initial + produced - gone[part] == values[f"stock:{part}"]


@quick
@given(networks())
def test_stock_is_never_negative_and_all_that_is_ordered_is_delivered_lost_or_waiting(network):
    values, rows = simulate(network)
    assert min(value for *_, value in rows) >= 0
    waiting = {name: value for _, kind, name, value in rows if kind == "backlog"}
    for name, demand in network["demands"].items():
        ordered = HORIZON / demand["every"] * demand["quantity"]
        assert values[f"delivered:{name}"] + values[f"lost:{name}"] + waiting[name] == ordered


@quick
@given(networks(), one_of(0, {"integers": [0, 0]}), one_of(0, 1, 2.5))
def test_a_disruption_of_length_zero_changes_nothing(network, duration, start):
    blinks = {
        name: {"process": name, "start": start, "duration": duration, "every": 1} for name in network["processes"]
    }
    assert simulate(network | {"disruptions": network["disruptions"] | blinks}) == simulate(network)


@quick
@given(networks())
def test_tracing_changes_no_metric(network):
    assert simulate(network)[0] == simulate(network, trace=False)[0]


@quick
@given(networks())
def test_hooks_that_return_the_plain_value_change_nothing(network):
    model = Model(**network)
    continuous = [name for name, part in model.parts.items() if part.policy and part.policy.review_every is None]
    timed, ruled = (dict.fromkeys(names, lambda state: state.plain) for names in (model.processes, continuous))
    hooked = HookedSimulator(model, (), Hooks(lead_time=timed, cost=timed, order=ruled), {})
    assert hooked.run(LUCK, trace=True).trace == simulate(network)[1]
