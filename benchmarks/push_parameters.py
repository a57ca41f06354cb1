"""The push-uncertain example as its peers see it. Importing lleap here would slow their cold starts."""

import random
from collections.abc import Mapping

Point = Mapping[str, int]

HORIZON = 300
# Sums of cycles such as 1/3 miss the horizon by up to 1e-10, and no two true instants are closer than 1e-5.
LAST_INSTANT = HORIZON + 1e-9
SD = 132.5  # of produced:P8

# Most influential first, because the first dimensions of a Sobol sequence are the most even.
RANGES = {
    "rate5": (1, 3),
    "stock2": (300, 700),
    "lead5": (10, 50),
    "lead3": (10, 20),
    "lead1": (1, 2),
    "rate3": (4, 6),
    "rate1": (8, 12),
    "rate2": (8, 12),
    "rate4": (8, 12),
    "lead2": (1, 2),
    "lead4": (1, 2),
    "stock1": (800, 1200),
    "stock3": (800, 1200),
}
RAW_PARTS = (1, 2, 3)
PRODUCT = 8
# By the number of the process: the parts that it takes, and the part that it makes.
PROCESSES = {1: ((2,), 4), 2: ((3,), 5), 3: ((1, 4), 6), 4: ((5,), 7), 5: ((6, 7), 8)}


def draw_points(count: int, seed: int, ranges: Mapping[str, tuple[int, int]] = RANGES) -> list[Point]:
    rng = random.Random(seed)
    return [{name: rng.randint(*ends) for name, ends in ranges.items()} for _ in range(count)]


def plain_runs(half_width: float) -> float:
    """The runs that plain Monte Carlo needs for a 95% interval."""
    return (1.96 * SD / half_width) ** 2
