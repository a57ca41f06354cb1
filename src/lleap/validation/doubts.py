"""A validation's warnings."""

from collections.abc import Iterator, Sequence

from lleap.execution.study import Study
from lleap.mlmc.level import LEAST_RUNS
from lleap.validation.findings import MetricQuestion
from lleap.validation.results import BucketBias
from lleap.validation.tested_engines import TestedEngine


def doubts(
    study: Study, questions: Sequence[MetricQuestion], all_tested: Sequence[TestedEngine], rungs: Sequence[BucketBias]
) -> Iterator[str]:
    runs = len(questions[0].truth)
    for tested in all_tested:
        yield from _engine_doubts(tested, rungs)
    if study.hooks:
        yield "Only the DES calls hooks, so the bias includes what they change, which no bucket removes."
    if study.random and runs > 3 and not all(tested.converges for tested in all_tested):
        yield f"A gap from the DES that opens in fewer than 3 of {runs:,} runs may have been missed."
    needed = study.stated_risks.least_runs
    yield from study.stated_risks.warnings(runs)
    if study.random and runs and needed > max(runs, LEAST_RUNS):
        yield f"The model names a risk that {runs:,} runs of the DES may have missed. Ask for {needed:,} runs."
    elif all_tested and study.random and 1 < runs < LEAST_RUNS:
        yield f"The verdict rests on only {runs} runs of the DES. Take it as rough until there are {LEAST_RUNS}."
    for question in questions if all_tested else ():
        if study.random and question.bound == 0:
            yield f"{question.metric} has a mean of zero on the DES, so give it a tolerance that is not a share."


def _engine_doubts(tested: TestedEngine, rungs: Sequence[BucketBias]) -> Iterator[str]:
    if broken := [rung for rung in rungs if rung.engine == tested.name and rung.telescopes is False]:
        yield (
            f'The engine "{tested.name}" fails the telescoping check: its mean of {broken[0].metric} at a bucket '
            f"of {broken[0].bucket:g} depends on what it is paired with. That is a fault in lleap, and would bias "
            'an estimate. Use the method "mc" on this model.'
        )
    if tested.approximated:
        yield (
            f'The engine "{tested.name}" only approximates {"; ".join(tested.approximated)}, so some bias may '
            "remain however small the bucket."
        )
