"""The share of its time that disruptions leave to a server, over the horizon."""

import math
from collections.abc import Sequence
from functools import reduce
from typing import NamedTuple

import numpy as np

from lleap.analysis.loads.profiles import Profile, constant, edges_at, product
from lleap.analysis.loads.recipes import ROUNDING, Recipes, is_poisson, ratio
from lleap.analysis.means import variance_of
from lleap.model.laws import resolve, weighted
from lleap.model.network import Disruption, Process

_FEWEST_CYCLES = 8  # in the horizon, for a disruption to count as a pattern, like shifts, and not as single outages
_MOST_SPELLS = 5_000  # of one pattern, to measure how patterns overlap
_STARTS = 32  # equally likely times that stand for an uncertain one


class Spells(NamedTuple):
    """A disruption at its means. It has several `starts` if the first is uncertain, and no `every` if it comes once."""

    starts: tuple[float, ...]
    duration: float
    every: float | None
    probability: float
    is_regular: bool
    interrupts: bool

    @property
    def is_sure(self) -> bool:
        """Whether it is known to come, and either when or how often."""
        return self.probability >= 1 and (len(self.starts) == 1 or self.every is not None)

    @property
    def cycle(self) -> float:
        return math.inf if self.every is None else self.duration + self.every

    def happening(self) -> "Spells":
        """The same, if it does come, and at its middle time."""
        return self if self.is_sure else self._replace(starts=(self.starts[len(self.starts) // 2],), probability=1.0)


class Overrun(NamedTuple):
    """A lot that has begun runs on into a disruption. It takes `time`, of which `left` remains on average."""

    time: float
    left: float
    is_fixed: bool


def spells_of(recipes: Recipes, disruption: Disruption) -> Spells:
    every = None if disruption.every is None else recipes.mean(disruption.every)
    is_regular = not any(map(recipes.law, (disruption.every, disruption.duration)))
    chance = min(recipes.mean(disruption.probability), 1.0)
    starts, duration = _starts(recipes, disruption), recipes.mean(disruption.duration)
    return Spells(starts, duration, every, chance, is_regular, disruption.interrupts)


def overrun_of(recipes: Recipes, users: Sequence[Process]) -> Overrun:
    times = [recipes.time_per_run(each) * recipes.mean(each.lot_size or 1.0) for each in users]
    if not 0 < sum(times) < math.inf:
        return Overrun(0.0, 0.0, True)
    variance = sum(
        variance_of(each.cycle_time or 0.0, recipes.means)
        + variance_of(each.setup_time, recipes.means)
        + (time / recipes.mean(each.rate) if each.rate and is_poisson(each.rate) else 0.0)
        for each, time in zip(users, times, strict=True)
    )
    left = (variance + sum(time * time for time in times)) / (2 * sum(times))
    return Overrun(max(times), left, not variance and len(set(times)) == 1)


def share_up(disruptions: Sequence[Spells], overrun: Overrun, horizon: float) -> Profile:
    """The expected share. Patterns that are sure and regular are laid over each other, and the rest are independent."""
    real = [each for each in disruptions if each.duration and each.probability]
    shifts = [each for each in real if _is_pattern(each, horizon) and each.is_regular and each.probability >= 1]
    shifts = [each for each in shifts if len(each.starts) == 1]
    others = (_expected_share(each, overrun, horizon) for each in real if each not in shifts)
    return reduce(product, others, _share_between_shifts(shifts, overrun, horizon))


def least_share_up(disruptions: Sequence[Spells], horizon: float) -> float:
    """A quick bound below the mean of `share_up`, and below its rates outside single outages."""
    lost = 0.0
    for each in disruptions:
        if _is_pattern(each, horizon):
            lost += ratio(each.duration, each.cycle)
        else:
            lost += each.duration * (1 + (horizon / each.cycle if each.cycle else 0.0)) / horizon
    return max(1 - lost, 0.0)


def share_let_through(spells: Spells, overrun: Overrun) -> float:
    """The share of a spell in which a busy server works on, at the lot that it had begun."""
    if spells.every is not None or spells.interrupts or not overrun.left:
        return _regained(spells, overrun) / spells.duration
    longest = 2 * overrun.left  # what is left of a lot is taken to be evenly spread up to this
    return overrun.left / spells.duration if longest <= spells.duration else 1 - spells.duration / (2 * longest)


def _is_pattern(spells: Spells, horizon: float) -> bool:
    return spells.every is not None and (not spells.is_regular or spells.cycle * _FEWEST_CYCLES <= horizon)


def _starts(recipes: Recipes, disruption: Disruption) -> tuple[float, ...]:
    mean, law = recipes.mean(disruption.start), recipes.law(disruption.start)
    if law is None:
        return (mean,)
    ranks = (np.arange(_STARTS) + 0.5) / _STARTS
    if law.kind == "exponential":
        shift = resolve(law.shift, recipes.means)
        times = shift - (mean - shift) * np.log1p(-ranks)
    elif law.kind in ("discrete", "empirical"):
        pairs = sorted((resolve(time, recipes.means), resolve(weight, recipes.means)) for time, weight in weighted(law))
        values, weights = np.array(pairs).T
        times = values[np.searchsorted(np.cumsum(weights), ranks * weights.sum())]
    else:  # evenly, with the same mean and variance
        times = np.maximum(mean + (ranks - 0.5) * math.sqrt(12 * variance_of(law, recipes.means)), 0.0)
    return tuple(times.tolist())


def _expected_share(spells: Spells, overrun: Overrun, horizon: float) -> Profile:
    starts, depth = np.array(spells.starts), spells.probability / len(spells.starts)
    if _is_pattern(spells, horizon):
        # Its first spell ends a first stretch of up time, so the pattern holds from the beginning of that.
        begins = np.where(starts < horizon, np.maximum(starts - (spells.every or 0.0), 0.0), horizon)
        ends = np.full(len(begins), horizon)
        depth *= (spells.duration - _regained(spells, overrun)) / spells.cycle
    else:
        repeats = [0.0] if spells.every is None else spells.cycle * np.arange(_FEWEST_CYCLES + 1)
        begins = np.add.outer(starts, repeats).ravel()
        ends = begins + spells.duration
    edges = edges_at([*begins.tolist(), *ends.tolist()], horizon)
    down = np.searchsorted(np.sort(begins), edges[:-1], "right") - np.searchsorted(np.sort(ends), edges[:-1], "right")
    return Profile(edges, np.maximum(1 - depth * down, 0.0))


def _regained(spells: Spells, overrun: Overrun) -> float:
    """The mean time for which a lot runs on into a spell."""
    if spells.interrupts:
        return 0.0
    if not spells.is_regular:
        left = overrun.left
        return left * spells.duration / (left + spells.duration)  # exact if both are exponential
    up = spells.every or 0.0
    return _worked(up, spells.duration, overrun) - up


def _worked(up: float, down: float, overrun: Overrun) -> float:
    """The time that a server with enough to do works, in a stretch `up` and the stretch `down` after it."""
    if not (up and overrun.left) or up > overrun.time / ROUNDING:
        return up
    if overrun.is_fixed:
        return min(math.ceil(up / overrun.time - ROUNDING) * overrun.time, up + down)
    return up - overrun.left * math.expm1(-down / overrun.left)


def _share_between_shifts(shifts: Sequence[Spells], overrun: Overrun, horizon: float) -> Profile:
    if not shifts:
        return constant(1.0, horizon)
    begins = [
        max(each.starts[0] - (each.every or 0.0), 0.0) if each.starts[0] < horizon else horizon for each in shifts
    ]
    edges = edges_at(begins, horizon)
    in_force = (
        [each for each, begin in zip(shifts, begins, strict=True) if begin <= edge] for edge in edges.tolist()[:-1]
    )
    return Profile(edges, np.array([_long_run_share(each, overrun, horizon) for each in in_force]))


def _long_run_share(shifts: Sequence[Spells], overrun: Overrun, horizon: float) -> float:
    """Over whole cycles of the slowest pattern. A night inside a weekend is lost once, and a lunch break on top."""
    if not shifts:
        return 1.0
    if len(shifts) == 1:
        return 1 - (shifts[0].duration - _regained(shifts[0], overrun)) / shifts[0].cycle
    fastest, slowest = min(shifts, key=lambda each: each.cycle), max(shifts, key=lambda each: each.cycle)
    if slowest.cycle > _MOST_SPELLS * fastest.cycle:
        rest = [each for each in shifts if each is not fastest]
        return _long_run_share([fastest], overrun, horizon) * _long_run_share(rest, overrun, horizon)
    has_one_cycle = all(abs(math.remainder(slowest.cycle, each.cycle)) < ROUNDING * each.cycle for each in shifts)
    length = slowest.cycle * (1 if has_one_cycle else min(horizon, _MOST_SPELLS * fastest.cycle) // slowest.cycle)
    # From the start of one of its spells to that of a later one, so that no stretch of up time is cut in two.
    downs = [
        (each.starts[0] - slowest.starts[0]) % each.cycle + each.cycle * np.arange(-1, length / each.cycle + 2)
        for each in shifts
    ]
    begins = np.concatenate(downs)
    ends = np.concatenate([times + each.duration for times, each in zip(downs, shifts, strict=True)])
    order = np.argsort(begins)
    begins, ends = begins[order], np.maximum.accumulate(ends[order])
    is_gap = begins[1:] - ends[:-1] > ROUNDING * fastest.cycle
    opens, closes = ends[:-1][is_gap], begins[1:][is_gap]
    after = np.append(opens[1:], ends[-1])[: len(opens)] - closes
    is_inside = (opens > 0) & (opens < length)
    stretches = zip((closes - opens)[is_inside].tolist(), after[is_inside].tolist(), strict=True)
    if any(each.interrupts for each in shifts):
        return sum(up for up, _ in stretches) / length
    return sum(_worked(up, down, overrun) for up, down in stretches) / length
