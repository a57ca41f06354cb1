"""Models of the shapes that `lleap.queueing` has formulas for. A time is a mean and an scv, and is gamma or fixed."""

from collections.abc import Sequence
from typing import Any

import lleap

Time = tuple[float, float]

_WINDOW = {"horizon": 2_200, "warmup": 200}


def drawn(mean: float, scv: float) -> Any:
    return {"gamma": {"mean": mean, "sd": mean * scv**0.5}} if scv else mean


def series(gap: Time, times: Sequence[Time], **process: Any) -> lleap.Model:
    """Queues in series, with every part made to order."""
    processes = {
        f"s{place}": {"inputs": {f"p{place - 1}": 1} if place else {}, "outputs": {f"p{place}": 1}}
        | {"cycle_time": drawn(*time), **process}
        for place, time in enumerate(times)
    }
    return lleap.Model(
        **_WINDOW,
        parts={f"p{place}": {"policy": "to_order"} for place in range(len(times))},
        processes=processes,
        demands={"orders": {"part": f"p{len(times) - 1}", "every": drawn(*gap)}},
        metrics=["mean_wait"],
    )


def job_shop(gap: Time, time: Time, servers: int = 1) -> lleap.Model:
    """Jobs split between two machines and merge at a third, which sends a fifth back. Each machine has one load."""

    def machine(queue: str, visits: float, onward: dict[str, float]) -> dict[str, Any]:
        outcomes = [{"probability": chance, "outputs": {part: 1}} for part, chance in onward.items()]
        return {"inputs": {queue: 1}, "cycle_time": drawn(time[0] / visits, time[1]), "outcomes": outcomes}

    halves = [{"probability": 0.5, "outputs": {part: 1}} for part in ("a", "b")]
    processes = {
        "arrive": {"cycle_time": drawn(*gap), "outcomes": halves},
        "first": machine("a", 0.75, {"c": 1}),
        "second": machine("b", 0.5, {"c": 1}),
        "third": machine("c", 1.25 / servers, {"done": 0.8, "a": 0.2}) | {"servers": servers},
    }
    parts = {"a": {"holding_cost": 1}, "b": {"holding_cost": 1}, "c": {"holding_cost": 1}, "done": {}}
    return lleap.Model(**_WINDOW, parts=parts, processes=processes, metrics=["cost_rate"])


def line(times: Sequence[Time], buffer: int) -> lleap.Model:
    parts = {f"p{place}": {"capacity": buffer + 1} for place in range(len(times) - 1)} | {"done": {}}
    names = list(parts)
    processes = {
        f"s{place}": {"inputs": {names[place - 1]: 1} if place else {}, "outputs": {names[place]: 1}}
        | {"cycle_time": drawn(*time)}
        for place, time in enumerate(times)
    }
    return lleap.Model(**_WINDOW, parts=parts, processes=processes, metrics=["produced:done"])


def loops(classes: Sequence[Sequence[Time]], pallets: Sequence[int]) -> lleap.Model:
    """Each class of pallet goes round all the stations."""
    parts, processes, size = {}, {}, len(classes[0])
    for kind, (times, count) in enumerate(zip(classes, pallets, strict=True)):
        for place, time in enumerate(times):
            parts[f"p{kind}.{place}"] = {"stock": 0 if place else count}
            processes[f"s{kind}.{place}"] = {
                "inputs": {f"p{kind}.{place}": 1},
                "outputs": {f"p{kind}.{(place + 1) % size}": 1},
                "cycle_time": drawn(*time),
                "resource": f"m{place}",
            }
    resources, metrics = {f"m{place}": 1 for place in range(size)}, [f"produced:p{n}.0" for n in range(len(classes))]
    return lleap.Model(**_WINDOW, parts=parts, processes=processes, resources=resources, metrics=metrics)


def kanban(rates: Sequence[float], cards: int, demand: float) -> lleap.Model:
    parts: dict[str, Any] = {"item": {"policy": "to_order"}}
    processes = {}
    for cell, rate in enumerate(rates):
        queue = f"queue{cell}" if cell else "card0"
        parts |= {f"card{cell}": {}, queue: {}, f"store{cell}": {"stock": cards}}
        processes[f"make{cell}"] = {"inputs": {queue: 1}, "outputs": {f"store{cell}": 1}, "rate": {"poisson": rate}}
        is_last = cell == len(rates) - 1
        processes[f"leave{cell}"] = {
            "inputs": {f"store{cell}": 1} | ({} if is_last else {f"card{cell + 1}": 1}),
            "outputs": {f"card{cell}": 1, "item" if is_last else f"queue{cell + 1}": 1},
        }
    demands = {"sales": {"part": "item", "rate": {"poisson": demand}}}
    return lleap.Model(**_WINDOW, parts=parts, processes=processes, demands=demands, metrics=["fill_rate"])


def products(demands: Sequence[float], targets: Sequence[int]) -> lleap.Model:
    """On one exponential machine with a rate of 1."""
    return lleap.Model(
        **_WINDOW,
        resources={"machine": 1},
        parts={f"p{n}": {"stock": target, "policy": {"base_stock": target}} for n, target in enumerate(targets)},
        processes={
            f"s{n}": {"outputs": {f"p{n}": 1}, "rate": {"poisson": 1}, "resource": "machine"}
            for n in range(len(targets))
        },
        demands={f"d{n}": {"part": f"p{n}", "rate": {"poisson": rate}} for n, rate in enumerate(demands)},
        metrics=["mean_backlog"],
    )
