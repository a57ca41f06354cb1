"""Two classes of job, one twice as slow. Should they share six machines, or have three each that do double the work?

Mixing them makes each machine's times vary, so the separate systems make more with the same ten pallets.
"""

import lleap
from lleap.queueing import Station, closed_loop, closed_loop_of_classes

TIMES = {"quick": 0.75, "slow": 1.5}
SCV = 0.25


def simulated(times: dict[str, float], pallets: dict[str, int], machines: dict[str, list[str]]) -> lleap.Average:
    parts, processes = {"done": {}}, {}
    for kind, route in machines.items():
        for machine, following in zip(route, [*route[1:], route[0]], strict=True):
            parts[f"{kind} at {machine}"] = {"stock": pallets[kind] if machine == route[0] else 0}
            processes[f"{kind} on {machine}"] = {
                "inputs": {f"{kind} at {machine}": 1},
                "outputs": {f"{kind} at {following}": 1} | ({"done": 1} if machine == route[-1] else {}),
                "cycle_time": {"gamma": {"mean": times[kind], "sd": times[kind] * SCV**0.5}},
                "resource": machine,
            }
    resources = {machine: 1 for route in machines.values() for machine in route}
    model = lleap.Model(horizon=1000, parts=parts, processes=processes, resources=resources)
    return lleap.steady(model, metrics="produced:done", seed=1).metrics["produced:done"]


def common() -> tuple[float, lleap.Average]:
    loops = closed_loop_of_classes([[Station(time, SCV)] * 6 for time in TIMES.values()], [6, 4])
    found = simulated(TIMES, {"quick": 6, "slow": 4}, {kind: list("abcdef") for kind in TIMES})
    return sum(loop.throughput for loop in loops), found


def separate() -> tuple[float, lleap.Average]:
    doubled = {kind: 2 * time for kind, time in TIMES.items()}
    found = simulated(doubled, {"quick": 5, "slow": 5}, {"quick": list("abc"), "slow": list("def")})
    return sum(closed_loop([Station(time, SCV)] * 3, 5).throughput for time in doubled.values()), found


print("jobs a day   formula   simulated")
for name, system in (("common", common), ("separate", separate)):
    formula, found = system()
    print(f"{name:12} {formula:7.3f}   {found.low:.3f} to {found.high:.3f}")
