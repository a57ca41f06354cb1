"""Runs a small model on the DES, and holds the exact engine to the same result. The horizon is 10 unless it says."""

import textwrap

import yaml

from lleap.des.simulator import Simulator
from lleap.exact.engine import ExactEngine
from lleap.model.metrics import choose_metrics
from lleap.model.model import Model
from lleap.model.settling import settle
from lleap.sampling.replications import draw_replications

WEEKDAYS = "calendars: {week: {days: Mon-Fri}, shift: {hours: ['08:00-16:00']}}\n"  # time 0 is a Monday


def build(text, **more):
    return settle(Model(**{"horizon": 10, **yaml.safe_load(WEEKDAYS + textwrap.dedent(text)), **more}))


def run(model, metrics=(), **options):
    model = build(model) if isinstance(model, str) else model
    chosen, luck = choose_metrics(model, list(metrics)), draw_replications(model, 1, 0, range(1))
    options = {"trace": False, "observe": False} | options
    des = Simulator(model, chosen).run(*luck, **options)
    exact = ExactEngine(model, chosen).run_one(luck, lambda: False, **options)
    assert (exact.values, exact.trace) == (des.values, des.trace)
    return des


def measure(model, *metrics):
    values = run(model, metrics).values
    return values[0] if len(metrics) == 1 else values


def traced(model, kind, name):
    """{time: value} of one series in the trace."""
    return {round(time, 9): value for time, *series, value in run(model, trace=True).trace if series == [kind, name]}


def starts(model, process):
    return traced(model, "starts", process)


def stock(model, part):
    return traced(model, "stock", part)


def backlog(model, demand):
    return traced(model, "backlog", demand)
