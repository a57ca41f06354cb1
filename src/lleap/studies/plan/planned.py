"""A plan as an ordinary model: schedules in place of policies."""

from collections.abc import Mapping
from typing import Any

from lleap.model.fields import values_in
from lleap.model.frozen import unchecked_copy
from lleap.model.laws import mentions
from lleap.model.model import Model
from lleap.model.network import Process
from lleap.model.reading import FrozenMap
from lleap.studies.plan.problem import Problem
from lleap.studies.plan.rounding import Runs
from lleap.studies.plan.terms import Terms


def planned_model(written: Model, problem: Problem, terms: Mapping[str, Terms], runs: Runs) -> Model:
    """The model with the plan's schedules. Its pieces are checked already, so it is not validated."""
    processes, orders = dict(written.processes), dict[str, dict[int, float]]()
    for name, own in runs.items():
        times = {place: problem.periods.time(place, terms[name].offset) for place, count in enumerate(own) if count}
        schedule = FrozenMap((time, float(own[place])) for place, time in times.items())
        processes[name] = unchecked_copy(processes[name], {"schedule": schedule, "mode": None})
        for part in problem.recipes[name].order_costs:
            orders.setdefault(part, {}).update(times)
    for part, times in orders.items():
        policy, name = written.parts[part].policy, f"order {part}"
        assert policy is not None
        while name in processes:
            name += " again"
        processes[name] = Process(cost=policy.order_cost, schedule=dict.fromkeys(sorted(times.values()), 1.0))
    parts = {name: unchecked_copy(part, {"policy": None}) for name, part in written.parts.items()}
    fields: dict[str, Any] = {"parts": FrozenMap(parts), "processes": FrozenMap(processes)}
    return unchecked_copy(written, fields | {"name": f"{written.name}, as planned" if written.name else "Plan"})


def finished_model(planned: Model) -> Model:
    """Checked, and without the parameters that only its policies used."""
    while True:
        used = {name for _, value, _ in values_in(planned) for name in mentions(value)}
        if used.issuperset(planned.parameters):
            return Model(**dict(planned))
        kept = FrozenMap((name, value) for name, value in planned.parameters.items() if name in used)
        planned = unchecked_copy(planned, {"parameters": kept})
