"""Puts `stress` and `sensitivity` on the leap for models too small to need it, and makes that leap wrong."""

import numpy as np

from lleap.execution import single_bucket
from lleap.leap.engine import Leap
from lleap.model.readout import Readings


def printed(result):
    return " ".join(" ".join(result._view.lines(result)).split())


def use_the_leap(monkeypatch, distortion=lambda values: values):
    monkeypatch.setattr(single_bucket, "_CHEAP_STUDY", 0)
    monkeypatch.setattr(single_bucket, "_LEAST_GAIN", 0)
    run = Leap._run

    def distorted(leap, *given):
        """The totals of a ratio follow its value."""
        values, unreached, totals = run(leap, *given)
        values, readout = distortion(values), leap._readout
        for place, below in zip(readout._ratios, readout._below, strict=True):
            for column in np.flatnonzero(readout._pooled == below)[:1]:
                totals[:, column - 1] = values[:, place] * totals[:, column]
        return Readings(values, unreached, totals)

    monkeypatch.setattr(Leap, "_run", distorted)


def leave_out_the_correction(monkeypatch):
    monkeypatch.setattr(single_bucket.ChosenBucket, "levels", property(lambda chosen: [(chosen.bucket,)]))


def count_the_des_at(monkeypatch, seconds):
    """Only the counted cost of a run changes."""
    monkeypatch.setattr(single_bucket.Engines, "truth_cost", lambda _: seconds)
