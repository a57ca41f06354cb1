"""A job has two tasks. Should two machines each do one task of every job, or both tasks of half the jobs?

The flow line wins where the times vary little, and the parallel machines where they vary much.
"""

import lleap
from lleap.queueing import Station, open_network

TASK = 0.75  # for a job a day, which is also each machine's load
MADE = {"policy": "to_order"}


def gamma(station: Station) -> dict[str, object]:
    return {"gamma": {"mean": station.mean, "sd": station.mean * station.scv**0.5}}


def simulated(processes: dict[str, object], rates: dict[str, float]) -> lleap.Average:
    demands = {part: {"part": part, "rate": {"poisson": rate}} for part, rate in rates.items()}
    model = lleap.Model(horizon=1000, parts={"a": MADE, "b": MADE}, processes=processes, demands=demands)
    return lleap.steady(model, metrics="mean_backlog", tolerance="5%", seed=1).metrics["mean_backlog"]


def flow_line(scv: float) -> tuple[float, lleap.Average]:
    task = Station(TASK, scv)
    processes = {
        "first": {"outputs": {"a": 1}, "cycle_time": gamma(task)},
        "second": {"inputs": {"a": 1}, "outputs": {"b": 1}, "cycle_time": gamma(task)},
    }
    return sum(queue.jobs for queue in open_network([1, 0], [task, task])), simulated(processes, {"b": 1})


def parallel(scv: float) -> tuple[float, lleap.Average]:
    both = Station(2 * TASK, scv / 2)
    queues = open_network([0.5, 0.5], [both, both], routing=[[0, 0], [0, 0]])
    processes = {part: {"outputs": {part: 1}, "cycle_time": gamma(both)} for part in "ab"}
    return sum(queue.jobs for queue in queues), simulated(processes, {"a": 0.5, "b": 0.5})


print("jobs in the system    formula   simulated")
for scv in (0.1, 1):
    for name, system in (("flow line", flow_line), ("parallel", parallel)):
        formula, found = system(scv)
        print(f"{f'scv {scv}, {name}':20} {formula:8.2f}   {found.low:.2f} to {found.high:.2f}")
