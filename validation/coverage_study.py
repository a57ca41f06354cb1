"""Do the intervals keep their word? Each case is estimated with many seeds and set against its true mean.

    python validation/coverage_study.py [--seeds 400] [WORD ...]

With words, only the cases whose names hold one of them are run. Exits with 1 if a case falls short.
"""

import argparse
import math
import sys
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from known_answers import exact_answers
from loky import get_reusable_executor

import lleap

LEAST_COVERAGE = 0.92
MOST_UNRELIABLE = 0.1
SEEDS = 400


@dataclass(frozen=True)
class Case:
    name: str
    model: lleap.Model
    means: Mapping[str, float]
    options: Mapping[str, Any] = field(default_factory=dict)
    truths: Sequence[str] = ("des", "extrapolate")


@dataclass(frozen=True)
class Tally:
    """A study that says `unreliable` counts as covering, and one that ends any other way is taken at its word."""

    case: Case
    truth: str
    seeds: int
    covered: Mapping[str, int]
    unreliable: int
    des_runs: float

    @property
    def keeps_its_word(self) -> bool:
        covers = min(self.covered.values()) >= LEAST_COVERAGE * self.seeds
        return covers and self.unreliable <= MOST_UNRELIABLE * self.seeds


def _depot(**more: Any) -> lleap.Model:
    """Ten a day are ordered, and those of days 0 to 28 arrive by the horizon."""
    fields = {
        "horizon": 30,
        "parts": {"item": {"policy": "to_order"}},
        "processes": {"buy": {"outputs": {"item": 1}, "lead_time": 2}},
        "demands": {"sales": {"part": "item", "every": 1, "quantity": 10}},
        "metrics": ["delivered"],
    }
    return lleap.Model(**fields | more)


def rare_outage() -> Case:
    """An outage from day 3.5 to the end leaves 40 of the 290 units."""
    outage = {"fire": {"process": "buy", "start": 3.5, "duration": 100, "probability": 0.01}}
    return Case("a long outage in 1% of runs", _depot(disruptions=outage), {"delivered": 0.99 * 290 + 0.01 * 40})


def rare_hook() -> Case:
    """The hook holds every lot for good in one run in 200, which moves the mean by 1.45: the tolerance."""

    def held_at_customs(state: lleap.State) -> float:
        return 100 if state.parameters["luck"] < 1 / 200 else state.plain

    demands = {"sales": {"part": "item", "every": 1, "quantity": {"poisson": 10}}}
    model = _depot(parameters={"luck": {"uniform": [0, 1]}}, demands=demands)
    options = {"hooks": lleap.Hooks(lead_time={"buy": held_at_customs}), "tolerance": 1.45}
    return Case("a hook that changes 1 run in 200", model, {"delivered": 290 * 199 / 200}, options, ["des"])


def cases() -> Iterator[Case]:
    # The means of the paper's models come from long runs of an independent simulation, and are good to 0.03 and 0.2.
    for tolerance in (2, 0.5):
        yield Case("push-uncertain", lleap.load("push-uncertain"), {"produced:P8": 401.53}, {"tolerance": tolerance})
    yield Case("pull-poisson", lleap.load("pull-poisson"), {"time_to_deliver:P13:300": 394.5})
    # At 1% the DES alone would do for these, and the ladder would go untried.
    for example in ("rq-poisson", "lost-sales", "law-kelton"):
        means = {name: known.value for name, known in exact_answers()[example].items()}
        yield Case(example, lleap.load(example), means, {"tolerance": "0.4%"})
    yield rare_outage()
    yield rare_hook()


def _one_study(case: Case, truth: Any, seed: int) -> lleap.Estimate:
    # No limit on time, so that a busy machine gives the same table.
    return lleap.estimate(case.model, truth=truth, seed=seed, workers=1, max_seconds=math.inf, **case.options)


def tally(case: Case, truth: str, seeds: int, *, in_parallel: bool = True) -> Tally:
    run_each: Any = get_reusable_executor().map if in_parallel else map
    results = list(run_each(_one_study, [case] * seeds, [truth] * seeds, range(seeds)))
    covered = {
        name: sum(r.status == "unreliable" or r.metrics[name].low <= mean <= r.metrics[name].high for r in results)
        for name, mean in case.means.items()
    }
    unreliable = sum(result.status == "unreliable" for result in results)
    des_runs = sum(level.runs for result in results for level in result.levels if level.bucket is None) / seeds
    return Tally(case, truth, seeds, covered, unreliable, des_runs)


HEADER = (
    "| model | tolerance | truth | intervals that cover, by metric | unreliable | DES runs, on average |\n"
    "| --- | --- | --- | --- | --- | --- |"
)


def row(found: Tally) -> str:
    shares = ", ".join(f"{count / found.seeds:.1%}" for count in found.covered.values())
    cells = [found.case.name, found.case.options.get("tolerance", "1%"), found.truth]
    cells += [shares + ("" if found.keeps_its_word else " **falls short**"), found.unreliable, f"{found.des_runs:,.0f}"]
    return f"| {' | '.join(map(str, cells))} |"


def seeds_and_words(description: str) -> argparse.Namespace:
    """The command line of a study: how many seeds, and words that choose its rows."""
    parser = argparse.ArgumentParser(description=description, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("--seeds", type=int, default=SEEDS)
    parser.add_argument("words", nargs="*", metavar="WORD")
    return parser.parse_args()


def main() -> None:
    asked = seeds_and_words(__doc__)
    print(HEADER)
    short = False
    for case in cases():
        for truth in case.truths:
            if not asked.words or any(word in f"{case.name} {truth}" for word in asked.words):
                found = tally(case, truth, asked.seeds)
                print(row(found), flush=True)
                short |= not found.keeps_its_word
    sys.exit(short)


if __name__ == "__main__":
    main()
