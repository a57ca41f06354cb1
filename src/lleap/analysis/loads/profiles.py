"""Piecewise-constant rates over the horizon, which is how need and capacity are both described."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from lleap.arrays import Floats

_MOST_STEPS = 4_000  # of a pattern that repeats, beyond which it is too quick to be a season


class Profile(NamedTuple):
    """`rates[i]` holds from `edges[i]` to `edges[i + 1]`. The edges run from 0 to the horizon."""

    edges: Floats
    rates: Floats

    def total(self) -> float:
        return float(self.rates @ lengths(self.edges))

    def on(self, edges: Floats) -> Floats:
        """Its rates between finer edges, among which are its own."""
        return self.rates[self.edges.searchsorted(edges[:-1], "right") - 1]

    def at(self, times: Floats) -> Floats:
        """Its rates at any times. The last holds past the horizon."""
        return self.rates[self.edges[1:-1].searchsorted(times, "right")]

    def mean_on(self, edges: Floats) -> Floats:
        """Its mean rates between any edges."""
        return lengths(np.interp(edges, self.edges, so_far(self.edges, self.rates))) / lengths(edges)


def lengths(edges: Floats) -> Floats:
    return edges[1:] - edges[:-1]


def so_far(edges: Floats, rates: Floats) -> Floats:
    """The amount that has built up by each edge."""
    amounts = np.zeros(len(edges))
    (rates * lengths(edges)).cumsum(out=amounts[1:])
    return amounts


def constant(rate: float, horizon: float) -> Profile:
    return Profile(np.array([0.0, horizon]), np.array([rate]))


def edges_at(times: Sequence[float], horizon: float) -> Floats:
    return np.array([0.0, *sorted({time for time in times if 0 < time < horizon}), horizon])


def stepped(steps: Mapping[float, float], repeat: float, horizon: float) -> Profile:
    """As `over_time` has them: each holds until the next, and the first from the start."""
    times, values = np.array(sorted(steps.items())).T
    times[0] = min(times[0], 0.0)
    if repeat:
        cycles = (horizon - times[0]) // repeat + 1
        if cycles > max(_MOST_STEPS / len(times), 2):
            return constant(float(values @ np.diff(times, append=times[0] + repeat)) / repeat, horizon)
        times, values = np.add.outer(repeat * np.arange(cycles), times).ravel(), np.tile(values, int(cycles))
    edges = edges_at(times.tolist(), horizon)
    return Profile(edges, values[times.searchsorted(edges[:-1], "right") - 1])


def between(start: float, end: float, horizon: float) -> Profile:
    """A rate of 1 between these times, and of 0 outside them."""
    edges = edges_at([start, end], horizon)
    return Profile(edges, np.array([float(start <= edge < end) for edge in edges.tolist()[:-1]]))


def aligned(first: Profile, second: Profile) -> tuple[Floats, Floats, Floats]:
    """The edges of both, and the rates of each between those."""
    if len(second.rates) == 1:
        return first.edges, first.rates, second.rates.repeat(len(first.rates))
    edges = second.edges if len(first.rates) == 1 else np.union1d(first.edges, second.edges)
    return edges, first.on(edges), second.on(edges)


def product(first: Profile, second: Profile) -> Profile:
    edges, one, other = aligned(first, second)
    return Profile(edges, one * other)
