"""Puts `stress` and `sensitivity` on the leap for models too small to need it, and makes that leap wrong."""

from lleap.execution import single_bucket
from lleap.leap.engine import Leap


def printed(result):
    return " ".join(" ".join(result._view.lines(result)).split())


def use_the_leap(monkeypatch, distortion=lambda values: values):
    monkeypatch.setattr(single_bucket, "_CHEAP_STUDY", 0)
    monkeypatch.setattr(single_bucket, "_LEAST_GAIN", 0)
    run = Leap._run
    monkeypatch.setattr(Leap, "_run", lambda *given: (leaps := run(*given))._replace(values=distortion(leaps.values)))


def leave_out_the_correction(monkeypatch):
    monkeypatch.setattr(single_bucket.ChosenBucket, "levels", property(lambda chosen: [(chosen.bucket,)]))


def count_the_des_at(monkeypatch, seconds):
    """Only the counted cost of a run changes."""
    monkeypatch.setattr(single_bucket.Engines, "truth_cost", lambda _: seconds)
