"""Do studies keep their word on awkward models? Each is asked with many seeds, and set against its exact answer.

    python validation/hostile_study.py [--seeds 400] [WORD ...]

With words, only the cases whose names hold one of them are run. Exits with 1 if a case falls short.
"""

import sys
from typing import Any, NamedTuple

from coverage_study import LEAST_COVERAGE, MOST_UNRELIABLE, seeds_and_words
from hostile_cases import Case, cases
from loky import get_reusable_executor

import lleap

MOST_RULED_OUT = 0.05
HEADER = (
    "| case | study | exact | cover | unreliable | best ruled out | half-width |\n"
    "| --- | --- | --- | --- | --- | --- | --- |"
)


class Findings(NamedTuple):
    """Of one study, or the means over many. A study that says `unreliable` counts as covering."""

    covers: float
    unreliable: float
    ruled_out: float
    half_width: float

    @property
    def keeps_its_word(self) -> bool:
        return self.covers >= LEAST_COVERAGE and self.unreliable <= MOST_UNRELIABLE and self.ruled_out <= MOST_RULED_OUT


def ask(case: Case, seed: int) -> Findings:
    result = getattr(lleap, case.study)(*case.models, seed=seed, workers=1, **case.options)
    if case.study == "stress":
        figure = result.outages[0].longest
    else:
        figure = next(iter((result.differences if case.best else result.metrics).values()))
    is_unreliable = result.status == "unreliable"
    covers = is_unreliable or figure.low - 1e-9 <= case.right <= figure.high + 1e-9
    is_ruled_out = case.best is not None and case.best not in (result.best, *result.contenders)
    return Findings(covers, is_unreliable, is_ruled_out, (figure.high - figure.low) / 2)


def tally(case: Case, seeds: int, *, in_parallel: bool = True) -> Findings:
    run_each: Any = get_reusable_executor().map if in_parallel else map
    return Findings(*(sum(column) / seeds for column in zip(*run_each(ask, [case] * seeds, range(seeds)), strict=True)))


def row(case: Case, found: Findings) -> str:
    cells = [case.name, case.options.get("truth", case.study), f"{case.right:.5g}"]
    cells += [f"{found.covers:.1%}" + ("" if found.keeps_its_word else " **falls short**"), f"{found.unreliable:.0%}"]
    cells += [f"{found.ruled_out:.1%}" if case.best else "", f"{found.half_width:.2g}"]
    return f"| {' | '.join(cells)} |"


def main() -> None:
    asked = seeds_and_words(__doc__)
    print(HEADER)
    short = False
    for case in cases():
        if not asked.words or any(word in case.name for word in asked.words):
            found = tally(case, asked.seeds)
            print(row(case, found), flush=True)
            short |= not found.keeps_its_word
    sys.exit(short)


if __name__ == "__main__":
    main()
