"""What past sales say of demand: its level, its seasons, how much it varies, and the size of its orders."""

import math
from typing import Any, NamedTuple

import numpy as np
from scipy.special import fdtrc

from lleap.formats.importing.network.periods import PeriodGrid
from lleap.formats.importing.network.series import Units, regridded
from lleap.model.timing import first_of_month

_INTERMITTENT = 1.32  # periods from one sale to the next, after Syntetos and Boylan
_BY_CHANCE = 1e-6  # small, as thousands of items are each tested
_SEASON_BY_CHANCE = 0.01
_SHIFTED = 3.3  # standard errors
_FEWEST_WEEKS = 4
_FEWEST_PERIODS = 6
_FEWEST_SALES = 4
_YEAR = 365.25


class Fitted(NamedTuple):
    """The `mean` and `variance` of a period of so many `days`, and the share of periods with no sale.

    `seasons` has each month's rate over the mean rate. `cut` says why the earliest periods were left out.
    """

    mean: float
    variance: float
    days: float
    empty: float = 0.0
    persistence: float = 0.0
    seasons: Units | None = None
    cut: str = ""

    @property
    def is_intermittent(self) -> bool:
        return 1 - self.empty < 1 / _INTERMITTENT


class Fitter:
    """Fits the series of one table. Days are summed to weeks, so that weekends do not pass for lulls."""

    def __init__(self, grid: PeriodGrid) -> None:
        self._grid = grid
        self._edges = grid.edges()
        self._lengths = np.diff(self._edges)
        first = first_of_month(grid.first, grid.first.day > 1)
        months = PeriodGrid(first, PeriodGrid(first, 0, months=1).period_of(grid.end), months=1)
        self._months, self._month_edges = months, months.edges()

    def fit(self, sales: Units) -> Fitted | None:
        """None if nothing was sold. Periods of NaN are left out."""
        if not np.nansum(sales) > 0:
            return None
        known, days = ~np.isnan(sales), self._grid.length
        units = sales[known]
        if self._grid.days == 1 and len(units) >= 7 * _FEWEST_WEEKS:
            units, days = units[len(units) % 7 :].reshape(-1, 7).sum(axis=1), 7.0
        if not units.any():
            return None
        units, cut = _since_launch(units)
        if not cut and not _plain(units, days).is_intermittent and (seasonal := self._seasonal(sales)):
            return seasonal
        year = round(_YEAR / days)
        if (recent := _recent(units, year)) < len(units):
            units, cut = units[-recent:], "old"
        fitted = _plain(units, days)
        if not fitted.is_intermittent and self._grid.months:
            fitted = _plain(units * days / self._lengths[known][-len(units) :], days)._replace(mean=fitted.mean)
        if _has_shifted(units, year):
            return _plain(units[-year:], days)._replace(cut="shift") if units[-year:].any() else None
        return fitted._replace(cut=cut)

    def _seasonal(self, sales: Units) -> Fitted | None:
        """An analysis of variance of the latest whole years, each month as a share of its year."""
        known = np.flatnonzero(~np.isnan(sales))
        if self._grid.months > 1 or len(known) <= known[-1] - known[0]:
            return None
        edges = np.array(self._month_edges)
        inside = np.flatnonzero((edges[:-1] >= self._edges[known[0]]) & (edges[1:] <= self._edges[known[-1] + 1]))
        if (years := len(inside) // 12) < 2:
            return None
        inside = inside[-12 * years :]
        rates = (regridded(np.nan_to_num(sales), self._edges, self._month_edges) / np.diff(edges))[inside]
        rates = rates.reshape(years, 12)
        if not (levels := rates.mean(axis=1, keepdims=True)).all():
            return None
        seasons, freedom = (rates / levels).mean(axis=0), 11 * (years - 1)
        between, within = years * ((seasons - 1) ** 2).sum() / 11, ((rates / levels - seasons) ** 2).sum() / freedom
        if between < 1e-3 * years or fdtrc(11, freedom, between / max(within, 1e-12)) > _SEASON_BY_CHANCE:
            return None
        mean = float(levels[-1, 0]) * _YEAR / 12
        first = self._months.begin(int(inside[0])).month
        return Fitted(mean, float(within) * mean * mean, _YEAR / 12, seasons=np.roll(seasons, first - 1))


def _has_shifted(units: Units, year: int) -> bool:
    """Whether the last year differs from the time before it by more than chance would make it."""
    if year < 4 or len(units) < year + max(_FEWEST_PERIODS, year // 2):
        return False
    before, last = units[:-year], units[-year:]
    variance = (before.var() * len(before) + last.var() * year) / (len(units) - 2)
    if not units.all():  # a few lumps are far from normal, and their own spread is the safer yardstick
        variance = max(units.var(ddof=1), units.mean())
    return bool(abs(last.mean() - before.mean()) > _SHIFTED * math.sqrt(variance * (1 / year + 1 / len(before))) + 1e-9)


def order_sizes(fitted: Fitted) -> tuple[float, float, Any]:
    """The mean and variance of an order's size, and its distribution, for orders that come as a Poisson stream.

    The mean keeps the share of empty periods, as far as the spread can then keep the variance of a period.
    """
    dispersion = fitted.variance / fitted.mean  # which is E[size²] / E[size]
    if dispersion < 1.05:
        return 1.0, 0.0, 1
    if not fitted.empty:
        mean = (dispersion + 1) / 2
    else:
        mean = min(max(fitted.mean / -math.log(fitted.empty), (dispersion + 3) / 4), dispersion)
    variance = mean * (dispersion - mean)
    if variance > 1.05 * (mean - 1):
        spread = {"mean": tidy(mean - 1), "sd": tidy(math.sqrt(variance))}
        return 1 + spread["mean"], variance, {"negative_binomial": spread, "shift": 1}
    if variance > (mean - 1) / 2:
        extra = tidy((dispersion - 3 + math.sqrt((dispersion - 1) ** 2 + 4)) / 2)
        return 1 + extra, extra, {"poisson": extra, "shift": 1}
    # A second size with a sliver of the weight would be a rare event, which an estimate makes many runs to meet.
    low, more = divmod(round(mean, 1), 1)
    more = round(more, 1)
    sizes = {"discrete": {low: round(1 - more, 1), low + 1: more}} if more else low
    return low + more, more * (1 - more), sizes


def tidy(number: float, digits: int = 4) -> float:
    return float(f"{number:.{digits}g}")


def _since_launch(units: Units) -> tuple[Units, str]:
    """Zeros at the start are from before the item was sold, if there are more than its later gaps explain."""
    first = int(np.argmax(units > 0))
    later = units[first:]
    if not first or len(later) < _FEWEST_PERIODS:
        return units, ""
    empty = (np.count_nonzero(later == 0) + 1) / (len(later) + 1)
    return (later, "launch") if empty**first < _BY_CHANCE else (units, "")


def _recent(units: Units, year: int) -> int:
    """The periods that count: two years, which foretell better than more, unless those hold too few sales."""
    sold = np.flatnonzero(units)
    since = len(units) - int(sold[-_FEWEST_SALES - 1]) - 1 if len(sold) > _FEWEST_SALES else len(units)
    return max(2 * year, _FEWEST_PERIODS, since)


def _plain(units: Units, days: float) -> Fitted:
    mean, count = float(units.mean()), len(units)
    off = units - mean
    squares = float(off @ off)
    persistence = float(off[1:] @ off[:-1]) / squares if squares else 0.0
    return Fitted(
        mean,
        squares / (count - 1) if count > 2 else mean,
        days,
        1 - np.count_nonzero(units) / count,
        min(persistence, 0.9) if persistence > 2 / math.sqrt(count) else 0.0,
    )
