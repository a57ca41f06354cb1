"""Every job has a common task, and some an unusual one too, which is as much work in all. Two servers do them.

Should each server do whole jobs, or one the common tasks and the other the unusual? Rare tasks are best kept apart.
"""

import lleap
from lleap.queueing import Station, open_network

COMMON = 0.6  # for a job a day, which is also each server's load


def simulated(processes: dict[str, dict], rates: dict[str, float]) -> lleap.Average:
    model = lleap.Model(
        horizon=1000,
        resources={"one": 1, "other": 1},
        parts={part: {"policy": "to_order"} for part in processes},
        processes={part: {"outputs": {part: 1}, **process} for part, process in processes.items()},
        demands={part: {"part": part, "rate": {"poisson": rate}} for part, rate in rates.items()},
    )
    return lleap.steady(model, metrics="mean_backlog", tolerance="5%", seed=1).metrics["mean_backlog"]


def together(share: float) -> tuple[float, lleap.Average]:
    whole_job = Station(2 * COMMON, scv=(1 + (2 - share) / share) / 4)
    queues = open_network([0.5, 0.5], [whole_job, whole_job], routing=[[0, 0], [0, 0]])
    processes, rates = {}, {}
    for server in ("one", "other"):
        plain = {"resource": server, "cycle_time": {"exponential": COMMON}}
        processes |= {server: plain, f"{server}, unusual": plain | {"setup_time": {"exponential": COMMON / share}}}
        rates |= {server: (1 - share) / 2, f"{server}, unusual": share / 2}
    return sum(queue.jobs for queue in queues), simulated(processes, rates)


def apart(share: float) -> tuple[float, lleap.Average]:
    queues = open_network([1, 0], [Station(COMMON), Station(COMMON / share)], routing=[[0, share], [0, 0]])
    plain = {"resource": "one", "cycle_time": {"exponential": COMMON}}
    unusual = {"inputs": {"begun": 1}, "resource": "other", "cycle_time": {"exponential": COMMON / share}}
    found = simulated({"plain": plain, "begun": plain, "unusual": unusual}, {"plain": 1 - share, "unusual": share})
    return sum(queue.jobs for queue in queues), found


print("jobs in the system      formula   simulated")
for share in (0.15, 0.9):
    for name, system in (("together", together), ("apart", apart)):
        formula, found = system(share)
        print(f"{f'{share:.0%} unusual, {name}':22} {formula:8.2f}   {found.low:.2f} to {found.high:.2f}")
