"""How time and memory grow: the cost at ten times the usual size, over the cost at the usual size."""

import gc
import tracemalloc
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

from networks import chain, fan, overloaded
from tables import Row
from timing import a_run, converged, ratio

import lleap
from lleap.leap.sweep.scope import can_sweep
from lleap.model.metrics import choose_metrics
from lleap.model.settling import settle

Sized = Callable[[int], lleap.Model]  # a model, at so many times its usual size

FACTOR = 10
FLAT = 1.5
LINEAR = 15
_ROUNDS = 5


def rows() -> Iterator[Row]:
    yield from _leap_rows("sweeps", stepped=False)
    yield from _leap_rows("steps", stepped=True)
    for what, sized in _longer_or_wider(stepped=False).items():
        yield Row(f"DES time: ten times {what}", time_growth(sized), "at most", LINEAR)
    yield from _memory_rows()


def time_growth(sized: Sized, **options: Any) -> float:
    return ratio(a_run(sized(FACTOR), **options), a_run(sized(1), **options), _ROUNDS)


def peak_bytes(work: Callable[[], object]) -> int:
    """The most that the work holds at once, NumPy's arrays included. What was there before does not count."""
    gc.collect()
    tracemalloc.start()
    try:
        work()
        return tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()


def des_memory_growth(sized: Sized, **options: Any) -> float:
    usual, large = (partial(lleap.simulate, sized(times), seed=1, workers=1, **options) for times in (1, FACTOR))
    usual()  # imports and compiles
    return peak_bytes(large) / peak_bytes(usual)


def estimate_memory_growth(model: lleap.Model, tolerance: float, **options: Any) -> float:
    """An estimate chooses its own runs, so the tolerance is tightened until it makes ten times as many."""

    def runs(tolerance: float) -> int:
        return sum(level.runs for level in converged(model, tolerance=tolerance, seed=1, **options).levels)

    wanted, tight = FACTOR * runs(tolerance), tolerance / FACTOR**0.5
    while runs(tight) < wanted:
        tight *= 0.8
    return peak_bytes(partial(runs, tight)) / peak_bytes(partial(runs, tolerance))


def _longer_or_wider(stepped: bool) -> dict[str, Sized]:
    return {
        "the horizon": lambda times: chain(horizon=400 * times, stepped=stepped),
        "the horizon, with a backlog that grows": lambda times: overloaded(horizon=1_000 * times, stepped=stepped),
        "the stages": lambda times: chain(stages=10 * times, stepped=stepped),
        "the claimants on one part": lambda times: fan(claimants=20 * times, stepped=stepped),
    }


def _busier(stepped: bool) -> dict[str, Sized]:
    counted = {"the units, as Poisson orders of one": lambda times: chain(orders_a_day=times, equal_orders=True)}
    return ({} if stepped else counted) | {
        "the units, in larger orders": lambda times: chain(order_size=times, stepped=stepped),
        "the units, through faster servers": lambda times: chain(order_size=times, servers=True, stepped=stepped),
    }


def _leap_rows(way: str, stepped: bool) -> Iterator[Row]:
    # Each order that has a quantity of its own takes a draw, so this is not volume alone.
    drawn = {"the orders, of random sizes": lambda times: chain(orders_a_day=10 * times, stepped=stepped)}
    for bound, cases in ((FLAT, _busier(stepped)), (LINEAR, drawn | _longer_or_wider(stepped))):
        for what, sized in cases.items():
            if can_sweep(settle(sized(1)), choose_metrics(sized(1))) == stepped:
                raise SystemExit(f"The leap does not take the model for {what} by {way}. Change it in networks.py.")
            measured = time_growth(sized, engine="leap", bucket=1)
            yield Row(f"leap time by {way}: ten times {what}", measured, "at most", bound)


def _memory_rows() -> Iterator[Row]:
    measured = estimate_memory_growth(lleap.load("push-uncertain"), 0.1, truth="extrapolate")
    yield Row("memory of an estimate: ten times the runs of the leap", measured, "at most", FLAT)
    measured = estimate_memory_growth(chain(stages=2, horizon=10), 0.01, method="mc", metrics="fill_rate")
    yield Row("memory of an estimate: ten times the runs of the DES", measured, "at most", FLAT)
    measured = des_memory_growth(lambda times: chain(horizon=400 * times))
    yield Row("memory of a DES run: ten times the horizon", measured, "at most", FLAT)
