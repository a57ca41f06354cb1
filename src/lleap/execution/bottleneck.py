"""Each process's time shares, and the bottleneck, from observed DES runs."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from lleap.analysis.loads import Flows, Loads
from lleap.model.graphs import outward_from
from lleap.model.model import Model
from lleap.model.replication import STATES, Replication, Shares
from lleap.model.structure import pulls


@dataclass(frozen=True, kw_only=True)
class TimeShares:
    """Where one process's time went. The seven shares add up to 1.

    `no_server` is the time in which it was ready, but others held its resource. In `below_min_lot` it had orders,
    but too few to start. `starved_of` splits `starved` by part, the largest first.
    """

    busy: float
    starved: float
    blocked: float
    down: float
    no_orders: float
    no_server: float
    below_min_lot: float = 0.0
    starved_of: Mapping[str, float]


class Diagnosis(NamedTuple):
    """Time shares and the bottleneck. With no `runs` there are no shares, and mean loads decide the bottleneck."""

    runs: int
    processes: Mapping[str, TimeShares]
    bottleneck: str | None


def diagnose(model: Model, runs: Iterable[Replication]) -> Diagnosis:
    observations = [run.observation for run in runs if run.observation and run.observation.shares]
    if not observations:
        limited = not all(process.unlimited for process in model.processes.values())
        return Diagnosis(0, {}, Loads(Flows(model)).bottleneck if limited else None)
    processes = {name: _mean_shares([each.shares[name] for each in observations]) for name in model.processes}
    useful = _useful_shares(model, _mean_by_key([each.piled for each in observations]))
    strains = {name: _strain(users, processes, useful) for name, users in capacities(model).items()}
    return Diagnosis(len(observations), processes, _highest(strains))


def capacities(model: Model) -> dict[str, list[str]]:
    """Each resource, and each process with servers of its own, with the processes that use it."""
    users: dict[str, list[str]] = {}
    for name, process in model.processes.items():
        if not process.unlimited:
            users.setdefault(process.resource or name, []).append(name)
    return users


def shortages(processes: Iterable[TimeShares]) -> dict[str, float]:
    """For each part, the largest first, the sum of the shares in which processes were starved of it."""
    return _largest_first(_sum_by_key(shares.starved_of for shares in processes))


def _mean_shares(runs: Sequence[Shares]) -> TimeShares:
    states = {state: sum(run.states[state] for run in runs) / len(runs) for state in STATES}
    return TimeShares(**states, starved_of=_largest_first(_mean_by_key([run.starved_of for run in runs])))


def _strain(users: Sequence[str], processes: Mapping[str, TimeShares], useful: Mapping[str, float]) -> float:
    """The share of its up time that a capacity spends on work that is of use."""
    up = 1 - min(processes[name].down for name in users)
    return sum(processes[name].busy * useful[name] for name in users) / up if up > 0 else 0.0


def _useful_shares(model: Model, piled: Mapping[str, float]) -> dict[str, float]:
    """The share of each process's output that does not pile up before another process, near or far downstream.

    A fast process that pushes is always busy, and would otherwise pass for the bottleneck.
    """
    takers: dict[str, list[str]] = {part: [] for part in model.parts}
    for name, process in model.processes.items():
        for part in process.inputs:
            takers[part].append(name)
    pushed = {name: () if pulls(model, each) else each.expected_outputs for name, each in model.processes.items()}
    downstream = {name: [taker for part in parts for taker in takers[part]] for name, parts in pushed.items()}
    useful = dict.fromkeys(model.processes, 1.0)
    for name in reversed(outward_from(model.processes, downstream)):
        passed_on = [
            (1 - piled.get(part, 0)) * max(useful[taker] for taker in takers[part])
            for part in pushed[name]
            if takers[part]
        ]
        useful[name] = max(passed_on, default=1.0)
    return useful


def _highest(sizes: Mapping[str, float]) -> str | None:
    return next((name for name, size in _largest_first(sizes).items() if size > 0), None)


def _largest_first(sizes: Mapping[str, float]) -> dict[str, float]:
    return dict(sorted(sizes.items(), key=lambda entry: -entry[1]))


def _sum_by_key(tables: Iterable[Mapping[str, float]]) -> dict[str, float]:
    sums: defaultdict[str, float] = defaultdict(float)
    for table in tables:
        for key, size in table.items():
            sums[key] += size
    return sums


def _mean_by_key(tables: Sequence[Mapping[str, float]]) -> dict[str, float]:
    return {key: total / len(tables) for key, total in _sum_by_key(tables).items()}
