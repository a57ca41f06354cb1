"""Splitting batches that are too few to keep every worker busy. This changes no result."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise

import numpy as np

from lleap.execution.runner import Sampled
from lleap.mlmc.problem import Job


def count_parts(batch: Job, most: int) -> int:
    return min(most, max(len(batch.blocks), len(batch.points)))


def cut(batch: Job, most: int) -> list[Job]:
    whole, count = batch.blocks if _by_blocks(batch) else batch.points, count_parts(batch, most)
    pieces = [whole[start:stop] for start, stop in pairwise(len(whole) * each // count for each in range(count + 1))]
    return [replace(batch, blocks=piece) if _by_blocks(batch) else replace(batch, points=piece) for piece in pieces]


def join(batch: Job, parts: Sequence[Sampled]) -> Sampled:
    if len(parts) == 1:
        return parts[0]
    values = np.concatenate([part.values for part in parts], axis=1 if _by_blocks(batch) else 2)
    return Sampled(values, sum(part.events for part in parts))


def _by_blocks(batch: Job) -> bool:
    return len(batch.blocks) >= len(batch.points)
