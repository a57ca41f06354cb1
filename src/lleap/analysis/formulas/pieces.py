"""Processes and demands as the formulas see them. The model is settled, and has no parameters left."""

import math
from dataclasses import dataclass, field
from typing import NamedTuple

from lleap.analysis.means import mean_of, variance_of
from lleap.model.changing import unchanging
from lleap.model.model import Model
from lleap.model.network import Demand, Process
from lleap.model.structure import resource_of
from lleap.model.values import Distribution, Value
from lleap.queueing import Station


class ShapeError(Exception):
    """The model does not fit the formula being tried."""


class TimedStation(NamedTuple):
    """A station, and whether its times are gamma, which includes exponential and fixed."""

    station: Station
    is_gamma: bool

    @property
    def is_exponential(self) -> bool:
        return self.is_gamma and math.isclose(self.station.scv, 1)


@dataclass
class FormulaAverages:
    """What a formula tells of the long run. `runs` are for each unit of time, by process."""

    shape: str
    exact: bool
    is_steady: bool = True
    runs: dict[str, float] = field(default_factory=dict)
    stock: dict[str, float] = field(default_factory=dict)
    backlog: dict[str, float] = field(default_factory=dict)
    fill_rate: dict[str, float] = field(default_factory=dict)


def require(condition: object) -> None:
    if not condition:
        raise ShapeError


def server(model: Model, process: Process) -> TimedStation:
    """A process as a station. Each server must take one job at a time."""
    require(not process.unlimited and process.lot_size in (None, 1))
    servers = resource_of(model, process.resource).servers if process.resource else process.servers
    require(servers != 0)
    cycle = _gap(unchanging(process.rate)) if process.rate is not None else process.cycle_time or 0.0
    return _timed([process.setup_time, cycle], 1 if servers is None else float(servers))


def delay(process: Process) -> Station | None:
    """The time that a job spends in a process without holding a server."""
    times = [
        unchanging(process.lead_time),
        process.lead_time_per_run,
        *([process.setup_time] if process.unlimited else []),
    ]
    return _timed(times, math.inf).station if any(mean_of(each, {}) for each in times) else None


def arrivals(demand: Demand) -> TimedStation:
    """The gaps between its orders, each for one unit that waits."""
    require(demand.at is None and demand.until is None and demand.quantity == 1 and demand.unmet == "backlog")
    return _timed([_gap(unchanging(demand.rate)) if demand.rate is not None else demand.every or 0.0], 1)


def base_stock(model: Model, part: str) -> int:
    """A part's base-stock level, which must be under continuous review."""
    policy = model.parts[part].policy
    if policy is None or policy.base_stock is None or policy.review_every is not None:
        raise ShapeError
    return whole(unchanging(policy.base_stock))


def whole(number: Value) -> int:
    return math.floor(mean_of(number, {}) + 0.5)


def _gap(rate: Value) -> Value:
    require(mean := mean_of(rate, {}))
    return Distribution(kind="exponential", arguments=(1 / mean,)) if isinstance(rate, Distribution) else 1 / mean


def _timed(times: list[Value], servers: float) -> TimedStation:
    times = [each for each in times if mean_of(each, {})]
    require(times)
    mean, variance = (sum(moment(each, {}) for each in times) for moment in (mean_of, variance_of))
    is_gamma = len(times) == 1 and isinstance(times[0], Distribution) and times[0].kind in ("exponential", "gamma")
    return TimedStation(Station(mean, variance / mean / mean, servers), is_gamma or not variance)
