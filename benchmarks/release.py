"""This code against release 0.1.0, which is installed beside it from the repository's history."""

import json
import os
import statistics
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from tables import Row
from timing import FEW_ROUNDS, Timer, fresh_process, ratio

import lleap

COMMIT = "4de2f33"
_ROOT = Path(__file__).parents[1]
_FACTORY = str(Path(__file__).with_name("factory.yaml"))
_QUEUE = str(Path(__file__).with_name("queue.yaml"))
_TOLERANCES = {
    "push-uncertain": "0.5%", "pull-poisson": "0.25%", "bike-shop": "0.5%", "lost-sales": "0.25%",
    "law-kelton": "0.25%", "ss-periodic": "0.1%", _FACTORY: "1%",
}  # fmt: skip
_SERVE = """
import functools, json, sys, lleap
load = functools.cache(lleap.load)
for line in sys.stdin:
    study, model, options = json.loads(line)
    result = getattr(lleap, study)(load(model), workers=1, **options)
    print(json.dumps([result.status, result.seconds]), flush=True)
"""


class Version:
    """One version of lleap, in a process that stays warm."""

    def __init__(self, folder: Path) -> None:
        self.environment = {"PYTHONPATH": str(folder)}
        options: dict[str, Any] = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
        self._process = subprocess.Popen([sys.executable, "-c", _SERVE], env=os.environ | self.environment, **options)

    def timer(self, study: str, model: str, **options: Any) -> Timer:
        """The seconds that the study reports, for a run if there are `runs`."""

        def seconds(seed: int) -> float:
            limit = {} if study == "simulate" else {"max_seconds": 900}
            print(json.dumps([study, model, options | limit | {"seed": seed}]), file=self._process.stdin, flush=True)
            status, taken = json.loads(self._process.stdout.readline())
            if status not in ("done", "converged"):
                raise SystemExit(f"{study} of {model} with {options} was {status}.")
            return taken / options.get("runs", 1)

        return seconds

    def close(self) -> None:
        self._process.communicate()


@contextmanager
def versions() -> Iterator[tuple[Version, Version]]:
    """The release, and this code with its kernels compiled."""
    with tempfile.TemporaryDirectory() as folder:
        archive = Path(folder, "lleap.tar.gz")
        subprocess.run(["git", "archive", "-o", archive, "--prefix", "lleap/", COMMIT], cwd=_ROOT, check=True)
        pip = [sys.executable, "-m", "pip", "install", "-q", "--no-deps", "--target", Path(folder, "release"), archive]
        subprocess.run(pip, check=True)
        lleap.simulate("push", engine="exact")
        both = Version(Path(folder, "release")), Version(Path(lleap.__file__).parents[1])
        try:
            yield both
        finally:
            for version in both:
                version.close()


def rows(real: Path | None) -> Iterator[Row]:
    with versions() as (old, new):
        yield from run_rows(old, new)
        yield from des_rows(old, new)
        yield from estimate_rows(old, new, real)
        measured = ratio(*(each.timer("steady", _QUEUE, tolerance="1%") for each in (old, new)), FEW_ROUNDS)
        yield Row("steady, 1% on the backlog of a queue at load 0.8: times faster", measured, "at least", 30)


def run_rows(old: Version, new: Version) -> Iterator[Row]:
    for model, runs in (("lost-sales", 400), ("kanban-cells", 80), (_FACTORY, 80)):
        steps = old.timer("simulate", model, engine="leap", bucket=lleap.load(model).horizon / 2**20, runs=runs)
        measured = ratio(steps, new.timer("simulate", model, engine="exact", runs=runs))
        yield Row(f"{Path(model).stem}: an exact run, times faster than one by its steps", measured, "at least", 2.5)


def des_rows(old: Version, new: Version) -> Iterator[Row]:
    models = "push-uncertain", "pull-poisson", "bike-shop", "lost-sales", "law-kelton", "ss-periodic", "kanban-cells"
    costs = [ratio(*(each.timer("simulate", model, runs=3) for each in (new, old)), FEW_ROUNDS) for model in models]
    yield Row(
        "a run on SimPy: time over the release's, the geometric mean of seven examples",
        statistics.geometric_mean(costs),
        "at most",
        3,
    )
    yield Row("the largest of those", max(costs), "at most", 3)


def estimate_rows(old: Version, new: Version, real: Path | None) -> Iterator[Row]:
    chains = {str(real / f"willems-{number}.yaml"): "0.25%" for number in (10, 21)} if real else {}
    gains = []
    for model, tolerance in (_TOLERANCES | chains).items():
        timers = (each.timer("estimate", model, tolerance=tolerance, truth="des") for each in (old, new))
        gains.append(ratio(*timers, FEW_ROUNDS))
        yield Row(f"{Path(model).stem}: --truth des to {tolerance}, times faster", gains[-1], "at least", 2)
    yield Row("the geometric mean of those", statistics.geometric_mean(gains), "at least", 5)
    if real:
        options = {"model": str(real / "willems-38.yaml"), "tolerance": "0.25%"}
        timers = old.timer("estimate", **options, truth="extrapolate"), new.timer("estimate", **options, truth="des")
        yield Row(
            "willems-38 to 0.25%: anchored, times faster than its extrapolation",
            ratio(*timers, FEW_ROUNDS),
            "at least",
            1,
        )


def first_start_rows() -> Iterator[Row]:
    """For two cores."""

    def first_start(version: Version) -> float:
        with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as cache:
            command = "-m", "lleap", "estimate", "push-uncertain", "--seed", "1"
            seconds, _ = fresh_process(*command, LLEAP_CACHE_DIR=cache, **version.environment)
            # This waits for any compiler that was left running, which would slow the next round.
            if version is new:
                fresh_process("-m", "lleap", "run", "push", "--engine", "exact", LLEAP_CACHE_DIR=cache)
        return seconds

    with versions() as (old, new):
        measured = ratio(lambda _: first_start(new), lambda _: first_start(old), FEW_ROUNDS)
    yield Row(
        "the README's command from an empty cache, on two cores: time over the release's", measured, "at most", 1.2
    )
