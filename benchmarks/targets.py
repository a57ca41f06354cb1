"""The targets for one core."""

import sys
import tempfile
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

import numpy as np
import vectors
from networks import chain, with_free_base_stocks
from push_parameters import plain_runs
from reading import a_load
from tables import Row
from timing import FEW_ROUNDS, Timer, a_run, an_estimate, baseline_run, fresh_process, ratio, wall_seconds

import lleap
from lleap.execution.context import Execution
from lleap.execution.runner import Runner, Task
from lleap.execution.study import Study
from lleap.mlmc.problem import Job
from lleap.model.settling import settle
from lleap.sampling.replications import Replications

# A child's peak starts from its parent's size, so a small process must stand between it and this large one.
_PRINT_PEAK = """
import resource, subprocess, sys
subprocess.run([sys.executable, *sys.argv[1:]], stdout=subprocess.DEVNULL, check=True)
print(resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss)
"""
_ONE_WORKER = "--seed", "1", "--workers", "1"
_PEAK_UNITS_IN_MB = 2**20 if sys.platform == "darwin" else 2**10


def example_rows() -> Iterator[Row]:
    yield from _push_rows()
    yield from _pull_rows()
    yield from _prepared_rows()


def real_rows(folder: Path) -> Iterator[Row]:
    for name, target in (("willems-21", 0.2), ("willems-38", 5)):
        measured = ratio(a_run(lleap.load(folder / f"{name}.yaml"), engine="leap", bucket=1), baseline_run)
        yield Row(f"{name}: a leap run at bucket 1, in baseline runs", measured, "at most", target)
    yield Row("willems-38: seconds to read it", a_load(folder / "willems-38.yaml")(0), "at most", 2)
    seconds, _ = fresh_process("-m", "lleap", "stress", str(folder / "willems-21.yaml"), *_ONE_WORKER)
    yield Row("willems-21: seconds for the whole stress command", seconds, "at most", 120)
    seconds, _ = fresh_process("-m", "lleap", "plan", str(folder / "willems-21.yaml"), "--period", "7", *_ONE_WORKER)
    yield Row("willems-21: seconds for the whole plan command, by weeks", seconds, "at most", 120)
    command = _estimate_command(str(folder / "willems-38.yaml"), "--truth", "des", "--tolerance", "0.25%")
    seconds, peak = peak_of(*command)
    yield Row("willems-38: seconds for the whole estimate command", seconds, "at most", 60)
    yield Row("willems-38: its peak memory in MB", peak, "at most", 1_000)


def peak_of(*arguments: str) -> tuple[float, float]:
    """The seconds that Python takes with these arguments, and the peak of its largest process in MB."""
    seconds, peak = fresh_process("-c", _PRINT_PEAK, *arguments)
    return seconds, int(peak) / _PEAK_UNITS_IN_MB


def compile_rows() -> Iterator[Row]:
    for kernel, engine, most in (("sweeps", "leap", 30), ("exact engine", "exact", 45)):
        command = "-m", "lleap", "run", "bike-shop", "--engine", engine
        with tempfile.TemporaryDirectory() as cache:
            cold, warm = (fresh_process(*command, LLEAP_CACHE_DIR=cache)[0] for _ in range(2))
        yield Row(f"seconds of compiling on first use, for the {kernel}", cold - warm, "at most", most)
    with tempfile.TemporaryDirectory() as cache:
        share = float(fresh_process(vectors.__file__, LLEAP_CACHE_DIR=cache)[1])
    yield Row("share of the arithmetic in the sweeps' assembly that is in vector instructions", share, "at least", 0.5)


def _push_rows() -> Iterator[Row]:
    push = lleap.load("push-uncertain")
    measured = ratio(baseline_run, a_run(push, engine="leap", bucket=1))
    yield Row("push-uncertain: a leap run at bucket 1, times faster than a baseline run", measured, "at least", 2_000)
    for tolerance, truth, target in ((2, "des", 5_000), (0.5, "des", 40_000), (2, "extrapolate", 10_000)):
        measured = plain_runs(tolerance) * ratio(baseline_run, an_estimate(push, tolerance=tolerance, truth=truth))
        what = f"push-uncertain: --tolerance {tolerance} --truth {truth}, times faster than plain Monte Carlo"
        yield Row(what, measured, "at least", target)


def _pull_rows() -> Iterator[Row]:
    for name in ("pull-uncertain", "pull-poisson"):
        measured = ratio(an_estimate(lleap.load(name), tolerance=0.5, truth="des"), baseline_run, FEW_ROUNDS)
        yield Row(f"{name}: --tolerance 0.5 --truth des, in baseline runs", measured, "at most", 1_000)


def _prepared_rows() -> Iterator[Row]:
    model = with_free_base_stocks(chain(stages=200))
    values = dict(model.parameters)
    study = Execution(seed=1, workers=1).study(model)
    runner = Runner(replace(study, template=settle(model, free=values), free_values=values), "leap")

    def runs(spread: float) -> Timer:
        """One run at a time, each with every base stock moved by up to this share."""

        def timer(seed: int) -> float:
            generator = np.random.default_rng(seed)

            def draw(study: Study, job: Job) -> Replications:
                drawn = study.replications(job)
                drawn.parameters[:] *= 1 + spread * generator.uniform(-1, 1, len(values))
                return drawn

            tasks = [Task(Job((1.0,), 0, range(run, run + 1)), draw=draw) for run in range(50)]
            return wall_seconds(lambda: list(map(runner.run, tasks)))

        return timer

    yield Row(
        "200 base stocks: a run with new values, over one with the same", ratio(runs(0.2), runs(0)), "at most", 1.5
    )


def _estimate_command(*arguments: str) -> list[str]:
    return ["-m", "lleap", "estimate", *arguments, *_ONE_WORKER]
