"""The orders of a demand with a forecast."""

import math

import numpy as np

from lleap.exact.agenda import spend
from lleap.exact.chance import clock_of, next_draw
from lleap.exact.records import DemandExtras, ForecastRecord, NetworkRecord
from lleap.exact.timelines import after_open, next_open, open_until
from lleap.jit.compiling import kernel
from lleap.sampling.forecast_draws import draw_innovation, draw_size
from lleap.sampling.ticks import ticks


@kernel
def next_forecast_time(network: NetworkRecord, extras: DemandExtras, time: float) -> float:
    """That of the order after the one at `time`."""
    forecast, grid, hours = extras.forecast, extras.forecast.grid, extras.hours
    if not forecast.is_stream:
        forecast.order += 1
        return grid.order_times[forecast.order] if forecast.order < len(grid.order_times) else np.inf
    gap = next_draw(network, extras.totals)
    while forecast.order_size > 0:
        if forecast.period < 0 or time >= grid.ends[forecast.period]:
            if forecast.period + 1 == len(grid.ends):
                break
            _enter_next_period(network, forecast)
            continue
        end = grid.ends[forecast.period]
        rate = forecast.mean / (grid.sizes[forecast.period] * forecast.order_size) if forecast.mean > 0 else 0.0
        orders = (open_until(hours, end) - open_until(hours, time)) / (network.coarse * network.fine) * rate
        if gap < orders:
            return next_open(hours, after_open(hours, time, ticks(clock_of(network), gap / rate)))
        time, gap = end, gap - orders
    return np.inf


@kernel
def forecast_amount(network: NetworkRecord, forecast: ForecastRecord) -> float:
    """Of the upcoming order, where they come at a fixed gap."""
    while forecast.period < forecast.grid.order_periods[forecast.order]:
        _enter_next_period(network, forecast)
    mean = forecast.mean / forecast.grid.sizes[forecast.period]
    return draw_size(mean, forecast.noise, network.key ^ forecast.size_key, forecast.order)


@kernel
def _enter_next_period(network: NetworkRecord, forecast: ForecastRecord) -> None:
    spend(network)
    forecast.period += 1
    grid, period = forecast.grid, forecast.period
    given = min(period, len(forecast.values) - 1)
    forecast.carried += forecast.values[given] * (grid.lengths[period] / grid.lengths[given])
    factor, forecast.mean = _error_factor(network, forecast) if forecast.cv > 0 else 1.0, 0.0
    if grid.sizes[period] > 0:
        forecast.mean, forecast.carried = forecast.carried * factor, 0.0


@kernel
def _error_factor(network: NetworkRecord, forecast: ForecastRecord) -> float:
    memory, common, period = min(forecast.persistence, 1.0), min(forecast.common, 1.0), forecast.period
    own = draw_innovation(network.key ^ forecast.own_key, period)
    fresh = math.sqrt(1 - common) * own + math.sqrt(common) * draw_innovation(network.key ^ forecast.group_key, period)
    forecast.level = memory * forecast.level + math.sqrt(1 - memory * memory) * fresh if period else fresh
    variance = math.log1p(forecast.cv * forecast.cv)
    return math.exp(math.sqrt(variance) * forecast.level - variance / 2)
