"""What is known before any run of the jumps that a quantity can make."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from lleap.arrays import Flags, Floats
from lleap.mlmc.ratios import Ratios

SIGHTINGS = 5  # expected; then fewer than 1% of studies see none
_FULL_WEIGHT = 1.5  # expected sightings. Below that, the charge comes to twice what an event adds to the mean
_OUTLYING = 5  # standard deviations; smaller jumps are like those that runs show anyway
_TELLING = 0.05  # of the variance


@dataclass(frozen=True)
class Jumps:
    """Rare events, with their `chances` in a run and their `changes`, shaped (events, quantities).

    `steps` is the size of one plain step in each quantity, such as an order. A quantity `is_steady` if every source of
    chance was tried at its extremes, and none moved it. `is_unknown` says that the work ended before they were tried.
    """

    chances: Floats
    changes: Floats
    steps: Floats
    is_steady: Flags
    is_unknown: bool = False

    @classmethod
    def unforeseen(cls, steps: Floats) -> Self:
        """With no event known."""
        return cls(np.empty(0), np.empty((0, len(steps))), steps, np.zeros(len(steps), bool))

    def of_constants(self, means: Floats) -> Floats:
        """The jump to allow for in a quantity that has not varied: the larger of its size and a step, unless steady."""
        sizes = np.where(means == 0, self.steps, np.abs(means))
        return np.where(self.is_steady, np.minimum(sizes, self.steps), np.maximum(sizes, self.steps))

    def unseen(self, runs: int, means: Floats, spread: Floats, ratios: Ratios) -> Floats:
        """The jump in each quantity that so many runs may not have met."""
        sightings, sizes = runs * self.chances, self._sizes(means, ratios)
        is_unseen = sightings < SIGHTINGS
        sizes = np.where(sizes > _OUTLYING * spread, sizes, 0.0)[is_unseen]
        return np.asarray(np.minimum(sightings[is_unseen] / _FULL_WEIGHT @ sizes, sizes.max(axis=0, initial=0)))

    def runs_to_meet(self, means: Floats, variances: Floats, ratios: Ratios) -> float:
        """Those that would meet each event which adds much to a variance. An infinite variance is not asked about."""
        added = self.chances[:, None] * self._sizes(means, ratios) ** 2
        is_telling = (added > _TELLING * np.maximum(variances, added.sum(axis=0))).any(axis=1)
        return float(SIGHTINGS / self.chances[is_telling].min(initial=np.inf))

    def _sizes(self, means: Floats, ratios: Ratios) -> Floats:
        sizes = np.abs(self.changes)
        if ratios:
            sizes[:, ratios.targets] = np.abs(ratios.deviations(self.changes[:, ratios.inputs], means))
        return sizes
