"""The ways to estimate the mean of push-uncertain.

Each imports its own tools, so that a cold start pays for no other's. Run as a script, this is one cold start: its
arguments are an `Entrant`, as JSON, and a seed.
"""

import json
import random
import statistics
import sys
import time
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

from push_parameters import RANGES, draw_points, plain_runs


class Answer(NamedTuple):
    value: float
    half_width: float
    samples: Sequence[float] = ()  # of plain Monte Carlo, which makes only some of the runs that it needs


class Entrant(NamedTuple):
    method: str
    half_width: float
    options: dict[str, Any]

    @property
    def projected(self) -> bool:
        return "runs" in self.options

    def answer(self, seed: int) -> Answer:
        return _METHODS[self.method](self.half_width, seed, **self.options)

    def timed(self, seed: int) -> tuple[float, Answer]:
        """The seconds to reach the half-width, by the wall clock."""
        started = time.perf_counter()
        answer = self.answer(seed)
        seconds = time.perf_counter() - started
        return seconds * plain_runs(self.half_width) / len(answer.samples) if self.projected else seconds, answer


def plain_answer(samples: Sequence[float]) -> Answer:
    return Answer(statistics.fmean(samples), 1.96 * statistics.pstdev(samples) / len(samples) ** 0.5, samples)


def _textbook(_: float, seed: int, runs: int) -> Answer:
    import push_textbook

    return plain_answer([push_textbook.run(point) for point in draw_points(runs, seed)])


def _baseline(_: float, seed: int, runs: int) -> Answer:
    import push_simpy

    rng = random.Random(seed)
    return plain_answer([push_simpy.run(rng) for _ in range(runs)])


def _cimba(_: float, seed: int, runs: int) -> Answer:
    import numpy as np
    import push_cimba

    low, high = np.array(list(RANGES.values())).T
    points = np.random.default_rng(seed).integers(low, high + 1, (runs, len(RANGES)))
    return plain_answer(push_cimba.run_all(points).tolist())


def _cimba_with_sobol(half_width: float, seed: int, scrambles: int, length: int) -> Answer:
    import push_cimba
    import push_sobol

    return Answer(*push_sobol.estimate(push_cimba.run_all, push_sobol.Design(scrambles, length), half_width, seed))


def _lleap(half_width: float, seed: int, **options: Any) -> Answer:
    import lleap

    result = lleap.estimate("push-uncertain", tolerance=half_width, seed=seed, workers=1, **options)
    if result.status != "converged":
        raise SystemExit(f"push-uncertain with {options} was {result.status}.")
    mean = result.metrics["produced:P8"]
    return Answer(mean.value, mean.high - mean.value)


_METHODS: dict[str, Callable[..., Answer]] = {
    "textbook": _textbook,
    "baseline": _baseline,
    "cimba": _cimba,
    "cimba with Sobol": _cimba_with_sobol,
    "lleap": _lleap,
}

if __name__ == "__main__":
    Entrant(*json.loads(sys.argv[1])).answer(int(sys.argv[2]))
