"""Speed on one core, as ratios within one run. Run it on an idle machine.

    python benchmarks/speed.py [--real FOLDER]

FOLDER holds willems-21.yaml and willems-38.yaml, which are not shipped. Exits with 1 if a target is missed.
"""

import argparse
import os
import resource
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any, NamedTuple

from push_simpy import seconds_per_run

import lleap

PUSH_SD = 132.5
ROUNDS = 7


class Row(NamedTuple):
    what: str
    measured: float
    target: float
    at_least: bool = True

    @property
    def met(self) -> bool:
        return self.measured >= self.target if self.at_least else self.measured <= self.target


def ratio(slow: Callable[[int], float], fast: Callable[[int], float]) -> float:
    """The median over rounds. Each has its own seed and times both sides, so that drift in the machine cancels."""
    return statistics.median(slow(seed) / fast(seed) for seed in range(1, ROUNDS + 1))


def a_run(model: lleap.Model, runs: int, **options: Any) -> Callable[[int], float]:
    return lambda seed: lleap.simulate(model, runs=runs, seed=seed, workers=1, **options).seconds / runs


def an_estimate(model: lleap.Model, **options: Any) -> Callable[[int], float]:
    def seconds(seed: int) -> float:
        result = lleap.estimate(model, seed=seed, workers=1, **options)
        if result.status != "converged":
            raise SystemExit(f"{model.name} with {options} was {result.status}.")
        return result.seconds

    return seconds


def baseline(_: int) -> float:
    return seconds_per_run(40)


def plain_monte_carlo(half_width: float) -> Callable[[int], float]:
    return lambda seed: baseline(seed) * (1.96 * PUSH_SD / half_width) ** 2


def push_rows() -> Iterator[Row]:
    push = lleap.load("push-uncertain")
    yield Row("a DES run, in baseline runs", ratio(a_run(push, 40), baseline), 3, at_least=False)
    leap = a_run(push, 20_000, engine="leap", bucket=1)
    yield Row("a leap run at bucket 1, times faster than the baseline", ratio(baseline, leap), 500)
    for tolerance, truth, target in ((2, "des", 150), (0.5, "des", 1_500), (2, "extrapolate", 3_000)):
        measured = ratio(plain_monte_carlo(tolerance), an_estimate(push, tolerance=tolerance, truth=truth))
        yield Row(f"--tolerance {tolerance} --truth {truth}, times faster than plain Monte Carlo", measured, target)


def feedback_rows() -> Iterator[Row]:
    model = lleap.load("lost-sales")
    measured = ratio(a_run(model, 10), a_run(model, 400, engine="leap", bucket=1 / 256))
    yield Row("lost-sales: a leap run by steps, times faster than a DES run", measured, 10)
    for name in ("lost-sales", "rq-poisson"):
        model = lleap.load(name)
        measured = ratio(an_estimate(model, tolerance="5%"), an_estimate(model, tolerance="5%", method="mc"))
        yield Row(f"{name} at 5%, where 16 DES runs will do: the time over that of --method mc", measured, 1.5, False)


def real_rows(folder: Path) -> Iterator[Row]:
    chain = lleap.load(folder / "willems-21.yaml")
    measured = ratio(a_run(chain, 2), a_run(chain, 400, engine="leap", bucket=1))
    yield Row("willems-21: a leap run at bucket 1, times faster than a DES run", measured, 300)
    seconds = command("estimate", str(folder / "willems-38.yaml"), "--truth", "extrapolate")
    yield Row("willems-38: seconds for the whole estimate command", seconds, 60, at_least=False)
    megabytes = resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10)
    yield Row("willems-38: its peak memory in MB", megabytes, 1_000, at_least=False)


def compile_rows() -> Iterator[Row]:
    for way, example in (("sweeps", "bike-shop"), ("steps", "lost-sales")):
        with tempfile.TemporaryDirectory() as folder:
            cold, warm = (command("estimate", example, LLEAP_CACHE_DIR=folder) for _ in range(2))
        yield Row(f"seconds of compiling on first use, for {way}", cold - warm, 30, at_least=False)


def command(*arguments: str, **environment: str) -> float:
    """The seconds that it takes to converge, from start to exit."""
    started = time.perf_counter()
    words = [sys.executable, "-m", "lleap", *arguments, "--seed", "1", "--workers", "1"]
    subprocess.run(words, env=os.environ | environment, capture_output=True, check=True)
    return time.perf_counter() - started


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("--real", type=Path, metavar="FOLDER")
    real = parser.parse_args().real
    print(f"A baseline run takes {seconds_per_run() * 1e3:.1f} ms.\n")
    print("| what | measured | target |\n| --- | --- | --- |")
    missed = False
    for rows in (push_rows(), feedback_rows(), real_rows(real) if real else (), compile_rows()):
        for row in rows:
            target = f"{'at least' if row.at_least else 'at most'} {row.target:,}{'' if row.met else ': MISSED'}"
            print(f"| {row.what} | {float(f'{row.measured:.3g}'):,g} | {target} |", flush=True)
            missed |= not row.met
    sys.exit(missed)


if __name__ == "__main__":
    main()
