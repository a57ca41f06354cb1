"""A stress test's steps: the baseline, each loss, and the longest outages."""

import math
from collections.abc import Callable
from contextlib import suppress

import numpy as np
from scipy.special import ndtri

from lleap.arrays import Floats
from lleap.execution.engines import Engines
from lleap.execution.probes import find_jumps, runs_to_meet
from lleap.execution.requirements import Requirement
from lleap.execution.results import Figure
from lleap.execution.single_bucket import ChosenBucket, Needs
from lleap.execution.study import Study
from lleap.execution.tolerance import Tolerance
from lleap.mlmc.level import LEAST_RUNS
from lleap.model.replication import Stopped
from lleap.studies.stress.lengths import LengthTrials
from lleap.studies.stress.question import StressQuestion
from lleap.studies.stress.survival import Margin, longest_outage
from lleap.studies.stress.trials import Down, OutageTrial, OutageTrials, TrialMeans

_CONFIRMED = 3  # the losses that a DES checks when it is too slow to correct them all
_PILOT_SHARE = 0.1  # of the time allowed, for the first of that DES's five sets of runs
_URGENT = 10  # the losses that are narrowed before the longest outages are sought
_SEARCH = 10.0  # nominal seconds for all the longest outages, if that allows more than the fewest runs
_LENGTHS = 8  # that a search tries, about
_MOST_SEARCH_RUNS = 4096
_ENDS = 3  # the lengths at which a search measures the correction, about
_WIDENING = 1.1  # of a margin's interval by the correction, which is not worth more runs
_SCAN = 0.2  # nominal seconds for the shorter lengths of all processes, if that allows more than the fewest looks
_FEWEST_LOOKS, _MOST_LOOKS = 4, 64
_LONGER = 1.02
_GLANCE = 8  # times fewer runs
_FINEST_STEP = 1 / 300  # of the time from the start to the horizon


def needs_of(study: Study, question: StressQuestion, tolerance: Tolerance) -> Needs:
    """The DES corrects each process at two lengths or more. A loss is taken to need as many runs as the baseline."""
    processes = len(study.model.processes)

    def all_runs(pilot: Floats) -> float:
        runs, values = (
            float(max(study.stated_risks.least_runs, LEAST_RUNS) if study.random else 1),
            pilot[:, question.required],
        )
        if study.random and (wanted := tolerance.absolute + tolerance.relative * abs(values.mean())):
            for_spread = (ndtri((1 + study.confidence) / 2) * values.std() / wanted) ** 2
            for_jump = -math.log(1 - study.confidence) * (np.ptp(values) or abs(values[0]) or 1) / wanted
            runs = max(runs, for_spread, for_jump)
        searched = min(4 * runs, _MOST_SEARCH_RUNS) if study.random else 1
        return (2 + processes) * runs + processes * _LENGTHS * searched

    return Needs((3 + 2 * processes) * (LEAST_RUNS if study.random else 1), all_runs, _PILOT_SHARE)


class StressTest:
    """Runs the steps. Findings are kept in its fields, by process index, so that it may stop at any point."""

    def __init__(
        self, study: Study, engines: Engines, rung: ChosenBucket, question: StressQuestion, tolerance: Tolerance
    ) -> None:
        self._study = study
        self._engines = engines
        self._rung = rung
        self._question = question
        self._tolerance = tolerance
        jumps = find_jumps(engines)
        self._trials = OutageTrials(study, engines, rung.bucket, jumps)
        self._fewest_corrections = LEAST_RUNS if study.random else 1
        self._fewest = max(runs_to_meet(engines, jumps, rung.bucket), self._fewest_corrections)
        self._is_corrected = len(rung.levels) > 1
        self._tried: dict[int, OutageTrial] = {}
        self.normal: TrialMeans | None = None
        self.changes: dict[int, TrialMeans] = {}
        self.confirmed: dict[int, TrialMeans] = {}
        self.longest: dict[int, Figure] = {}

    @property
    def requirement(self) -> Requirement:
        question = self._question
        return question.requirement(self._study.metrics, self.normal.value[question.ranking] if self.normal else np.nan)

    def ranked(self) -> list[int]:
        """The processes that have been tried, the worst first."""
        sign = 1 if self._question.best_when_high else -1
        losses = {process: change.value[self.loss_column(change)] for process, change in self.changes.items()}
        return sorted(losses, key=lambda process: sign * losses[process])

    def loss_column(self, change: TrialMeans | None) -> int:
        """A wait counts the orders that still wait, if those have waited longer. Serving none is no gain."""
        metric = self._question.ranking
        so_far = self._study.columns.so_far.get(metric, metric)
        return so_far if change and change.stressed[so_far] > _LONGER * change.stressed[metric] else metric

    def unreached(self, change: TrialMeans | None = None) -> float:
        """The share of runs that never meet the required metric, if that is a time."""
        study, metric = self._study, self._question.required
        if metric not in study.timed:
            return 0.0
        column = study.columns.unreached[metric]
        return sum(float(found.value[column]) for found in (self.normal, change) if found)

    def follow(self, report: Callable[[float], None]) -> bool:
        """Run the steps, and return whether all ended."""
        processes = range(len(self._study.model.processes))
        with suppress(Stopped):
            normal = self._begin(None)
            self.normal = self._trials.found(normal.levels)
            for process in processes:  # a first look at all comes before a close one at any
                self._tried[process] = self._begin(Down(process, self._question.outage))
                self.changes[process] = self._trials.found(self._tried[process].levels)
                report(0.3 * process / len(processes))
            self._narrow_normal(normal)
            self._narrow(self.ranked()[:_URGENT])
            for process in self.ranked()[:_CONFIRMED] if self._checking_runs else ():
                self.confirmed[process] = self._trials.confirmed(self._tried[process], self._checking_runs)
            for done, process in enumerate(self.ranked()):
                report(0.4 + 0.5 * done / len(processes))
                self.longest[process] = self._search(process)
            self._narrow(self.ranked())
            return True
        return False

    @property
    def _checking_runs(self) -> int:
        """The runs for each of the few figures that a DES corrects when it is too slow for all."""
        return 0 if self._rung.is_anchored else self._rung.pilot_runs

    def _begin(self, down: Down | None) -> OutageTrial:
        trial = self._trials.begin(down, self._fewest)
        return self._trials.corrected(trial, self._fewest_corrections) if self._is_corrected else trial

    def _narrow_normal(self, trial: OutageTrial) -> None:
        assert self.normal is not None
        while self._is_wide(self.normal, self._question.required):
            self._trials.narrow(trial, self._question.required)
            self.normal = self._trials.found(trial.levels)
        if self._checking_runs:
            self.normal = self._trials.confirmed(trial, self._checking_runs)

    def _narrow(self, processes: list[int]) -> None:
        for process in processes:
            while self._is_wide(self.changes[process], column := self.loss_column(self.changes[process])):
                self._trials.narrow(self._tried[process], column)
                self.changes[process] = self._trials.found(self._tried[process].levels)

    def _is_wide(self, found: TrialMeans, metric: int) -> bool:
        """A share is of the normal level, or of the change if that is larger, as when nothing is normally lost."""
        assert self.normal is not None
        size = max(abs(self.normal.value[metric]), abs(found.value[metric]))
        wanted = self._tolerance.absolute + self._tolerance.relative * size
        return bool(0 < wanted < found.reach[metric])

    def _search(self, process: int) -> Figure:
        question, processes = self._question, len(self._study.model.processes)
        affordable = _SEARCH / (_LENGTHS * processes * self._engines.cost([self._rung.bucket]))
        runs = max(int(min(affordable, self.changes[process].runs * 4, _MOST_SEARCH_RUNS)), self._fewest)
        runs = 1 << runs.bit_length() - 1 if runs > 2 * self._fewest else runs  # so that processes share normal runs
        lengths = LengthTrials(self._trials, self._tried[process], runs if self._study.random else 1)
        step = max(self._rung.bucket, 2.0 ** math.floor(math.log2(_FINEST_STEP * question.most)))

        def margin_after(length: float) -> Margin:
            return self._margin(lengths.change(length) if length else None)

        glances = max(runs // _GLANCE, self._fewest)
        looks = _SCAN / (processes * glances * self._engines.cost([self._rung.bucket]))
        looks = int(np.clip(looks, _FEWEST_LOOKS, _MOST_LOOKS))

        def glance_at(length: float) -> Margin:
            margin = self._margin(lengths.change(length, glances if self._study.random else 1))
            while margin.at(-1) < 0 and lengths.grow(length):
                margin = margin_after(length)
            return margin

        while True:
            known = {length: margin_after(length) for length in (0.0, *lengths.tried)}
            found = longest_outage(known, margin_after, glance_at, question.most, step, looks)
            # What an end claims must rest on the DES at that very length. One at a time, as each may move the other.
            ends = [end for end in (found.low, found.high) if end and not lengths.is_corrected(end)]
            if not (self._is_corrected and ends):
                return found
            self._settle(lengths.correct(ends[0], self._fewest_corrections))

    def _settle(self, trial: OutageTrial) -> None:
        """Grow a correction while it widens the margin's interval, as far as its share of the search allows."""
        correction = trial.levels[1]
        affordable = _SEARCH / (_ENDS * len(self._study.model.processes) * self._engines.cost(correction.rungs))
        while 2 * correction.runs <= min(affordable, _MOST_SEARCH_RUNS):
            without, within = (self._margin(self._trials.found(trial.levels[:count])).reach for count in (1, 2))
            if within <= _WIDENING * without:
                return
            self._trials.double(trial, 1)

    def _margin(self, change: TrialMeans | None) -> Margin:
        assert self.normal is not None
        rule, margins = self.requirement, []
        for column in self._study.columns.bounded_by(self._question.required, rule.at_least):
            value, reach = (change.value[column], change.reach[column]) if change else (0.0, 0.0)
            margin = float(rule.margin(self.normal.value[column] + value))
            margins.append(Margin(margin, float(np.hypot(self.normal.reach[column], reach))))
        if rule.is_missed(self.unreached(change)):
            return Margin(-abs(margins[0].value) or -1.0, 0.0)
        return min(margins)
