"""The station: a group of like servers."""

import math
from dataclasses import dataclass

from lleap.model.arguments import positive_number
from lleap.model.errors import ModelError, shown
from lleap.queueing.arguments import amount, count


@dataclass(frozen=True)
class Station:
    """Servers that each take `mean` for a job, first come first served.

    `scv` is that time's variance over its squared mean: 1 if it is exponential, and 0 if it is fixed. With
    `servers=math.inf` it is a pure delay, such as transport.
    """

    mean: float
    scv: float = 1.0
    servers: float = 1

    def __post_init__(self) -> None:
        positive_number("mean", self.mean)
        amount("scv", self.scv)
        if self.servers != math.inf:
            count("servers", self.servers, 1)


def any_station(name: str, value: object) -> Station:
    if not isinstance(value, Station):
        raise ModelError(f"{name} is {shown(value)}. Give a Station, such as Station(mean=2, scv=0.5).")
    return value


def one_server(name: str, value: object) -> Station:
    if (station := any_station(name, value)).servers != 1:
        raise ModelError(f"{name} has {station.servers:g} servers, and this formula is for one. Simulate it instead.")
    return station
