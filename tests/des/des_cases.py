"""Runs small models that the tests write as YAML. The horizon is 10 unless they say otherwise."""

import textwrap

import yaml

from lleap.des.simulator import Simulator
from lleap.model.metrics import parse_metric
from lleap.model.model import Model
from lleap.sampling.luck import Luck


def build(text):
    return Model(**{"horizon": 10, **yaml.safe_load(textwrap.dedent(text))})


def simulator(model, *metrics):
    model = build(model) if isinstance(model, str) else model
    return Simulator(model, [parse_metric(model, name) for name in metrics])


def measure(model, *metrics, key=1, **parameters):
    """The value of one metric, or the values of several."""
    values = simulator(model, *metrics).run(Luck(key, parameters)).values
    return values[0] if len(metrics) == 1 else values


def traced(model, kind, name, key=1, **parameters):
    """{time: value} of one series in the trace."""
    rows = simulator(model).run(Luck(key, parameters), trace=True).trace
    return {time: value for time, *series, value in rows if series == [kind, name]}


def starts(model, process, **luck):
    return traced(model, "starts", process, **luck)


def stock(model, part, **luck):
    return traced(model, "stock", part, **luck)


def backlog(model, demand, **luck):
    return traced(model, "backlog", demand, **luck)
