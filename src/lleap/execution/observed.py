"""A study's first DES runs, which also record where the time goes."""

from collections.abc import Callable, Iterable
from dataclasses import replace

from lleap.execution.runner import Runner
from lleap.execution.study import Study
from lleap.mlmc.problem import TRUTH, Job
from lleap.model.replication import Replication, Stopped


class Observed:
    """Collects observed runs until it has `most_runs`, or another would take the counted work past `most_work`."""

    def __init__(self, study: Study, most_runs: int, most_work: int, earlier: Iterable[Replication] = ()) -> None:
        self.runs = list(earlier)
        self._most_runs = most_runs if study.random else min(most_runs, 1)
        self._most_work = most_work

    @property
    def wants_more(self) -> bool:
        made, work = len(self.runs), sum(run.work for run in self.runs)
        return made < self._most_runs and work * (made + 1) <= self._most_work * made

    def keep(self, run: Replication) -> None:
        if run.observation is not None:
            self.runs.append(replace(run, trace=None))

    def make(self, runner: Runner, should_stop: Callable[[], bool], up_to: int) -> None:
        """Go on with the runs that `simulate` makes with this seed."""
        while self.wants_more and (made := len(self.runs)) < up_to and not should_stop():
            luck = runner.study.replications(Job((TRUTH,), 0, range(made, made + 1)))
            try:
                self.keep(runner.truth.run_one(luck, should_stop, observe=True))
            except Stopped:
                return
