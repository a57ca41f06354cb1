"""The orders of a demand with a forecast."""

import math
from collections.abc import Iterator
from itertools import count

from lleap.analysis.means import mean_of
from lleap.des.setting import Setting
from lleap.model.changing import unchanging
from lleap.model.network import Demand, Forecast
from lleap.model.structure import names_in
from lleap.sampling.forecasts import ForecastGrid
from lleap.sampling.keys import source_key
from lleap.sampling.ticks import ticks


def periodic_orders(name: str, demand: Demand, setting: Setting) -> Iterator[tuple[float, float]]:
    """The time and the amount of each, where they come at a fixed gap."""
    from lleap.sampling.forecast_draws import POISSON_NOISE, order_size

    grid, key = setting.layout.forecast_grids.of(demand), setting.luck.key ^ source_key("quantity", name)
    noise = POISSON_NOISE if demand.noise is None else setting.real(demand.noise)
    means, period, mean = _true_means(name, demand, grid, setting), -1, 0.0
    for number, (time, own_period) in enumerate(zip(grid.order_times, grid.order_periods, strict=True)):
        while period < own_period:
            period, mean = period + 1, next(means)
        yield setting.time(time), order_size(mean / grid.sizes[period], noise, key, number)


def stream_times(name: str, demand: Demand, setting: Setting) -> Iterator[float]:
    """The times of a Poisson stream, which is even over each period's open time."""
    grid, hours = setting.layout.forecast_grids.of(demand), setting.hours(names_in(demand.calendar))
    assert not isinstance(demand.quantity, tuple)
    if not (size := mean_of(unchanging(demand.quantity), setting.layout.means)):
        return
    gaps, time = setting.luck.gaps("every", name, 1.0), setting.time(demand.from_)
    gap = next(gaps)
    for mean, end, open_time in zip(_true_means(name, demand, grid, setting), grid.ends, grid.sizes, strict=False):
        rate, end = mean and mean / (open_time * size), setting.time(end)
        while time < end:
            span = hours.open_until(end) - hours.open_until(time) if hours else end - time
            if gap >= (orders := span / setting.clock.unit * rate):
                time, gap = end, gap - orders
            else:
                wait = ticks(setting.clock, gap / rate)
                time, gap = hours.next_open(hours.after(time, wait)) if hours else time + wait, next(gaps)
                yield time


def _true_means(name: str, demand: Demand, grid: ForecastGrid, setting: Setting) -> Iterator[float]:
    """The units that each period is expected to bring, given its error. One with no orders passes its own on."""
    assert demand.forecast is not None
    values, carried = demand.forecast.values, 0.0
    for period, factor in zip(range(len(grid.ends)), _error_factors(name, demand.forecast, setting), strict=False):
        given = min(period, len(values) - 1)
        carried += setting.real(values[given]) * (grid.lengths[period] / grid.lengths[given])
        yield carried * factor if grid.sizes[period] else 0.0
        carried = 0.0 if grid.sizes[period] else carried


def _error_factors(name: str, forecast: Forecast, setting: Setting) -> Iterator[float]:
    """Lognormal with a mean of 1. Their logarithms are a stationary AR(1) series."""
    from lleap.sampling.forecast_draws import innovation

    error = forecast.error
    cv, memory = (setting.real(error.cv), min(setting.real(error.persistence), 1.0)) if error else (0.0, 0.0)
    group = error.group if error else None
    common = min(setting.real(error.common), 1.0) if error and group else 0.0
    own, shared = setting.luck.key ^ source_key("error", name), setting.luck.key ^ source_key("group", group or "")
    variance, level = math.log1p(cv * cv), 0.0
    for period in count():
        fresh = math.sqrt(1 - common) * innovation(own, period) + math.sqrt(common) * innovation(shared, period)
        level = memory * level + math.sqrt(1 - memory * memory) * fresh if period else fresh
        yield math.exp(math.sqrt(variance) * level - variance / 2)
