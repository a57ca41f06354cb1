"""Do the intervals of quantiles, differences, indices and outages keep their word? And what does common luck save?

    python validation/question_study.py [--seeds 400] [WORD ...]

With words, only the questions whose names hold one of them are run. Exits with 1 if one falls short.
"""

import math
import statistics
import sys
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from functools import partial
from typing import Any

import known_questions as known
from coverage_study import LEAST_COVERAGE, seeds_and_words
from loky import get_reusable_executor

import lleap

Verdicts = Mapping[str, bool]

_UNHURRIED = {"workers": 1, "max_seconds": math.inf}  # so that a busy machine gives the same table
_SAVING_SEEDS = 5


@dataclass(frozen=True)
class Question:
    """`judge` makes one study from a seed, and says of each of its figures whether it holds the truth."""

    name: str
    judge: Callable[[int], Verdicts]


def _holds(figure: Any, truth: float) -> bool:
    return bool(figure.low <= truth <= figure.high)


def _tails(model: lleap.Model, metric: str, law: Any, limits: list[float], truth: str, seed: int) -> Verdicts:
    asked = {"quantile": [0.05, 0.5], "at_most": limits, "chance_tolerance": 0.02}
    mean = lleap.estimate(model, metrics=metric, truth=truth, seed=seed, **asked, **_UNHURRIED).metrics[metric]
    quantiles = {f"{text} quantile": _holds(each, law.ppf(float(text))) for text, each in mean.quantiles.items()}
    return quantiles | {f"at most {text}": _holds(each, law.cdf(float(text))) for text, each in mean.at_most.items()}


def _difference(truth: str, seed: int) -> Verdicts:
    asked = {"vary": {"rate": [2, 2.2]}, "metrics": "produced:a", "tolerance": 0.3}
    found = lleap.compare(known.WORKSHOP, truth=truth, seed=seed, **asked, **_UNHURRIED)
    return {"difference": _holds(found.differences["produced:a"], 0.1 * known.OUTPUT.mean())}


def _choice(seed: int) -> Verdicts:
    stocks = range(10, 16)
    asked = {"vary": {"stock": stocks}, "minimise": "total_cost", "tolerance": 0.5}
    found = lleap.compare(known.NEWSVENDOR, seed=seed, **asked, **_UNHURRIED)
    best = f"stock={min(stocks, key=known.newsvendor_cost)}"
    return {"the true best is named, as best or as a contender": best in (found.best, *found.contenders)}


def _indices(seed: int) -> Verdicts:
    found = lleap.sensitivity(known.PURCHASE, seed=seed, **_UNHURRIED)
    indices = {**found.indices["total_cost"], "chance": found.chance["total_cost"]}
    truths = {name: pair for name, pair in known.INDICES.items() if any(pair)} | {"chance": (known.CHANCE,) * 2}
    return {
        f"{name} {kind}": _holds(getattr(indices[name], kind), truth)
        for name, pair in truths.items()
        for kind, truth in zip(("first", "total"), pair, strict=True)
    }


def _outage(seed: int) -> Verdicts:
    """From time 0, each day down costs the two units that the server would have made."""
    asked = {"metrics": "produced:a", "outage": 10, "require": "produced:a>=150"}
    (make,) = lleap.stress(known.WORKSHOP, seed=seed, **asked, **_UNHURRIED).outages
    longest = _holds(make.longest, (known.OUTPUT.mean() - 150) / 2)
    return {"loss": _holds(make.loss, 20), "confirmed": _holds(make.confirmed, 20), "longest outage": longest}


def questions() -> Iterator[Question]:
    count, when = known.WORKSHOP.metrics
    for truth in ("des", "extrapolate"):
        for name, *case in (
            ("a Poisson count", known.WORKSHOP, count, known.OUTPUT, [190]),
            ("a count in three clumps", known.QUARRY, "produced:stone", known.STONE, [90, 160]),
            ("a time that one run in eight never reaches", known.WORKSHOP, when, known.TIME, [90, 100]),
        ):
            yield Question(f"`estimate --truth {truth}`: {name}", partial(_tails, *case, truth))
        yield Question(f"`compare --truth {truth}`: a Poisson rate, 10% up", partial(_difference, truth))
    yield Question("`compare --minimise`: a newsvendor's six stocks", _choice)
    yield Question("`sensitivity`: price times units, plus a Poisson count", _indices)
    yield Question("`stress`: a Poisson server", _outage)


def coverage(question: Question, seeds: int, *, in_parallel: bool = True) -> dict[str, float]:
    run_each: Any = get_reusable_executor().map if in_parallel else map
    verdicts = list(run_each(question.judge, range(seeds)))
    return {label: sum(each[label] for each in verdicts) / seeds for label in verdicts[0]}


HEADER = "| question | intervals that cover |\n| --- | --- |"


def row(question: Question, shares: Mapping[str, float]) -> str:
    short = "" if min(shares.values()) >= LEAST_COVERAGE else " **falls short**"
    return f"| {question.name} | {', '.join(f'{label} {share:.1%}' for label, share in shares.items())}{short} |"


def saving_table() -> str:
    """Two separate estimates each get the tolerance over the root of two, which gives their difference the same."""
    faster = {"discrete": {str(1.1 * rate): 1 for rate in (1, 2, 3)}}
    cases = (
        (
            "push-uncertain, the last machine",
            "push-uncertain",
            "rate5",
            [{"integers": [1, 3]}, faster],
            "produced:P8",
            1,
        ),
        ("a Poisson server", known.WORKSHOP, "rate", [2, 2.2], "produced:a", 0.3),
    )
    rows = [
        "| the rate of | tolerance | runs of `compare` | runs of two estimates | ratio |",
        "| --- " * 5 + "|",
    ]
    for name, model, rate, values, metric, tolerance in cases:
        options = {"metrics": metric, "max_seconds": math.inf}
        pairs = [_runs(model, rate, values, tolerance, options | {"seed": seed}) for seed in range(_SAVING_SEEDS)]
        together, apart = (statistics.median(each) for each in zip(*pairs, strict=True))
        rows.append(f"| {name} | {tolerance} | {together:,} | {apart:,} | {apart / together:.1f} |")
    return "\n".join(rows)


def _runs(model: Any, rate: str, values: list[Any], tolerance: float, options: dict[str, Any]) -> tuple[int, int]:
    together = lleap.compare(model, vary={rate: values}, tolerance=tolerance, **options)
    apart = [lleap.estimate(model, set={rate: each}, tolerance=tolerance / 2**0.5, **options) for each in values]
    return len(values) * together.runs, sum(level.runs for each in apart for level in each.levels)


def main() -> None:
    asked = seeds_and_words(__doc__)
    print(HEADER)
    short = False
    for question in questions():
        if not asked.words or any(word in question.name for word in asked.words):
            shares = coverage(question, asked.seeds)
            print(row(question, shares), flush=True)
            short |= min(shares.values()) < LEAST_COVERAGE
    sys.exit(short)


if __name__ == "__main__":
    main()
