"""What one process's outage changes at each length that a search tries."""

import numpy as np

from lleap.studies.stress.trials import Down, OutageTrial, OutageTrials, TrialMeans


class LengthTrials:
    """Starts from the `first` trial, and makes `runs` at each new length.

    The DES corrects only some lengths. The others borrow from those, which is enough to steer the search.
    """

    def __init__(self, trials: OutageTrials, first: OutageTrial, runs: int) -> None:
        assert first.down is not None
        self._trials, self._process, self._runs = trials, first.down.process, runs
        self.tried = {first.down.length: first}

    def is_corrected(self, length: float) -> bool:
        return len(self.tried[length].levels) > 1

    def correct(self, length: float, runs: int) -> OutageTrial:
        self.tried[length] = self._trials.corrected(self.tried[length], runs)
        return self.tried[length]

    def grow(self, length: float) -> bool:
        """Double the runs of a length that was only glanced at. False if it has all of its runs."""
        if is_short := self.tried[length].levels[0].runs < self._runs:
            self._trials.double(self.tried[length], 0)
        return is_short

    def change(self, length: float, runs: int | None = None) -> TrialMeans:
        """A borrowed correction is interpolated, from none at no outage, and has the error of the nearest."""
        if length not in self.tried:
            self.tried[length] = self._trials.begin(Down(self._process, length), runs or self._runs)
        levels = self.tried[length].levels
        corrections = {each: self.tried[each].levels[1] for each in sorted(self.tried) if self.is_corrected(each)}
        if self.is_corrected(length) or not corrections:
            return self._trials.found(levels)
        nearest = corrections[min(corrections, key=lambda each: abs(each - length))]
        changes = np.transpose([np.split(level.term.mean, 3)[2] for level in corrections.values()])
        shifts = np.array([np.interp(length, [0, *corrections], [0, *column]) for column in changes])
        normal = np.split(nearest.term.mean, 3)[0]
        means = levels[0].term.mean + np.concatenate([normal, normal + shifts, shifts])
        return self._trials.found([levels[0], nearest], means=means)
