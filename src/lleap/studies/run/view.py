"""A `Simulation` as text and HTML."""

import math

from lleap.execution.bottleneck import Diagnosis
from lleap.report import page
from lleap.report.headline import interval_meaning, means_headline
from lleap.report.page import Block
from lleap.report.picture_runs import OwnRuns, Source
from lleap.report.study_view import StudyView
from lleap.report.terminal import ending, mean_rows
from lleap.report.text import counted, table, wrapped
from lleap.report.why import bottleneck_sentences, share_notes, share_rows, telling_processes
from lleap.studies.run.results import Simulation

_MOST_PROCESSES = 8
_ONE_RUN = "Another run would differ. For means with intervals, use --runs or lleap estimate."


def headline(result: Simulation) -> str:
    model = result._study.model
    means = means_headline(result.metrics, result.confidence, model.time_unit, one_run=result.runs == 1)
    return f"{means} {bottleneck_sentences(model, _diagnosis(result))}" if result.processes else means


def answer_blocks(result: Simulation) -> list[Block]:
    return [page.table(mean_rows(result.metrics, result.confidence))]


def method(result: Simulation) -> list[str]:
    steps = "simulates every event" if result.bucket is None else "steps through time in buckets"
    said = [f"The figures are from {_runs(result)}, which {steps}.", *_limits(result)]
    if result.runs > 1 and result._study.random:
        said += ["Each is the mean of the runs, with Student's interval.", interval_meaning(result)]
    return [" ".join(said)]


def lines(result: Simulation) -> list[str]:
    means = table(mean_rows(result.metrics, result.confidence))
    return [*means, "", *_why(result), f"{_runs(result)}. {ending(result)}", *_limits(result)]


def _why(result: Simulation) -> list[str]:
    model, diagnosis = result._study.model, _diagnosis(result)
    if not model.processes or not result.runs:
        return []
    sentences = bottleneck_sentences(model, diagnosis)
    if not result.processes:
        reason = "No observed run outlasted the warmup, so there are no time shares."
        return [*wrapped(f"{sentences} {'Buckets do not show where the time goes.' if result.bucket else reason}"), ""]
    names = telling_processes(model, diagnosis, _MOST_PROCESSES)
    rows = share_rows(model, result.processes, names)
    return [*wrapped(sentences), "", *table(rows), *_scope(result, len(names)), *share_notes(model, names), ""]


def _scope(result: Simulation, shown: int) -> list[str]:
    """What the table of time shares leaves out."""
    said = []
    if shown < len(result.processes):
        said.append(f"These are {shown} of {len(result.processes):,} processes; --json has them all.")
    if result.observed_runs < result.runs and result._study.random:
        said.append(f"The shares are from {result.observed_runs:,} of the runs.")
    return [" ".join(said)] if said else []


def _limits(result: Simulation) -> list[str]:
    alone = result.runs == 1 and any(math.isnan(mean.sd) for mean in result.metrics.values())
    return [_ONE_RUN] if alone else []


def _runs(result: Simulation) -> str:
    events = "the DES" if result.engine == "des" else "the exact engine"
    engine = events if result.bucket is None else f'the engine "{result.engine}" with a bucket of {result.bucket:g}'
    return f"{counted(result.runs, 'run')} of {engine}"


def _diagnosis(result: Simulation) -> Diagnosis:
    return Diagnosis(result.observed_runs, result.processes, result.bottleneck)


def _own_runs(result: Simulation) -> OwnRuns:
    return OwnRuns(result._observed, result._values, Source(result.runs, result.engine, result.bucket))


VIEW = StudyView(headline, lines, answer_blocks, method, own_runs=_own_runs)
