"""One replication of the ground truth that goes on past the model's horizon."""

import math
from collections.abc import Iterator

import numpy as np

from lleap.analysis.effort import expected_events
from lleap.analysis.means import mean_of
from lleap.arrays import Floats
from lleap.execution.ground_truth import TruthCourse
from lleap.model.changing import OverTime
from lleap.model.frozen import unchecked_copy
from lleap.model.metrics import WINDOW, Tally
from lleap.model.model import Model
from lleap.model.replication import ShouldStop
from lleap.model.structure import breakdowns_of
from lleap.model.values import Value
from lleap.sampling.replications import draw_replications
from lleap.sampling.ticks import Clock, FixedTimes, clock_for, fixed_ticks
from lleap.studies.steady.question import SteadyQuestion

# A tick is about 2**-52 of the horizon. These are in mean gaps between events.
_NEAREST_HORIZON, _USUAL_HORIZON, _FARTHEST_HORIZON = 2.0**26, 2.0**32, 2.0**38
_HORIZON_IN_LEAST_TIMES = 16
_FIRST_STEP = 16  # gaps
_MOST_BLUR = 2.0**-10  # the share by which rounding may change a time
_WORK_IN_A_STEP = 8_000  # so that its log stays in the processor's cache
_WORK_FOR_A_PROCESS = 1_000  # more, as reading a log takes some calls for each


class LongRun:
    """Moves forward in steps of about equal work, so that no log grows with the length of the run.

    Each metric is the ratio of two running totals; a count is divided by the time. `gap` is the time expected
    between events, `width` the number of `figures`, and `blurred` the owners of times that rounding may change.
    """

    def __init__(self, question: SteadyQuestion, should_stop: ShouldStop, *, logged: bool) -> None:
        study, model = question.study, question.study.model
        self.now = 0.0
        self.gap = _mean_gap(question)
        self.horizon = _horizon(question, self.gap)
        model = unchecked_copy(model, {"horizon": self.horizon, "warmup": 0.0})
        self.clock = _clock(model, self.horizon)
        self.blurred = _blurred(model, self.clock)
        ratios = [[*metric.tallies, WINDOW] for metric in study.metrics]
        figures = [ratio[side] for side in (0, 1) for ratio in ratios]
        figures += [Tally("stock", part=name) for name in model.parts]
        figures += [Tally("backlog", demands=(name,)) for name in model.demands]
        figures += [Tally("ordered", process=name) for name in model.processes]
        counts = [Tally(kind, process=name) for name in model.processes for kind in ("lots", "started")]
        counts += [Tally("orders", demands=(name,)) for name in model.demands]
        self.width, self._counts = len(figures), counts
        self._course = TruthCourse(model, figures + counts, should_stop, logged=logged, most_span=math.inf)
        self._course.begin(draw_replications(model, study.seed, 0, range(1)))
        self._work_in_a_step = _WORK_IN_A_STEP + _WORK_FOR_A_PROCESS * len(model.processes)
        self._step = _FIRST_STEP * self.gap
        self._step_began, self._work_before = 0.0, 0
        if logged:
            _keep_freed_memory()

    def step_towards(self, time: float) -> bool:
        """Go on to that time, or to the end of a step if that is sooner: then return true. Raises `Stopped`."""
        end = self._step_began + self._step
        self._course.advance(min(time, end))
        self.now = min(time, end)
        if time < end:
            return False
        work = self.work() - self._work_before
        self._step *= min(self._work_in_a_step / max(work, 1), 2)
        self._step = max(self._step, self.gap)  # or a burst in one instant would all but stop the run
        self._step_began, self._work_before = end, self.work()
        return True

    def figures(self) -> Floats:
        """Every numerator and every denominator, and then the levels: stocks, backlogs and processes' open orders."""
        return self._course.tallies()[: self.width]

    def counts(self) -> dict[Tally, float]:
        """The `lots` and `started` of each process, and the `orders` of each demand."""
        return dict(zip(self._counts, self._course.tallies()[self.width :].tolist(), strict=True))

    def work(self) -> int:
        return self._course.work()

    def take_log(self) -> Floats:
        return self._course.take_log()


def _keep_freed_memory() -> None:
    """Until it has seen a larger block freed, glibc gives each log back to the system, at a third of the run's time."""
    np.empty(30 * 2**20, np.uint8)


def _mean_gap(question: SteadyQuestion) -> float:
    events, _ = expected_events(unchecked_copy(question.study.model, {"horizon": question.least_time}))
    return question.least_time / max(events, 1)


def _horizon(question: SteadyQuestion, gap: float) -> float:
    """A model without chance needs no long run, but does need ticks that divide its times, as its ties decide."""
    model = question.study.model
    nearest = np.clip(_HORIZON_IN_LEAST_TIMES * question.least_time / gap, _NEAREST_HORIZON, _FARTHEST_HORIZON)
    gaps = max(_USUAL_HORIZON, nearest) if question.study.random else nearest
    horizon = 2.0 ** math.ceil(math.log2(gaps * gap))
    while horizon / 2 >= nearest * gap and _blurred(model, _clock(model, horizon)):
        horizon /= 2
    return horizon


def _clock(model: Model, horizon: float) -> Clock:
    fixed = FixedTimes.of(unchecked_copy(model, {"horizon": horizon, "warmup": 0.0}))
    return clock_for(fixed.denominators, (), (), horizon)


def _blurred(model: Model, clock: Clock) -> list[str]:
    """The names of those with a time that is only a few ticks."""
    names = (name for name, time in _mean_times(model) if 0 < _MOST_BLUR * fixed_ticks(clock, time) < 1)
    return list(dict.fromkeys(names))


def _mean_times(model: Model) -> Iterator[tuple[str, float]]:
    """Each with its owner."""

    def pace(time: Value | None, rate: Value | OverTime | None) -> float:
        per_time = mean_of(rate or 0.0, {})
        return 1 / per_time if per_time else mean_of(time or 0.0, {})

    for name, each in model.processes.items():
        yield name, pace(each.cycle_time, each.rate)
        yield from ((name, mean_of(time, {})) for time in (each.setup_time, each.lead_time, each.lead_time_per_run))
        if breakdowns := breakdowns_of(model, each):
            yield from ((name, mean_of(time, {})) for time in (breakdowns.up, breakdowns.down))
    for name, demand in model.demands.items():
        yield name, pace(demand.every, demand.rate)
    for name, shipment in model.shipments.items():
        yield from ((name, mean_of(time, {})) for time in (shipment.every, shipment.lead_time))
    yield from ((name, mean_of(part.shelf_life or 0.0, {})) for name, part in model.parts.items())
