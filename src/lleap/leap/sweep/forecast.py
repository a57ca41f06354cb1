"""A forecast's periods with their errors, and its orders at a fixed gap. The draws are those of the exact engine."""

import math

from lleap.jit.compiling import kernel, small_kernel
from lleap.jit.lanes import Lanes, as_integers, counting_from, first_true, floor, pick, spread, with_lane
from lleap.jit.rings import Ring
from lleap.leap.sweep.curves import point_of
from lleap.leap.sweep.grid import before
from lleap.leap.sweep.layout import Grid, SweepTables
from lleap.leap.sweep.order_lists import add_orders
from lleap.leap.sweep.packing import Record
from lleap.sampling import draws
from lleap.sampling.bulk_draws import draw_lanes
from lleap.sampling.forecast_draws import POISSON_NOISE, draw_innovation, draw_size

_LEAST_NOISE = 1e-6
_FLOAT_ERROR = 6e-15


@kernel
def enter_next_period(network: SweepTables, forecast: Record, key: int) -> None:
    """Set the `mean` units of an order at a fixed gap, or of a unit of open time. An empty period passes its own on."""
    forecast.period += 1
    period = network.spells[forecast.periods + forecast.period]
    given = min(forecast.period, forecast.end_value - forecast.first_value - 1)
    stretched = period.length / network.spells[forecast.periods + given].length
    forecast.carried += network.arguments[forecast.first_value + given] * stretched
    factor, forecast.mean = _error_factor(forecast, key) if forecast.cv > 0 else 1.0, 0.0
    if period.total > 0:
        forecast.mean, forecast.carried = forecast.carried * factor / period.total, 0.0


@small_kernel
def _error_factor(forecast: Record, key: int) -> float:
    memory, common, period = min(forecast.persistence, 1.0), min(forecast.common, 1.0), forecast.period
    fresh = draw_innovation(key ^ forecast.own_key, period)
    if common > 0:
        fresh = math.sqrt(1 - common) * fresh + math.sqrt(common) * draw_innovation(key ^ forecast.group_key, period)
    forecast.level = memory * forecast.level + math.sqrt(1 - memory * memory) * fresh if period else fresh
    variance = math.log1p(forecast.cv * forecast.cv)
    return math.exp(math.sqrt(variance) * forecast.level - variance / 2)


@kernel
def list_forecast_orders(
    network: SweepTables, grid: Grid, demand: Record, key: int, first: int, end: int, units: Ring, moments: Ring
) -> None:
    """Write each bucket's units, and its units times their time."""
    forecast, until = network.forecasts[demand.forecast], min(demand.until, grid.horizon)
    count = forecast.end_order - forecast.first_order
    while demand.orders < count:
        orders = counting_from(demand.orders)
        times = pick(network.order_times, as_integers(forecast.first_order + min(orders, count - 1)))
        times = min(times, grid.horizon)
        points = max(point_of(grid, times), first)
        placed = first_true(~before(grid, times, until) | (points >= end))
        if placed == 0:
            return
        while forecast.period < 0 or network.spells[forecast.periods + forecast.period].step <= demand.orders:
            enter_next_period(network, forecast, key)
        placed = min(placed, network.spells[forecast.periods + forecast.period].step - int(demand.orders))
        sizes = _sizes(network, forecast, key, int(demand.orders), placed)
        add_orders(demand, placed, sizes, points, times, units, moments)
        demand.orders += placed


@small_kernel
def _sizes(network: SweepTables, forecast: Record, key: int, order: int, count: int) -> Lanes:
    mean, noise, sizes = forecast.mean, forecast.noise, spread(0.0)
    if noise == POISSON_NOISE and mean >= draws.MOST_INVERTED:  # these are drawn singly, so none in vain
        for lane in range(count):
            sizes = with_lane(sizes, lane, draw_size(mean, noise, key ^ forecast.size_key, order + lane))
    elif noise != POISSON_NOISE and noise < _LEAST_NOISE:
        mean = floor(mean + 0.5) if abs(floor(mean + 0.5) - mean) <= _FLOAT_ERROR * mean else mean
        for lane in range(count):  # rounded singly as in the DES, since their total may well end in a half
            forecast.fraction += mean
            size = floor(forecast.fraction + 0.5)
            sizes, forecast.fraction = with_lane(sizes, lane, size), forecast.fraction - size
    else:
        arguments = network.arguments[forecast.law : forecast.law + 2]
        arguments[0], arguments[1] = mean, mean * noise
        kind = draws.POISSON if noise == POISSON_NOISE else draws.GAMMA
        sizes = draw_lanes(kind, arguments, key ^ forecast.size_key, as_integers(counting_from(order)))
    return sizes
