"""The strongest rival: a DES fed with scrambled Sobol points, and its error taken from independent scrambles."""

import itertools
import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from push_parameters import RANGES
from scipy.special import stdtrit
from scipy.stats import qmc

Runner = Callable[[NDArray[np.int64]], NDArray[np.float64]]

_LOW, _HIGH = np.array(list(RANGES.values())).T


class Design(NamedTuple):
    scrambles: int
    length: int

    @property
    def runs(self) -> int:
        return self.scrambles * self.length


def run_design(runner: Runner, design: Design, rng: np.random.Generator) -> NDArray[np.float64]:
    """A row of results for each scramble."""
    shares = [qmc.Sobol(len(RANGES), seed=rng).random(design.length) for _ in range(design.scrambles)]
    points = _LOW + (np.concatenate(shares) * (_HIGH - _LOW + 1)).astype(np.int64)
    return runner(points).reshape(design)


def student_half_width(sd: float, count: int) -> float:
    return float(stdtrit(count - 1, 0.975)) * sd / math.sqrt(count)


def cheapest_design(pilot: NDArray[np.float64], half_width: float) -> Design:
    """The fewest runs that should reach the half-width. The start of a scramble is itself a shorter scramble."""
    designs = []
    for length in (2**power for power in range(pilot.shape[1].bit_length())):
        sd = pilot[:, :length].mean(axis=1).std(ddof=1)
        scrambles = next(count for count in itertools.count(2) if student_half_width(sd, count) <= half_width)
        designs.append(Design(scrambles, length))
    return min(designs, key=lambda design: design.runs)


def estimate(runner: Runner, design: Design, half_width: float, seed: int) -> tuple[float, float]:
    """The mean and its half-width. Where the design falls short, scrambles are added one by one."""
    rng = np.random.default_rng(seed)
    means = run_design(runner, design, rng).mean(axis=1)
    while (reached := student_half_width(means.std(ddof=1), len(means))) > half_width:
        means = np.append(means, run_design(runner, Design(1, design.length), rng).mean())
    return float(means.mean()), reached
