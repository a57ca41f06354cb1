"""What all replications of a model share."""

from collections.abc import Iterator

from lleap.des.exact import Numbers, Scale, any_continuous, numbers_in
from lleap.des.machine import is_machine
from lleap.model.network import Model, Process
from lleap.model.structure import pulls, review_order, shared_resources, sources, with_rivals
from lleap.model.values import Distribution, Value
from lleap.sampling.keys import slot_width

_USUAL_DIVISIONS = 9 * 7 * 1e6  # of a unit of time: six decimals, minutes of a day, days of a week


class Layout:
    """The facts about a model that no parameter changes.

    `admit_any_time` is for times that hooks choose. Shortcuts change no result, but a hook that reads the
    network in the middle of a replication could see them.
    """

    def __init__(self, model: Model) -> None:
        self.model = model
        self.span = model.horizon  # the clock resolves times as finely as a float does at this size
        self.admit_any_time = False
        self.takes_shortcuts = True
        self.sources = sources(model)
        self.review_order = review_order(model)
        self.slot_width = slot_width(model)
        self.pushers = {name for name, process in model.processes.items() if not pulls(model, process)}
        self.shared_resources = shared_resources(model)
        self.with_rivals = with_rivals(model)
        self.machines = {name for name, process in model.processes.items() if is_machine(process)} - self.with_rivals
        self.disrupted = _disrupted(model)
        self.stoppable = {name for names in self.disrupted.values() for name in names}
        self.draws_per_lot = {name: count for name, process in model.processes.items() if (count := _draws(process))}
        times = list(_times(model))
        rates = [process.rate for process in model.processes.values()]
        rates += [demand.rate for demand in model.demands.values()]
        self._times = set(numbers_in(times))
        self._rates = {rate for rate in rates if isinstance(rate, float | int | str)}
        self._continuous = any_continuous(times) or any(isinstance(rate, Distribution) for rate in rates)

    def time_scale(self, numbers: Numbers) -> Scale:
        """Steps of the clock in which every fixed time of one replication is whole."""
        times, rates = map(numbers.real, self._times), map(numbers.real, self._rates)
        span = numbers.real(self.span)
        if self.admit_any_time:
            return Scale(times, [*rates, _USUAL_DIVISIONS], continuous=True, span=span)
        return Scale(times, rates, continuous=self._continuous, span=span)


def _draws(process: Process) -> int:
    values = process.rate, process.cycle_time, process.setup_time, process.lead_time, process.lead_time_per_run
    return sum(isinstance(value, Distribution) for value in values)


def _disrupted(model: Model) -> dict[str, list[str]]:
    """The processes that each disruption stops."""
    users: dict[str | None, list[str]] = {}
    for name, process in model.processes.items():
        users.setdefault(process.resource, []).append(name)
    return {
        name: users.get(disruption.resource, []) if disruption.process is None else [disruption.process]
        for name, disruption in model.disruptions.items()
    }


def _times(model: Model) -> Iterator[Value]:
    times: list[Value | None] = [model.horizon, model.warmup]
    times += [part.policy.review_every for part in model.parts.values() if part.policy]
    for process in model.processes.values():
        times += [process.cycle_time, process.setup_time, process.lead_time, process.lead_time_per_run]
        times += [*(process.schedule or ()), *process.under_way]
    for demand in model.demands.values():
        times += [demand.every, demand.first, demand.until, demand.due, *(demand.at or ())]
    for disruption in model.disruptions.values():
        times += [disruption.start, disruption.duration, disruption.every]
    return (time for time in times if time is not None)
