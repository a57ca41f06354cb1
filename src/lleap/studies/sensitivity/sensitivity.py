"""The entry point of `sensitivity`, which adds runs until the indices' intervals are narrow."""

import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import suppress
from itertools import count
from typing import Any

import numpy as np

from lleap.arrays import Floats
from lleap.execution.context import Execution
from lleap.execution.engines import Engines
from lleap.execution.means import ratio_warnings
from lleap.execution.probes import find_jumps, runs_to_meet
from lleap.execution.results import Figure
from lleap.execution.single_bucket import ChosenBucket, Needs, choose_bucket, single_route, tracking_warnings
from lleap.execution.study import ModelSource, Study
from lleap.execution.tolerance import read_share
from lleap.execution.workers.executors import AnyExecutor
from lleap.mlmc.problem import TRUTH, Job
from lleap.model.errors import ModelError, listed
from lleap.model.hooks import Hooks
from lleap.model.laws import Law, mentions
from lleap.model.parameters import drawn_names
from lleap.model.replication import Stopped
from lleap.model.settling import has_chance_within
from lleap.sampling.copula import factors_of
from lleap.studies.sensitivity.design import BLOCKS, Redrawn, Sums, indices_of, one_at_a_time, varies
from lleap.studies.sensitivity.results import Index, Sensitivity
from lleap.studies.sensitivity.view import VIEW

_LEAST_PAIRS = 256  # before a metric is taken never to vary
_MOST_POINTS = 2**16
_MOST_VALUES = 2**22  # held at once
_ROUND = 1.0  # nominal seconds, which are lost if the study stops within them
_PILOT_SHARE = 0.5  # of the time allowed
_USUAL_PAIRS = 2  # times 1 / tolerance**2
_MOST_MISMATCH = 0.5  # beyond which the correction needs about as many runs as the DES alone
_STREAMS_A_LEVEL = 2**30
_JOINT = " & "
_NONE = Figure(value=0.0, low=0.0, high=0.0)


def sensitivity(
    model: ModelSource,
    *,
    tolerance: float | str = 0.02,
    max_seconds: float = 60,
    metrics: str | Sequence[str] | None = None,
    set: Mapping[str, Any] | None = None,
    hooks: Hooks | None = None,
    seed: int | None = None,
    workers: int | None = None,
    executor: AnyExecutor | None = None,
    confidence: float = 0.95,
    progress: Callable[[float], None] | None = None,
) -> Sensitivity:
    """Find the share of each metric's variance that is due to each uncertain parameter, and to chance within a run.

    `tolerance` is the half-width wanted for a share. The shares are the DES's, even where the leap makes most of the
    runs, unless the result says that it is not `anchored`. The other options are `estimate`'s.
    """
    half_width = read_share("tolerance", tolerance)
    execution = Execution(seed, workers, confidence, progress, executor, hooks, max_seconds)
    study = execution.study(model, metrics, set)
    if not study.random:
        raise ModelError(
            "Nothing in the model is uncertain, so there is no variance to share out. Give a parameter a "
            "distribution, such as {uniform: [4, 8]}, or see what one value does with compare."
        )
    route = single_route(study)
    designs = one_at_a_time(len(_factors(study)), study.hooks is not None or has_chance_within(study.model))
    least_pairs = max(study.stated_risks.least_runs, _LEAST_PAIRS)
    with execution:
        engines = execution.engines(study, route.engine)
        with execution.stopwatch as stopwatch:
            pairs = max(least_pairs, _USUAL_PAIRS / half_width**2)
            rung = _choose_bucket(study, engines, len(designs) + 2, pairs, execution.max_seconds)
            least_pairs = max(runs_to_meet(engines, find_jumps(engines), rung.bucket), least_pairs)
            totals = _Totals(study.quantities)
            levels = [_Level(study, engines, rungs, designs, totals) for rungs in rung.levels]
            is_complete = False
            with suppress(Stopped):
                _narrow(study, levels, half_width, least_pairs, execution.progress)
                is_complete = True
    sums = [level.sums for level in levels]
    indices, chance = _named(study, sums)
    warnings = [*study.warnings, *route.notes, *study.stated_risks.warnings(sums[0].pairs)]
    warnings += [*tracking_warnings(study, rung), *_doubts(study, sums)]
    warnings += ratio_warnings(study, study.columns.ratios.pooled(totals.means)) if totals.runs else []
    return Sensitivity(
        **execution.facts(study, VIEW, "converged" if is_complete else stopwatch.reason, warnings),
        indices=indices,
        chance=chance,
        bucket=rung.bucket or None,
        runs=sums[0].pairs * (len(designs) + 2),
        des_runs=rung.des_runs(engines),
        mismatch=rung.mismatch(study),
        anchored=rung.is_anchored,
    )


def _factors(study: Study) -> list[list[str]]:
    """The parameters in each. Sobol indices need independent factors, so a correlated group is one."""
    names = drawn_names(study.model)
    return [[names[place] for place in places] for places in factors_of(study.model)]


def _choose_bucket(study: Study, engines: Engines, runs_a_pair: int, pairs: float, max_seconds: float) -> ChosenBucket:
    needs = Needs(BLOCKS * runs_a_pair, lambda _: pairs * runs_a_pair, _PILOT_SHARE)
    rung = choose_bucket(study, engines, needs, max_seconds)
    is_useless = max(rung.mismatch(study).values(), default=0) > _MOST_MISMATCH
    return ChosenBucket(TRUTH) if rung.is_anchored and is_useless else rung


class _Totals:
    """The means of the runs so far, about which ratios are linearised."""

    def __init__(self, quantities: int) -> None:
        self.runs, self.means = 0, np.zeros(quantities)

    def add(self, runs: Floats) -> None:
        self.runs += len(runs)
        self.means += (runs - self.means).sum(axis=0) / self.runs


class _Level:
    """Makes the runs of one rung, or of the DES and the leap with common random numbers, on streams of its own."""

    def __init__(
        self, study: Study, engines: Engines, rungs: tuple[float, ...], designs: Sequence[Redrawn], totals: _Totals
    ) -> None:
        self.sums, self._totals = Sums(len(designs), study.columns.before_totals), totals
        self._study, self._engines, self._rungs = study, engines, rungs
        self._designs = [Redrawn(range(0), False), Redrawn(range(len(_factors(study))), True), *designs]
        self._jobs = self._all_jobs()

    @property
    def work(self) -> float:
        return self.sums.pairs * len(self._designs) * self._engines.cost(self._rungs)

    def grow(self) -> None:
        job, found = next(self._jobs), []
        for design in self._designs:
            if (values := self._engines.values(job, draw=design)) is None:
                raise Stopped
            found.append(values)
        runs, columns = np.array(found), self._study.columns
        self._totals.add(runs[:2, 0].reshape(-1, columns.width))
        self.sums.add(columns.ratios.linear(runs, self._totals.means)[..., : columns.before_totals])

    def _all_jobs(self) -> Iterator[Job]:
        """They double the points, as only such lengths are balanced, until one would take too much time or memory."""
        rungs = self._rungs
        for stream in count(1 + _STREAMS_A_LEVEL * (len(rungs) - 1)):
            done = 0
            while done < _MOST_POINTS:
                runs = min(_ROUND / self._engines.cost(rungs), _MOST_VALUES / (len(rungs) * self._study.quantities))
                most = runs / (BLOCKS * len(self._designs))
                step = min(done & -done or 1, 2 ** max(math.floor(math.log2(most)), 0))
                yield Job(rungs, stream, range(BLOCKS), range(done, done + step))
                done += step


def _narrow(
    study: Study, levels: Sequence[_Level], half_width: float, least_pairs: int, report: Callable[[float], None]
) -> None:
    """Grow the level that narrows the widest interval most for its cost, until all are narrow."""
    sums, metrics = [level.sums for level in levels], len(study.metrics)
    for level in levels:
        level.grow()
    while True:
        found = indices_of(sums, study.confidence)
        reaches = np.nan_to_num(found.reaches[..., :metrics])
        owed = [least_pairs, 0 if varies(sums)[:metrics].all() else _LEAST_PAIRS]  # only the DES can say "never"
        shares = {level: level.sums.pairs / max(pairs, 1) for level, pairs in zip(levels, owed, strict=False)}
        share_done = min(*shares.values(), (half_width / max(reaches.max(), 1e-9)) ** 2)
        report(min(share_done, 1.0))
        if share_done >= 1:
            return
        if min(shares.values()) < 1:
            min(levels, key=shares.__getitem__).grow()
        else:
            errors = found.errors[..., :metrics].reshape(len(levels), -1)[:, reaches.argmax()]
            levels[int(np.argmax(errors / [level.work for level in levels]))].grow()


def _named(study: Study, sums: Sequence[Sums]) -> tuple[dict[str, dict[str, Index]], dict[str, Index]]:
    values, reaches, _ = indices_of(sums, study.confidence)
    bounds = np.clip([values, values - reaches, values + reaches], 0, 1)
    indices, chance, names = {}, {}, [_JOINT.join(each) for each in _factors(study)]
    for metric, of_metric in zip(study.metrics, bounds.T.tolist(), strict=False):
        found = [Index(first=_figure(first), total=_figure(total)) for first, total in of_metric]
        by_name = zip(names, found, strict=False)
        indices[metric.name] = dict(sorted(by_name, key=lambda entry: -entry[1].total.value))
        chance[metric.name] = found[-1] if len(found) > len(names) else Index(first=_NONE, total=_NONE)
    return indices, chance


def _figure(bounds: list[float]) -> Figure:
    return Figure(value=bounds[0], low=bounds[1], high=bounds[2])


def _doubts(study: Study, sums: Sequence[Sums]) -> list[str]:
    if not all(level.pairs for level in sums):
        return ["Too few runs ended to give an index. Allow more time."]
    doubts = [
        f"{metric.name} was the same in every run, so it has no variance to share out."
        for metric, varied in zip(study.metrics, varies(sums), strict=False)
        if not varied
    ]
    doubts += [
        f"{study.metrics[place].name} is not reached in some runs, which count as the horizon."
        for place, varied in zip(study.timed, varies(sums)[len(study.metrics) :], strict=True)
        if varied
    ]
    doubts += [
        f"{name} depends on other parameters. Its index is for its own luck, and the rest counts as theirs."
        for name, value in study.model.parameters.items()
        if isinstance(value, Law) and mentions(value)
    ]
    doubts += [
        f"{listed(names)} are correlated, so they count as one factor. Its indices are those of knowing them all, "
        "and cannot be split among them."
        for names in _factors(study)
        if len(names) > 1
    ]
    return doubts
