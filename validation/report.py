"""Rebuild the published validation: validation.md, paper-results.md and figures/ in docs/background.

    python validation/report.py [--real FOLDER] [--resume]

It takes about an hour and a half on two cores. FOLDER holds the chains of Willems, their workbook and answers.csv,
which are not shipped. With --resume, the rows that an earlier call finished are kept.
"""

import argparse
import re
from collections.abc import Callable
from functools import partial
from pathlib import Path

import coverage_study
import equality
import hostile_cases
import hostile_study
import known_answers
import paper
import planning_study
import question_study
import queueing_study
import steady_study

import lleap

DOCS = Path(__file__).parents[1] / "docs" / "background"
FINISHED = Path(__file__).parents[1] / "build" / "validation"

PAGE = """\
# Validation

This page and [the paper's results](paper-results.md) are written by one command. Everything is seeded and nothing is
timed, so the figures do not depend on the machine. The exception is a solver's gap, under [Plans](#plans).

```sh
.venv/bin/pip install -q -e ".[validation]" && .venv/bin/python validation/report.py --real FOLDER
```

`FOLDER` holds the real supply chains of [Speed](speed.md); without it, their rows are left out. To see how far the leap
is from the DES on a model of your own, use [`lleap validate`](../guides/validate-the-leap.md).

## Is the exact engine equal to the DES?

Each model is run once on both, and every metric must agree to the last bit. The random networks use every field of the
model, and half of them have chance. On the first {watched:,} seeds, traces, levels, logs and time shares
(those to 1e-9) are compared too. The chains report the output and the mean stock of every stage as well.

{equality}

## Do the intervals keep their word?

Each row is {seeds} studies with the seeds 0 to {last_seed}, and default settings but for the tolerance and no limit on
time. A 95% interval must cover the true mean in at least {least:.0%} of them. A study that says `unreliable` counts as
covering, and at most one in ten may say so.

{coverage}

The guards for rare events make most intervals a little wider than they need be, so most shares are above 95%.

## Awkward models

The same test with default options, on the models of `validation/hostile_cases.py`: ratios of few orders, delays far
shorter than a day, rare values and long tails. Each has an exact answer. A comparison may rule out the true best in
at most {ruled_out:.0%} of studies.

{hostile}

## Quantiles, differences, indices and outages

The same test, on the small models of `validation/known_questions.py`, where each figure is known in closed form.
Quantiles and chances have a tolerance of 0.02. An interval for a quantile of whole numbers covers nearly always, since
its ends are whole numbers too.

{questions}

## What common luck saves

One rate is raised by 10%. The runs are those of both scenarios, on any engine, for one half-width of the difference:
medians over five seeds.

{saving}

## Long-run averages

`lleap steady` on exponential queues in series, with one order a day, against the exact time in the system. Each row is
{seeds} seeds, and every interval counts.

{steady}

Weak against classical regeneration, on the same orders of one run to 1%, with Poisson arrivals and gamma times:

{cycles}

## The approximate queueing formulas

The error is the formula's figure over that of `lleap steady`, less 1. Times are gamma or fixed. Buzacott puts the
error for lines and loops at about 5%. The exact formulas are held to four standard errors in `tests/queueing`.

{queueing}

The loops here are plain circles, in which no pallet can overtake. That is a hard case for the formula: with fixed times
pallets fall into step and never wait, and a quick class is held to the pace of a slow one.

## Plans

Almeder and Preusser give no data, so the examples have their shapes and our numbers. They report 3 to 4 iterations,
and a simulated cost 3.3% below that of a mixed-integer plan with deterministic times. Here an iteration is one program
and its simulation, and the last only confirms the one before. The last two columns are the change in simulated cost
from the plan of `--exact-lots`, with {solver_seconds} s for the solver, to the loop's. Below zero, the loop is better.

{plans}

## Known answers

The first six rows are from an independent event simulation of the models of Chiang, Lin and Long, and so are those of
the real chains. The others are exact results of inventory and queueing theory; `tests/known_answers.csv` names each.
"The DES alone" is {des_runs} runs on SimPy. All intervals are 95%. The gap is the largest of the three, over its
standard error and the known figure's combined.

{known}
{real}"""


def leap_on_chain_one(real: Path, runs: int = 200) -> str:
    options = {"runs": runs, "seed": 1, "metrics": "fill_rate"}
    des, leap = (
        lleap.simulate(real / "willems-01.yaml", **options, **engine).samples()["fill_rate"]
        for engine in ({}, {"engine": "leap", "bucket": 1})
    )
    return (
        f"\nOn willems-01, over {runs} runs with the same luck, the largest difference between the DES's fill rate "
        f"and the leap's\nat a bucket of 1 is {(leap - des).abs().max():.2g}.\n"
    )


def piece(name: str, make: Callable[[], str], resume: bool) -> str:
    file = FINISHED / re.sub(r"\W+", "-", name)
    if not (resume and file.exists()):
        text = make()
        FINISHED.mkdir(parents=True, exist_ok=True)
        file.write_text(text, encoding="utf-8")
        print(text, flush=True)
    return file.read_text(encoding="utf-8")


def coverage_row(case: coverage_study.Case, truth: str) -> str:
    return coverage_study.row(coverage_study.tally(case, truth, coverage_study.SEEDS))


def hostile_row(case: hostile_cases.Case) -> str:
    return hostile_study.row(case, hostile_study.tally(case, coverage_study.SEEDS))


def question_row(question: question_study.Question) -> str:
    return question_study.row(question, question_study.coverage(question, coverage_study.SEEDS))


def queueing_pieces(resume: bool) -> dict[str, str]:
    errors = [piece(grid.name, partial(queueing_study.row, grid), resume) for grid in queueing_study.grids()]
    covers = [
        piece(f"steady {case}", partial(steady_study.row, case, coverage_study.SEEDS), resume)
        for case in steady_study.cases()
    ]
    return {
        "queueing": "\n".join([queueing_study.HEADER, *errors]),
        "steady": "\n".join([steady_study.HEADER, *covers]),
        "cycles": piece("cycles", steady_study.cycles_table, resume),
    }


def validation_page(real: Path | None, resume: bool) -> str:
    coverage = [
        piece(f"{case.name} {case.options.get('tolerance')} {truth}", partial(coverage_row, case, truth), resume)
        for case in coverage_study.cases()
        for truth in case.truths
    ]
    questions = [piece(each.name, partial(question_row, each), resume) for each in question_study.questions()]
    hostile = [piece(f"hostile {case.name}", partial(hostile_row, case), resume) for case in hostile_cases.cases()]
    known = [
        piece(f"known {Path(source).stem}", partial(known_answers.rows, source, answers), resume)
        for source, answers in known_answers.models(real)
    ]
    plans = [piece(name, partial(planning_study.row, name), resume) for name in planning_study.EXAMPLES]
    return PAGE.format(
        seeds=coverage_study.SEEDS,
        last_seed=coverage_study.SEEDS - 1,
        least=coverage_study.LEAST_COVERAGE,
        watched=equality.WATCHED,
        equality=piece("equality", lambda: equality.table(real)[0], resume),
        coverage="\n".join([coverage_study.HEADER, *coverage]),
        questions="\n".join([question_study.HEADER, *questions]),
        hostile="\n".join([hostile_study.HEADER, *hostile]),
        ruled_out=hostile_study.MOST_RULED_OUT,
        saving=piece("saving", question_study.saving_table, resume),
        des_runs=known_answers.DES_RUNS,
        known="\n".join([known_answers.HEADER, *known]),
        real=piece("chain one", partial(leap_on_chain_one, real), resume) if real else "",
        plans="\n".join([planning_study.HEADER, *plans]),
        solver_seconds=planning_study.SOLVER_SECONDS,
        **queueing_pieces(resume),
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("--real", type=Path, metavar="FOLDER")
    parser.add_argument("--resume", action="store_true")
    asked = parser.parse_args()
    (DOCS / "validation.md").write_text(validation_page(asked.real, asked.resume), encoding="utf-8")
    paper.write_page()


if __name__ == "__main__":
    main()
