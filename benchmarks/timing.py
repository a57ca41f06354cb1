"""Timers, and the ratios between them. A machine's speed drifts, so only times taken together are compared."""

import os
import random
import statistics
import subprocess
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

import push_simpy

import lleap

Timer = Callable[[int], float]  # seconds, for a seed

ROUNDS = 7
FEW_ROUNDS = 3  # for work that takes many seconds
_BASELINE_RUNS = 40
_LEAST_LEAP_RUNS = 30  # in a batch, as the leap begins with three runs that count its work
_LEAST_SECONDS = 0.2  # of a batch of runs, so that its fixed costs do not count
_MOST_SECONDS = 300


def ratio(over: Timer, under: Timer, rounds: int = ROUNDS) -> float:
    """The median over rounds. Each has its own seed and times both sides."""
    return statistics.median(over(seed) / under(seed) for seed in range(1, rounds + 1))


def baseline_run(seed: int) -> float:
    rng = random.Random(seed)
    return wall_seconds(lambda: [push_simpy.run(rng) for _ in range(_BASELINE_RUNS)]) / _BASELINE_RUNS


def a_run(model: lleap.Model, **options: Any) -> Timer:
    """One run's share of a batch, draws included. The batch is sized here, so it suits any engine and machine."""

    def batch(runs: int, seed: int) -> float:
        return lleap.simulate(model, runs=runs, seed=seed, workers=1, **options).seconds

    runs = _LEAST_LEAP_RUNS if options.get("engine") == "leap" else 1
    while (seconds := batch(runs, 0)) < _LEAST_SECONDS:
        runs = int(runs * min(1.5 * _LEAST_SECONDS / seconds, 30)) + 1
    return lambda seed: batch(runs, seed) / runs


def an_estimate(model: lleap.Model, **options: Any) -> Timer:
    return lambda seed: converged(model, seed=seed, **options).seconds


def converged(model: lleap.Model, *, workers: int = 1, **options: Any) -> lleap.Estimate:
    """An estimate that gave up early must not pass for a fast one."""
    result = lleap.estimate(model, workers=workers, max_seconds=_MOST_SECONDS, **options)
    if result.status != "converged":
        raise SystemExit(f"{model.name} with {options} was {result.status}.")
    return result


def wall_seconds(work: Callable[[], object]) -> float:
    started = time.perf_counter()
    work()
    return time.perf_counter() - started


def fresh_process(*arguments: str, **environment: str) -> tuple[float, str]:
    """The seconds that Python takes with these arguments, from start to exit, and what it printed."""
    started = time.perf_counter()
    ended = subprocess.run([sys.executable, *arguments], env=os.environ | environment, capture_output=True, text=True)
    if ended.returncode:
        raise SystemExit(f"python {' '.join(arguments)} exited with {ended.returncode}:\n{ended.stderr}")
    return time.perf_counter() - started, ended.stdout


@contextmanager
def confined_to(cores: int) -> Iterator[None]:
    """Threads and processes started in here inherit the limit. Only Linux has it; elsewhere `workers` must do."""
    if not hasattr(os, "sched_setaffinity"):
        yield
        return
    allowed = os.sched_getaffinity(0)
    os.sched_setaffinity(0, sorted(allowed)[:cores])
    try:
        yield
    finally:
        os.sched_setaffinity(0, allowed)
