"""Turning a run's log into a row for each order."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from lleap.analysis.means import mean_of
from lleap.arrays import Floats, Integers
from lleap.model.metrics import Metric
from lleap.model.model import Model
from lleap.model.replication import ARRIVED, DELIVERED, ENDED, PLACED, STARTED
from lleap.sampling.ticks import Clock, fixed_ticks
from lleap.studies.steady.routes import (
    ARRIVAL,
    END,
    LATENESS,
    RUNS,
    START,
    UNITS,
    WAIT,
    Weights,
    order_size,
    runs_by_demand,
    stages_of,
)

_KIND, _OWNER, _TIME, _FIRST, _COUNT = range(5)
_KINDS = DELIVERED + 1
_ENTRY_OF = {START: STARTED, END: ENDED, ARRIVAL: ARRIVED}


class OrderRows(NamedTuple):
    """A row for each order. `cleared` and `reached` are (orders, stages), and count from the order's time.

    They say when all earlier orders have left the stage, and when this one or a later one first enters it.
    `amounts` is what each order adds to the numerators and denominators.
    """

    times: Floats
    cleared: Floats
    reached: Floats
    amounts: Floats


class OrderBook:
    """Matches logged runs to orders: a process's n-th run counts for the order that set off its n-th run.

    Units are alike, so an overtaken order may really get another's. Over a cycle, that makes no difference.
    """

    def __init__(self, model: Model, metrics: Sequence[Metric], clock: Clock) -> None:
        self.stages = stages_of(model)
        weights = Weights(model, metrics)
        self.columns = len(weights.of_time)
        self._of_time = weights.of_time
        self._of_processes, self._of_demands = list(weights.of_processes.values()), list(weights.of_demands.values())
        self._runs = runs_by_demand(model).astype(np.int64).T
        self._units = np.diag([order_size(demand) for demand in model.demands.values()])
        self._dues = [fixed_ticks(clock, mean_of(each.due, {})) / clock.unit for each in model.demands.values()]
        self._half_tick = 0.5 / clock.unit
        needed = {(place, moment) for uses in self.stages.values() for place, *moments in uses for moment in moments}
        for place, own in enumerate(self._of_processes):
            needed |= {(place, moment) for moment in _ENTRY_OF if own[moment].any()}
        self._moments = {key: _Moments() for key in sorted(needed)}
        self._deliveries = [_Moments() for _ in model.demands]
        self._times, self._demands = np.empty(0), np.empty(0, np.int64)
        self._left = np.full(len(self.stages), -np.inf)
        self._now = 0.0

    def __len__(self) -> int:
        return len(self._times)

    def note(self, log: Floats, now: float) -> None:
        """Take in the entries up to this time."""
        self._now = now
        entries = _Entries(log, max(self._runs.shape))
        if len(self._deliveries) == 1:
            placed = entries.rows(PLACED, 0)
        else:
            placed = np.flatnonzero(log[:, _KIND] == PLACED)
            self._demands = np.concatenate([self._demands, log[:, _OWNER][placed].astype(np.int64)])
        self._times = np.concatenate([self._times, log[:, _TIME][placed]])
        for (place, moment), moments in self._moments.items():
            moments.add(log, entries.rows(_ENTRY_OF[moment], place), are_numbered=moment != START)
        for place, moments in enumerate(self._deliveries):
            moments.add(log, entries.rows(DELIVERED, place), are_numbered=False)

    def take(self, age: float, most: int | None = None) -> OrderRows:
        """The first orders that are complete and at least so old. They leave the book."""
        runs, units = (
            [_Owners(each, self._demands, len(self)) for each in table] for table in (self._runs, self._units)
        )
        series = [(runs[place], moments) for (place, _), moments in self._moments.items()]
        series += zip(units, self._deliveries, strict=True)
        old = int(np.searchsorted(self._times, self._now - age, "right"))
        count = min(
            old, most or old, max(len(self) - 1, 0), *(owners.orders_within(each.known()) for owners, each in series)
        )
        times = self._times[:count]
        rows = OrderRows(times, *self._crossings(runs, count), self._amounts(runs, units, count))
        for owners, moments in series:
            moments.forget(owners.before(count))
        self._times, self._demands = self._times[count:], self._demands[count:]
        return rows

    def _crossings(self, runs: Sequence["_Owners"], count: int) -> tuple[Floats, Floats]:
        """Arrays are filled with the orders along a row, which is the quick way through memory, and then turned."""
        left, reached = np.empty((len(self.stages), count + 1)), np.empty((len(self.stages), len(self)))
        left[:, 0], left[:, 1:], reached[:] = self._left, -np.inf, self._now
        for own_left, own_reached, uses in zip(left, reached, self.stages.values(), strict=True):
            for place, enter, leave in uses:
                runs[place].fold(np.fmin, self._moments[place, enter].times, own_reached)
                runs[place].fold(np.maximum, self._moments[place, leave].times, own_left[1:])
            if (own_left[1:] < own_left[:-1]).any():
                np.maximum.accumulate(own_left, out=own_left)
            if (own_reached[1:] < own_reached[:-1]).any():
                np.minimum.accumulate(own_reached[::-1], out=own_reached[::-1])
        self._left, times = left[:, -1].copy(), self._times[:count]
        return (left[:, :-1] - times).T, (reached[:, :count] - times).T

    def _amounts(self, runs: Sequence["_Owners"], units: Sequence["_Owners"], count: int) -> Floats:
        amounts, times = np.zeros((len(self._of_time), count)), self._times[:count]

        def add(weights: Floats, owners: "_Owners", values: Floats) -> None:
            sums = owners.sums(values, count)
            for column in np.flatnonzero(weights):
                amounts[column] += sums if weights[column] == 1 else weights[column] * sums

        for column in np.flatnonzero(self._of_time):
            amounts[column] = self._of_time[column] * np.diff(self._times[: count + 1])
        for place, (owners, weights) in enumerate(zip(runs, self._of_processes, strict=True)):
            for term in np.flatnonzero(weights.any(axis=1)).tolist():
                if term == RUNS:
                    add(weights[term], owners, np.ones(owners.before(count)))
                else:
                    add(weights[term], owners, owners.since(times, self._moments[place, term].times))
        for owners, weights, deliveries, due in zip(units, self._of_demands, self._deliveries, self._dues, strict=True):
            waits = owners.since(times, deliveries.times)
            for term in np.flatnonzero(weights.any(axis=1)).tolist():
                add(weights[term], owners, self._of_units(term, waits, due))
        return amounts.T

    def _of_units(self, term: int, waits: Floats, due: float) -> Floats:
        if term in (UNITS, WAIT):
            return waits if term == WAIT else np.ones(len(waits))
        is_late = waits > due + self._half_tick
        return (waits - due) * is_late if term == LATENESS else (~is_late).astype(float)


class _Entries:
    """Finds a log's rows by kind and owner."""

    _MOST_TO_SCAN = 4  # owners, beyond which one sort is quicker than a scan for each

    def __init__(self, log: Floats, owners: int) -> None:
        self._keys = log[:, _KIND].astype(np.int32)
        if owners > 1:
            self._keys += _KINDS * log[:, _OWNER].astype(np.int32)
        self._order: Integers | None = None
        if owners > self._MOST_TO_SCAN:
            self._order = np.argsort(self._keys.astype(np.min_scalar_type(_KINDS * owners)), kind="stable")
            self._edges = np.append(0, np.bincount(self._keys, minlength=_KINDS * owners).cumsum())

    def rows(self, kind: int, owner: int) -> Integers:
        key = kind + _KINDS * owner
        if self._order is None:
            return np.flatnonzero(self._keys == key)
        return self._order[self._edges[key] : self._edges[key + 1]]


class _Moments:
    """When each run or unit did one thing, by its number, from the first not forgotten. NaN if it has yet to."""

    def __init__(self) -> None:
        self.times = np.empty(0)
        self._forgotten = 0

    def add(self, log: Floats, rows: Integers, *, are_numbered: bool) -> None:
        """Entries that are not numbered come in order."""
        if not len(rows):
            return
        times, counts = log[:, _TIME][rows], log[:, _COUNT][rows]
        are_single = counts.max() == 1
        if not are_single:
            times = np.repeat(times, repeats := counts.astype(np.int64))
        if not are_numbered:
            self.times = np.concatenate([self.times, times])
            return
        places = log[:, _FIRST][rows].astype(np.int64) - self._forgotten
        if not are_single:
            places = np.repeat(places - (repeats.cumsum() - repeats), repeats) + np.arange(len(times))
        self.times = np.concatenate([self.times, np.full(max(places.max() + 1 - len(self.times), 0), np.nan)])
        self.times[places] = times

    def known(self) -> int:
        """How many come before the first that has yet to."""
        is_missing = np.isnan(self.times)
        return int(is_missing.argmax()) if is_missing.any() else len(self.times)

    def forget(self, count: int) -> None:
        self.times, self._forgotten = self.times[count:], self._forgotten + count


class _Owners:
    """Which order each run of a process, or each unit of a demand, belongs to. `sizes` is their number, by demand."""

    def __init__(self, sizes: Integers, demands: Integers, orders: int) -> None:
        self._orders = orders
        self._owners: Integers | None = None  # if each order has just one
        if (sizes != 1).any():
            self._owners = np.repeat(np.arange(orders), sizes[demands] if len(sizes) > 1 else sizes[0])

    def before(self, order: int) -> int:
        """How many belong to earlier orders."""
        return order if self._owners is None else int(np.searchsorted(self._owners, order))

    def orders_within(self, count: int) -> int:
        """How many orders, from the first on, have none but the first `count`."""
        if self._owners is None:
            return count
        return int(self._owners[count]) if count < len(self._owners) else self._orders

    def since(self, times: Floats, moments: Floats) -> Floats:
        """The moments of the first orders, each from the time of its own."""
        count = self.before(len(times))
        return moments[:count] - (times if self._owners is None else times[self._owners[:count]])

    def sums(self, values: Floats, orders: int) -> Floats:
        return values if self._owners is None else np.asarray(np.bincount(self._owners[: len(values)], values, orders))

    def fold(self, combine: np.ufunc, moments: Floats, of_orders: Floats) -> None:
        """Combine each order's figure with its moments, in place."""
        moments = moments[: self.before(len(of_orders))]
        if self._owners is None:
            combine(of_orders[: len(moments)], moments, out=of_orders[: len(moments)])
        else:
            combine.at(of_orders, self._owners[: len(moments)], moments)
