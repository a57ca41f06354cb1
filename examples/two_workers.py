"""Two workers share four tasks. Should each have fixed tasks, or the first decide after each task whether to go on?

Deciding makes more, and so needs a smaller buffer for the same output.
"""

import random
import statistics

import simpy

from lleap.queueing import two_worker_line

TASKS = (1, 1, 1, 1)
SPEEDS = (1.5, 1)
RUNS, DAYS = 16, 5_000


def one_run(choose, seed: int) -> float:
    """A model file has no such decisions, so this is plain SimPy."""
    env, luck, ahead, finished = simpy.Environment(), random.Random(seed), [], []
    jobs, progress = simpy.Store(env), [env.event()]

    def first():
        done = 0
        while True:
            yield env.timeout(luck.expovariate(SPEEDS[0] / TASKS[done]))
            done += 1
            while (choice := choose(done, tuple(ahead))) == "wait":
                yield progress[0]
            if choice == "hand over":
                ahead.append(done)
                jobs.put(done)
                done = 0

    def second():
        while True:
            for task in TASKS[(yield jobs.get()) :]:
                yield env.timeout(luck.expovariate(SPEEDS[1] / task))
                ahead[0] += 1
                if ahead[0] == len(TASKS):
                    finished.append(ahead.pop(0))
                progress.pop().succeed()
                progress.append(env.event())

    env.process(first())
    env.process(second())
    env.run(DAYS)
    return len(finished) / DAYS


def show(name: str, formula: float, choose) -> None:
    runs = [one_run(choose, seed) for seed in range(RUNS)]
    mean, reach = statistics.fmean(runs), 2.13 * statistics.stdev(runs) / RUNS**0.5
    print(f"{name:20} {formula:8.3f}   {mean - reach:.3f} to {mean + reach:.3f}")


def compare(buffer: int) -> None:
    best = two_worker_line(TASKS, SPEEDS, buffer)

    def fixed(done: int, ahead: tuple[int, ...]) -> str:
        return "go on" if done < best.fixed_tasks else "wait" if len(ahead) > buffer else "hand over"

    show(f"buffer {buffer}, fixed", best.fixed_throughput, fixed)
    show(f"buffer {buffer}, deciding", best.throughput, lambda *moment: best.policy[moment])


print("jobs a day            formula   simulated")
compare(0)
compare(2)
