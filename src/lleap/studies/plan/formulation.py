"""A plan's linear program: runs, stocks and shortages in each period, at the least cost."""

import math
import time
from collections.abc import Callable, Iterator, Mapping
from typing import NamedTuple

import numpy as np

from lleap.analysis.means import parameter_means, written_mean
from lleap.arrays import Floats
from lleap.model.errors import ModelError, shown
from lleap.studies.plan.problem import Problem
from lleap.studies.plan.program import Places, Program
from lleap.studies.plan.shipments import Fleet
from lleap.studies.plan.solver import INFEASIBLE, OUT_OF_TIME, UNBOUNDED
from lleap.studies.plan.terms import Terms

_NUDGE = 1e-3  # of the least price, over the whole horizon
_NOISE = 1e-6
_WITHHELD = 0.01  # units
_MOST_ROUNDS = 6


class Solution(NamedTuple):
    """A solved program, by period. `short` has each demand's late or lost units, and `objective` only real costs."""

    runs: dict[str, Floats]
    stock: dict[str, Floats]
    short: dict[str, Floats]
    objective: float
    gap: float


class Formulation:
    """Builds and solves the program. With `exact_lots`, lots and orders are integers with costs and setups."""

    def __init__(self, problem: Problem, terms: Mapping[str, Terms], *, exact_lots: bool) -> None:
        self._problem, self._terms = problem, terms
        self._program = Program(len(problem.periods))
        self._stock: dict[str, Places] = {}
        self._balance: dict[str, Places] = {}
        self._room: dict[str, Places] = {}
        self._runs: dict[str, Places] = {}
        self._lots: dict[str, Places] = {}
        self._served: dict[str, Places] = {}
        self._short: dict[str, Places] = {}
        self._fresh: dict[str, Places] = {}
        self._owing: list[Places] = []
        self._openers: list[tuple[Places, Places]] = []
        self._sunk = 0.0
        self._add_parts()
        for name in problem.model.demands:
            self._add_demand(name)
        largest = _largest_orders(problem) if exact_lots else {}
        for name in problem.recipes:
            self._add_process(name, largest.get(name))
        self._add_pools()
        for fleet in problem.fleets.values():
            self._add_fleet(fleet, largest)

    def solve(self, seconds: float, should_stop: Callable[[], bool]) -> Solution | None:
        """None if time ran out first."""
        deadline, found = time.perf_counter() + seconds, None
        for _ in range(_MOST_ROUNDS):
            if (values := self._values(deadline - time.perf_counter(), should_stop)) is None:
                break
            found = self._solution(*values)
            if not self._stop_withholding(values[0]):
                break
        return found

    def _values(self, seconds: float, should_stop: Callable[[], bool]) -> tuple[Floats, float] | None:
        costs = np.concatenate(self._program.costs)
        solved = self._program.solve(self._solver_costs(costs), seconds, should_stop)
        if solved.status == INFEASIBLE and self._program.lowers:
            return None
        if solved.status == INFEASIBLE and self._room:
            self._raise_overfull(seconds, should_stop)
        if (values := solved.values) is None:
            if solved.status == OUT_OF_TIME:
                return None
            raise ModelError(_failure(solved.status, solved.message))
        values[values < _NOISE] = 0
        for opened, openers in self._openers:
            values[opened] *= values[openers] > 0.5
        return values, solved.gap

    def _stop_withholding(self, values: Floats) -> bool:
        """A program may pass over a customer for a better use of the stock. The DES would not, so rule that out."""
        left, changed = {part: values[places] for part, places in self._stock.items()}, False
        to_later = {part: 0 * stock for part, stock in left.items()}
        means = parameter_means(self._problem.model)
        in_turn = sorted(self._problem.model.demands.items(), key=lambda pair: -written_mean(pair[1].priority, means))
        for name, demand in reversed(in_turn):
            short, served = values[self._short[name]], self._served[name]
            stock, later = left[demand.part], to_later[demand.part]
            for period in np.flatnonzero(np.minimum(short, stock + later) > _WITHHELD).tolist():
                if (units := min(short[period], max(stock[period], 0) + later[period])) > _WITHHELD:
                    self._program.lowers[int(served[period])] = values[served[period]] + units
                    stock[period:] -= units
                    short[period:] -= units * (demand.unmet == "backlog")
                    changed = True
            later += values[served]
        return changed

    def _solution(self, values: Floats, gap: float) -> Solution:
        costs, periods = np.concatenate(self._program.costs), self._problem.periods
        is_counted = periods.starts + periods.lengths / 2 >= self._problem.mean(self._problem.model.warmup)
        objective = self._sunk + float((costs * values).reshape(-1, len(periods)).sum(axis=0) @ is_counted)
        runs, stock, short = (
            {name: values[places] for name, places in each.items()} for each in (self._runs, self._stock, self._short)
        )
        return Solution(runs, stock, short, objective, gap)

    def _solver_costs(self, costs: Floats) -> Floats:
        """Add the assumed prices, and a small cost on runs and stock that are free but of no use."""
        steering = costs.copy()
        for name, price in self._problem.assumed.items():
            steering[self._short[name]] += price
        if self._owing:
            steering[np.concatenate(self._owing)] += self._problem.price_of_owing()
        if not (prices := steering[steering > 0]).size:
            return steering + 1
        least = prices.min()
        for places in (*self._runs.values(), *self._stock.values()):
            steering[places] += _NUDGE * least / len(places) * (steering[places] == 0)
        return np.asarray(steering / math.sqrt(least * np.median(prices)))

    def _add_parts(self) -> None:
        problem, program, periods = self._problem, self._program, self._problem.periods
        coming = self._under_way()
        for name, part in problem.model.parts.items():
            arriving = coming.get(name, np.zeros(len(periods) + 1))
            supply = arriving[:-1] + problem.mean(part.stock) * (np.arange(len(periods)) == 0)
            net = supply - problem.owed.get(name, 0.0) * (np.arange(len(periods)) == 0)
            self._stock[name] = stock = program.unknowns(problem.holding[name] * periods.lengths)
            self._balance[name] = balance = program.rows(net, net)
            if name in problem.owed:
                self._add_debt(name)
            if name in problem.keeps:
                self._add_expiry(name, supply)
            program.put(balance, stock, 1)
            program.put(balance, stock, -1, lag=1)
            if part.capacity is not None:
                reserved = arriving.sum() - arriving.cumsum()[:-1]
                self._room[name] = program.rows(-math.inf, problem.mean(part.capacity) - reserved)
                program.put(self._room[name], stock, 1)

    def _add_debt(self, part: str) -> None:
        program = self._program
        owing = program.unknowns(0, self._problem.owed[part])
        program.put(self._balance[part], owing, -1)
        program.put(self._balance[part], owing, 1, lag=1)
        self._owing.append(owing)

    def _add_expiry(self, part: str, supply: Floats) -> None:
        """What a period leaves must have come lately. Only the `supply` that no plan chose may be left to expire."""
        problem, program = self._problem, self._program
        expiring = np.append(np.zeros(problem.keeps[part] - 1), supply)[: len(supply)]
        cost = problem.mean(problem.model.parts[part].expiry_cost) + problem.holding[part] * problem.periods.lengths
        waste = program.unknowns(cost, expiring)
        program.put(self._balance[part], waste, 1)
        fresh, enough = program.unknowns(0), program.rows(0, math.inf)
        self._fresh[part] = rows = program.rows(supply - expiring, supply - expiring)
        program.put(rows, fresh, 1)
        program.put(rows, fresh, -1, lag=1)
        program.put(enough, fresh, 1)
        program.put(enough, self._stock[part], -1)

    def _under_way(self) -> dict[str, Floats]:
        """Units by part and period, with a last entry for those that come too late."""
        problem, periods, coming = self._problem, self._problem.periods, dict[str, Floats]()
        for name, recipe in problem.recipes.items():
            for written, count in recipe.process.under_way.items():
                due, runs = min(problem.mean(written), periods.horizon), problem.mean(count)
                place = periods.needed_for(due)
                early = min(place * periods.length, periods.horizon) - due
                self._sunk += runs * (problem.mean(recipe.process.transit_cost) * due)
                self._sunk += runs * problem.holding_rates(name)[1] * early
                for part, units in recipe.outputs.items():
                    coming.setdefault(part, np.zeros(len(periods) + 1))[place] += runs * units
        return coming

    def _add_demand(self, name: str) -> None:
        problem, program = self._problem, self._program
        demand, forecast = problem.model.demands[name], problem.forecasts[name]
        self._served[name] = served = program.unknowns(problem.holding[demand.part] * forecast.delay)
        orders = program.rows(forecast.ordered, forecast.ordered)
        program.put(self._balance[demand.part], served, 1)
        program.put(orders, served, 1)
        if demand.part in self._room:  # until they are ordered, the units take up room
            program.put(self._room[demand.part], served, forecast.delay > _NOISE * problem.periods.length)
        if demand.unmet == "lost":
            self._short[name] = program.unknowns(problem.shortage_cost(name))
            program.put(orders, self._short[name], 1)
            return
        self._short[name] = program.unknowns(problem.shortage_cost(name))
        for waiting in (self._short[name], program.unknowns(0, forecast.not_due)):
            program.put(orders, waiting, 1)
            program.put(orders, waiting, -1, lag=1)

    def _add_process(self, name: str, largest: float | None) -> None:
        problem, program, terms = self._problem, self._program, self._terms[name]
        recipe, most = problem.recipes[name], problem.most_runs(name, terms.offset)
        if recipe.outputs:  # or runs that never arrive would be a free way to be rid of stock
            most[np.arange(len(most)) + terms.lag >= len(most)] = 0
        fixed = terms.fixed_cost if largest is None else problem.mean(recipe.process.lot_cost) * (recipe.lot_size == 1)
        self._runs[name] = runs = program.unknowns(np.add(terms.cost, fixed), most)
        for part, units in recipe.inputs.items():
            program.put(self._balance[part], runs, units)
        for part, units in recipe.outputs.items():
            program.put(self._balance[part], runs, -units, terms.lag)
            for lag in range(np.max(terms.lag) if part in self._room else 0):  # a run keeps room from its start
                program.put(self._room[part], runs, units * np.less(lag, terms.lag), lag)
            if part in self._fresh:
                program.put(self._fresh[part], runs, -units, terms.lag)
                program.put(self._fresh[part], runs, units, np.add(terms.lag, problem.keeps[part] - 1))
        if largest is not None:
            self._add_lots(name, np.minimum(largest, most))

    def _add_lots(self, name: str, largest: Floats) -> None:
        recipe, mean, program, runs = self._problem.recipes[name], self._problem.mean, self._program, self._runs[name]
        process, size = recipe.process, recipe.lot_size
        if size > 1 and (process.lot_cost or process.min_lot != 1 or not process.unlimited):
            self._lots[name] = self._opener(runs, mean(process.lot_cost), np.minimum(size, largest), size < math.inf)
            least = program.rows(0, math.inf)
            program.put(least, runs, 1)
            program.put(least, self._lots[name], -mean(process.min_lot) * (process.min_lot != 1))
        if (smallest := recipe.orders.raised(1)) > 1 or recipe.order_costs:
            orders = self._opener(runs, sum(recipe.order_costs.values()), largest, False)
            if smallest > 1 and recipe.outputs.keys().isdisjoint(self._fresh):  # whose surplus could not expire
                program.put(least := program.rows(0, math.inf), runs, 1)
                program.put(least, orders, -smallest)

    def _opener(self, runs: Places, cost: float, allows: Floats, may_be_several: bool) -> Places:
        """Add integer unknowns that each allow so many runs."""
        openers = self._program.unknowns(cost, math.inf if may_be_several else 1, whole=True)
        rows = self._program.rows(-math.inf, 0)
        self._program.put(rows, runs, 1)
        self._program.put(rows, openers, -allows)
        self._openers.append((runs, openers))
        return openers

    def _add_pools(self) -> None:
        problem, program = self._problem, self._program
        for pool in problem.pools:
            rows = program.rows(-math.inf, pool.time)
            for name in pool.users:
                recipe = problem.recipes[name]
                per_run = np.nan_to_num(problem.run_times(name), posinf=0) - recipe.lot_time / recipe.lot_size
                program.put(rows, self._runs[name], per_run * (per_run > _NOISE * recipe.server_time))
                lots, size = (self._lots[name], 1) if name in self._lots else (self._runs[name], recipe.lot_size)
                for lag, held in enumerate(_times_held(problem, name)):
                    program.put(rows, lots, held / size, lag)

    def _add_fleet(self, fleet: Fleet, largest: Mapping[str, float]) -> None:
        """With exact lots, which have their `largest` orders, each vehicle is paid for whole."""
        program, volumes = self._program, {name: each for name, each in fleet.volumes.items() if name in self._runs}
        if not largest and fleet.room == math.inf:
            return
        rows = program.rows(-math.inf, 0 if largest else fleet.room * fleet.vehicles)
        for name, volume in volumes.items():
            program.put(rows, self._runs[name], volume)
        if largest:
            room = min(fleet.room, sum(volume * largest[name] for name, volume in volumes.items()))
            program.put(rows, program.unknowns(fleet.cost, fleet.vehicles, whole=True), -room)

    def _raise_overfull(self, seconds: float, should_stop: Callable[[], bool]) -> None:
        """Only storage can make the program infeasible, so relax it and name the part with the largest excess."""
        program, excess = self._program, {}
        for name, rows in self._room.items():
            excess[name] = program.unknowns(1)
            program.put(rows, excess[name], -1)
        costs = np.zeros(len(program.costs) * len(self._problem.periods))
        costs[np.concatenate(list(excess.values()))] = 1
        if (values := program.solve(costs, seconds, should_stop).values) is not None:
            name = max(excess, key=lambda each: values[excess[each]].max())
            moment, units = self._problem.periods.starts[values[excess[name]].argmax()], values[excess[name]].max()
            raise ModelError(
                f"No plan is feasible: at time {moment:g}, the opening stock and the runs under way of {shown(name)} "
                f"exceed its capacity by {units:,.6g}. Raise the capacity, or lower those."
            )


def _times_held(problem: Problem, name: str) -> Iterator[Floats | float]:
    """A long cycle holds its server on. This is for how long in its own period, in the next, and so on."""
    time, periods, timing = problem.recipes[name].lot_time, problem.periods, problem.timings.get(name)
    if timing is None:
        yield from (min(time - lag * periods.length, periods.length) for lag in range(periods.needed_for(time)))
        return
    left, open_times = np.where(timing.is_closed, 0.0, time), timing.open_times
    while left.max() > _NOISE * periods.length:
        yield (held := np.minimum(left, open_times))
        left, open_times = left - held, np.append(open_times[1:], math.inf)


def _largest_orders(problem: Problem) -> dict[str, float]:
    """The runs that would meet the whole need. The tighter this is, the sooner the search ends."""
    needs, largest = dict.fromkeys(problem.model.parts, 0.0) | problem.owed, dict[str, float]()
    for name, demand in problem.model.demands.items():
        needs[demand.part] += problem.forecasts[name].ordered.sum()
    for name, recipe in problem.recipes.items():
        enough = (needs[part] / units for part, units in recipe.outputs.items())
        largest[name] = math.ceil(max([*enough, problem.mean(recipe.process.min_lot), recipe.orders.raised(1)]))
        for part, units in recipe.inputs.items():
            needs[part] += units * largest[name]
    return largest


def _failure(status: int, message: str) -> str:
    if status == UNBOUNDED:
        return "The program is unbounded, though no cost is below zero. Look for a number that is far too large."
    return f"The program cannot be solved: {message} Look for numbers that are far too large or small."
