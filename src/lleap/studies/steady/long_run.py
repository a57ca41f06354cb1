"""One replication of the ground truth that goes on past the model's horizon."""

import math

import numpy as np

from lleap.analysis.effort import expected_events
from lleap.analysis.means import mean_of
from lleap.arrays import Floats
from lleap.execution.ground_truth import TruthCourse
from lleap.model.metrics import WINDOW, Tally
from lleap.model.model import Model
from lleap.model.replication import ShouldStop
from lleap.sampling.replications import draw_replications
from lleap.sampling.ticks import FixedTimes, clock_for
from lleap.studies.steady.question import SteadyQuestion

# A tick is about 2**-52 of the horizon. These are in mean gaps between events.
_NEAREST_HORIZON, _USUAL_HORIZON, _FARTHEST_HORIZON = 2.0**26, 2.0**32, 2.0**38
_HORIZON_IN_SHORTEST = 2.0**40
_HORIZON_IN_LEAST_TIMES = 16
_FEWEST_TICKS = 256  # in a time that rounding leaves as good as unchanged
_WORK_IN_A_STEP = 20_000  # so that its log stays in the processor's cache


class LongRun:
    """Moves forward in steps of about equal work, so that no log grows with the length of the run.

    Each metric is the ratio of two running totals; a count is divided by the time. `gap` is the time expected
    between events, `width` the number of `figures`, and `too_short` the processes whose times the clock blurs.
    """

    def __init__(self, question: SteadyQuestion, should_stop: ShouldStop, *, logged: bool) -> None:
        study, model = question.study, question.study.model
        self.now = 0.0
        self.gap = _mean_gap(question)
        shortest = _shortest_times(model)
        self.horizon = _horizon(question, self.gap, min(shortest.values(), default=math.inf))
        model = model.model_copy(update={"horizon": self.horizon, "warmup": 0.0})
        self.clock = clock_for(FixedTimes.of(model).denominators, (), (), self.horizon)
        self.too_short = [name for name, time in shortest.items() if time * self.clock.unit < _FEWEST_TICKS]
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
        self._step = _WORK_IN_A_STEP * self.gap / 4
        self._step_began, self._work_before = 0.0, 0

    def step_towards(self, time: float) -> bool:
        """Go on to that time, or to the end of a step if that is sooner: then return true. Raises `Stopped`."""
        end = self._step_began + self._step
        self._course.advance(min(time, end))
        self.now = min(time, end)
        if time < end:
            return False
        work = self.work() - self._work_before
        self._step *= min(_WORK_IN_A_STEP / max(work, 1), 2)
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


def _mean_gap(question: SteadyQuestion) -> float:
    events, _ = expected_events(question.study.model.model_copy(update={"horizon": question.least_time}))
    return question.least_time / max(events, 1)


def _shortest_times(model: Model) -> dict[str, float]:
    """The shortest of each process's mean times that are not zero."""
    shortest = {}
    for name, each in model.processes.items():
        fields = each.cycle_time or 0.0, each.setup_time, each.lead_time, each.lead_time_per_run
        times = [mean_of(time, {}) for time in fields]
        if rate := mean_of(each.rate or 0.0, {}):
            times.append(1 / rate)
        shortest[name] = min(filter(None, times), default=math.inf)
    return shortest


def _horizon(question: SteadyQuestion, gap: float, shortest: float) -> float:
    """A model without chance needs no long run, but does need ticks that divide its times, as its ties decide."""
    wanted = min(_USUAL_HORIZON * gap, _HORIZON_IN_SHORTEST * shortest) if question.study.random else 0.0
    wanted = max(wanted, _HORIZON_IN_LEAST_TIMES * question.least_time)
    return float(2 ** np.ceil(np.log2(np.clip(wanted, _NEAREST_HORIZON * gap, _FARTHEST_HORIZON * gap))))
