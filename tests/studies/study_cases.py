"""Small studies whose means are known, and ways to stop and compare them."""

import math
from contextlib import contextmanager

import pytest

import lleap
from lleap.execution import engines, goals
from lleap.execution.checkpoint import Checkpoint
from lleap.execution.stopping import Stopwatch
from lleap.execution.workers.processes import Processes

LINE_FIELDS = {
    "horizon": 20,
    "parameters": {"lead": {"integers": [2, 6]}, "rate": 2},
    "parts": {"a": {}},
    "processes": {"make": {"outputs": {"a": 1}, "rate": "$rate", "lead_time": "$lead"}},
    "metrics": ["mean_stock:a"],
}
LINE = lleap.Model(**LINE_FIELDS)
# Unit k arrives at k / 2 + lead, and is held until 20.
LINE_MEAN = sum((20 - lead) * (19.5 - lead) / 20 for lead in range(2, 7)) / 5


def make_the_des_costly(monkeypatch):
    """Models small enough for a test would otherwise not be worth a leap, nor take many batches."""
    monkeypatch.setattr(engines, "_DES_SETUP", 1e-2)
    monkeypatch.setattr(engines, "_EXACT_SETUP", 1e-2)
    monkeypatch.setattr(engines, "_WORTH_PROCESSES", math.inf)
    monkeypatch.setattr(goals, "RUNS_FOR_UNNAMED_RISKS", 40)


def wait_for_helpers(monkeypatch):
    """A test's study would otherwise be over before its helper processes had started."""
    start = Processes._start

    def start_and_wait(processes, parcel):
        start(processes, parcel)
        processes._greeting.result()

    monkeypatch.setattr(engines, "_WORTH_PROCESSES", 0)
    monkeypatch.setattr(Processes, "_start", start_and_wait)


def answer(result):
    return result.to_dict() | {"seconds": None, "resumed": None}


class KilledError(Exception):
    pass


@contextmanager
def stopping_after(batches, *, killed=False):
    """Time runs out after so many batches of a study with a checkpoint, or it is `killed` with no last word."""
    made = []

    def after_batch(checkpoint):
        checkpoint.save()
        made.append(1)
        if killed and len(made) >= batches:
            raise KilledError

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(Checkpoint, "after_batch", after_batch)
        patch.setattr(Stopwatch, "should_stop", lambda _: len(made) >= batches)
        yield made
