"""The demands of a network: from its forecast, or else from its sales, with the orders that already wait."""

import math
from collections import Counter
from datetime import datetime, timedelta
from functools import cache
from typing import Any, NamedTuple

import numpy as np

from lleap.formats.importing.network.facts import Facts, stated, value_of
from lleap.formats.importing.network.fitting import Fitted, Fitter, order_sizes, tidy
from lleap.formats.importing.network.names import Key, part_name
from lleap.formats.importing.network.opening import open_share
from lleap.formats.importing.network.periods import PeriodGrid
from lleap.formats.importing.network.reading import PlannersBook
from lleap.formats.importing.network.series import PeriodUnits, Units, regridded
from lleap.formats.tables.table import Spot
from lleap.model.timing import first_of_month

_COPIED = ("calendar", "unmet", "due", "priority", "price", "backlog_cost", "lost_cost", "stockout_cost")
_SLOW = 0.5  # units a day. Below it most daily orders would be empty, and a stream of single units costs less
_EARLY_DAYS = 28
_DAYS_PAST_THE_HORIZON = 183  # for a policy in days of cover to look at
_KINDS = {
    "seasonal": "seasonal: a monthly forecast at last year's level, with the error that the past seasons left",
    "regular": "regular: a flat forecast, with the error of the past",
    "lumpy": "intermittent: orders at random times and of random sizes, with the past mean and variance",
    "single": "slow: orders for one unit at random times (Poisson), at the past mean",
    "none": "without demand, as nothing was sold, or nothing in the last year after much before",
}
_CUTS = {
    "old": "Only the last two years count, or as many as hold four periods with sales, for {}.",
    "launch": "A long run of zeros before the first sale is left out, for {}.",
    "shift": "Only the last year counts for {}, whose sales have shifted.",
}


class Flow(NamedTuple):
    """The units in a day: their mean, the same in the first weeks, and their variance from order to order.

    `error` is the variance that a forecast's error adds to a day, and it persists for `period` days.
    """

    mean: float = 0.0
    early: float = 0.0
    noise: float = 0.0
    error: float = 0.0
    period: float = 1.0
    changes: bool = False


class Selling:
    """Makes the `demands`, and the `flows` that they cause."""

    def __init__(self, book: PlannersBook) -> None:
        self._book, self._line, self._notes = book, book.line, book.notes
        self._open_share = cache(self._share_of)
        self._edges = cache(PeriodGrid.edges)
        self._first_blank: Spot | None = None
        self.demands: dict[Key, dict[str, Any]] = {}
        self.flows: dict[Key, Flow] = {}
        if book.forecast:
            self._from_forecast(book.forecast)
        if book.sales:
            self._from_sales(book.sales)
        self._add_back_orders()
        if self.demands and any("unmet" not in demand for demand in self.demands.values()):
            self._notes.assumptions.append("Customers wait for what is short, unless unmet says lost.")

    def _from_forecast(self, series: PeriodUnits) -> None:
        grid, start, without_error = series.grid, self._line.start, False
        onto, first = self._periods_for(grid), grid.period_of(start)
        for key, written in series.units.items():
            units = self._without_blanks(series, key, written, first)
            if onto.first == grid.begin(first) and onto[2:] == grid[2:]:
                units = units[first:]
            else:
                units = self._spread(units, grid, onto)
            if units.any():
                facts = self._book.facts(key)
                self._add_forecast(key, facts, onto, units, None)
                without_error |= "forecast_error" not in facts
        told = f"The forecast is by the {grid.word}, from {grid.first:%Y-%m-%d}. Orders are Poisson around it."
        if grid.days > 1:
            told += f" A date is the first day of its {grid.word}."
        if without_error:
            told += " Where no forecast_error is given, each period's mean is taken as right, which flatters service."
        self._notes.assumptions.append(told)

    def _periods_for(self, grid: PeriodGrid) -> PeriodGrid:
        """Periods that a model can have, from the one that holds the start to the end of these."""
        start = self._line.start
        if grid.months:
            onto = PeriodGrid(first_of_month(start), 0, months=1)
        elif grid.days == 7 and (grid.first.weekday() == 0 or (start - grid.first).days % 7):
            onto = PeriodGrid(datetime.fromordinal(start.toordinal() - start.weekday()), 0, days=7)
        else:
            onto = PeriodGrid(datetime.fromordinal(start.toordinal()), 0, days=grid.days)
        return onto._replace(size=onto.period_of(grid.end - timedelta(days=1)) + 1)

    def _spread(self, units: Units, grid: PeriodGrid, onto: PeriodGrid) -> Units:
        """The first and the last rate hold beyond the ends, or periods that overlap those would be thinned."""
        edges, wanted = self._edges(grid), self._edges(onto)
        wider = [edges[0] - 400, *edges, edges[-1] + 400]
        ends = units[0] * 400 / (edges[1] - edges[0]), units[-1] * 400 / (edges[-1] - edges[-2])
        return np.maximum(regridded(np.concatenate([[ends[0]], units, [ends[1]]]), wider, wanted), 0).round(4)

    def _without_blanks(self, series: PeriodUnits, key: Key, units: Units, first: int) -> Units:
        filled = np.flatnonzero(~np.isnan(units))
        blanks = [period for period in series.columns if period >= first and math.isnan(units[period])]
        for period in blanks:
            if len(filled) and filled[0] < period < filled[-1]:
                spot = series.cell(key, period)
                spot.table.faults.add(spot, "the forecast is blank, and a blank is not 0. Give a number.")
        if blanks:
            self._first_blank = self._first_blank or series.cell(key, blanks[0])
            told = "The forecast of {} begins or ends in blanks, which count as 0, as for an item that is new or ends."
            remedy = f"If that is wrong, fill them in. The first is in {self._first_blank}."
            self._notes.count(f"{told} {remedy}", part_name(key), warn=True)
        return np.nan_to_num(units)

    def _add_forecast(self, key: Key, facts: Facts, grid: PeriodGrid, units: Units, fitted: Fitted | None) -> None:
        edges, start = self._edges(grid), self._line.start.toordinal()
        spans = [max(min(days, edges[-1] - start), 1) for days in (self._line.days, _EARLY_DAYS)]
        mean, early = (float(regridded(units, edges, [start, start + days])[0]) / days for days in spans)
        per = "month" if grid.months else "week" if grid.days == 7 and not grid.first.weekday() else None
        forecast: dict[str, Any] = {"per": per or grid.days * self._line.day, "values": units.tolist()}
        error, demand = _error_of(fitted), self._add(key, facts)
        names = {"forecast_error": "cv", "error_persistence": "persistence", "error_common": "common"}
        error |= {names[column]: value for column, value in stated(facts, *names).items()}
        if error.get("cv"):
            group = {"group": value_of(facts, "error_group", key[0])} if error.get("common") else {}
            forecast["error"] = error | group
            if group and "error_group" not in facts:
                self._notes.count("The locations of one item share the error_common of its error, for {}.", key[0])
        if fitted and fitted.variance < fitted.mean / 2 and mean >= 1:
            demand["noise"] = tidy(math.sqrt(fitted.variance * fitted.days) / fitted.mean, 2)
        demand |= stated(facts, "noise")
        if "noise" in demand or units.max() >= _SLOW * grid.length:
            demand["every"] = self._line.day
        demand["forecast"] = forecast
        reader = self._book.reader
        noise = (reader.mean(demand["noise"]) * mean) ** 2 if "noise" in demand else mean
        wrong = (reader.mean(error.get("cv", 0.0)) * mean) ** 2
        changes = fitted is None or fitted.seasons is not None
        self.flows[key] = Flow(mean, early, noise, wrong, grid.length, changes)

    def _from_sales(self, series: PeriodUnits) -> None:
        fitter, kinds = Fitter(series.grid), Counter[str]()
        forecast = self._book.forecast.units if self._book.forecast else {}
        are_zeros = _blanks_are_zeros(series)
        for key, written in series.units.items():
            if key in forecast:
                self._notes.count("The sales of {} are not used, as there is a forecast.", part_name(key))
                continue
            if not (fitted := fitter.fit(self._cleaned(series, key, written, are_zeros))):
                kinds["none"] += 1
                continue
            if fitted.cut:
                self._notes.count(_CUTS[fitted.cut], part_name(key))
            kinds[self._add_fitted(key, fitted)] += 1
        grid = series.grid
        if kinds:
            span = f"{grid.first:%Y-%m-%d} to {grid.end - timedelta(days=1):%Y-%m-%d}"
            told = f"Demand goes on as the sales by {grid.word} from {span} did. Sales that were lost are not in them."
            self._notes.assumptions.append(told)
        for kind, meaning in _KINDS.items():
            if count := kinds[kind]:
                self._notes.assumptions.append(f"{count:,} {'part is' if count == 1 else 'parts are'} {meaning}.")
        if are_zeros:
            self._notes.assumptions.append("A blank in sales is 0, as the table has blanks throughout and no zeros.")

    def _cleaned(self, series: PeriodUnits, key: Key, written: Units, are_zeros: bool) -> Units:
        units = written.copy()
        absent = np.ones(len(units), dtype=bool) if series.columns else np.zeros(len(units), dtype=bool)
        absent[list(series.columns)] = False
        units[np.isnan(units) if are_zeros else absent] = 0
        if (units < 0).any():
            self._notes.count("Sales below zero, such as returns, count as 0 for {}.", part_name(key))
        if math.isnan(units[-1]) and np.nansum(units) > 0:
            told = "The sales of {} end in blanks. A blank is not 0, so they go on selling as they did before."
            self._notes.count(f"{told} Delete the rows of items that have ended.", part_name(key), warn=True)
        elif np.isnan(units).any():
            self._notes.count("Blanks in sales are left out, and are not 0, for {}.", part_name(key))
        return np.maximum(units, 0)

    def _add_fitted(self, key: Key, fitted: Fitted) -> str:
        facts, line, daily = self._book.facts(key), self._line, fitted.mean / fitted.days
        if fitted.seasons is not None:
            grid = self._ahead(PeriodGrid(first_of_month(line.start), 0, months=1), line.days + _DAYS_PAST_THE_HORIZON)
            seasons = fitted.seasons[(np.arange(grid.size) + line.start.month - 1) % 12]
            self._add_forecast(key, facts, grid, (daily * seasons * np.diff(self._edges(grid))).round(2), fitted)
            return "seasonal"
        if not fitted.is_intermittent and daily >= _SLOW:
            days = round(fitted.days)
            first = datetime.fromordinal(line.start.toordinal() - (line.start.weekday() if days == 7 else 0))
            by_month = PeriodGrid(first_of_month(line.start), 0, months=1)
            grid = self._ahead(by_month if days == 30 else PeriodGrid(first, 0, days=days), line.days)
            self._add_forecast(key, facts, grid, (daily * np.diff(self._edges(grid))).round(2), fitted)
            return "regular"
        if "forecast_error" in facts:
            self._notes.count("The forecast_error is not used for {}, whose sales are intermittent.", part_name(key))
        size, variance, quantity = order_sizes(fitted)
        rate = daily / size / line.day / self._open_share(value_of(facts, "calendar"))
        self._add(key, facts).update(rate={"poisson": tidy(rate)}, quantity=quantity)
        self.flows[key] = Flow(daily, daily, daily * (size + variance / size))
        return "single" if quantity == 1 else "lumpy"

    def _ahead(self, grid: PeriodGrid, days: float) -> PeriodGrid:
        return grid._replace(size=grid.period_of(self._line.start + timedelta(days=days)) + 1)

    def _share_of(self, calendar: str | None) -> float:
        """No orders come while it is closed, so they must come faster while it is open."""
        return (calendar and open_share(self._book.calendars[calendar], self._line.start, self._line.days)) or 1.0

    def _add(self, key: Key, facts: Facts) -> dict[str, Any]:
        return self.demands.setdefault(key, {"part": part_name(key), **stated(facts, *_COPIED)})

    def _add_back_orders(self) -> None:
        for key, orders in self._book.back_orders.items():
            waiting: dict[float, float] = {}
            for order in orders:
                time = self._line.time(order.date) if order.date else 0.0
                if time > 0:
                    told = "Back orders of {} are dated after the start, and wait from the start. Check the start_date."
                    self._notes.count(told, part_name(key), warn=True)
                waiting[min(time, 0.0)] = waiting.get(min(time, 0.0), 0.0) + order.units
            if key not in self.demands:
                self._add(key, self._book.facts(key))["at"] = []
            self.demands[key]["waiting"] = dict(sorted(waiting.items()))


def _error_of(fitted: Fitted | None) -> dict[str, Any]:
    """The variance of the past, less what Poisson orders give by themselves."""
    if fitted is None or fitted.variance <= fitted.mean:
        return {}
    cv = tidy(math.sqrt(fitted.variance - fitted.mean) / fitted.mean, 3)
    return {"cv": cv, "persistence": round(fitted.persistence, 2)}


def _blanks_are_zeros(series: PeriodUnits) -> bool:
    """As in a pivot table, which leaves a period without sales empty."""
    if not series.columns or any((units == 0).any() for units in series.units.values()):
        return False
    periods = sorted(series.columns)
    filled = [np.flatnonzero(~np.isnan(units[periods])) for units in series.units.values()]
    gaps = sum(int(each[-1] - each[0]) + 1 - len(each) for each in filled if len(each))
    return gaps > 0.05 * len(periods) * len(filled)
