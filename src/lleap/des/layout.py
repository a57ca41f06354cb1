"""What all replications of a model share."""

from fractions import Fraction

from lleap.des.machine import SUPPORTED, is_machine
from lleap.model.features import unsupported
from lleap.model.fields import values_of
from lleap.model.model import Model
from lleap.model.network import Process
from lleap.model.structure import pulls, review_order, shared_resources, sources, with_rivals
from lleap.model.values import Distribution
from lleap.sampling.keys import slot_width
from lleap.sampling.ticks import Numbers, Scale, any_continuous, numbers_in

_USUAL_DIVISIONS = 9 * 7 * 1e6  # of a unit of time: six decimals, minutes of a day, days of a week


class Layout:
    """The facts about a model that no parameter changes.

    `admit_any_time` is for times that hooks choose. Shortcuts change no result, but a hook that reads the
    network in the middle of a replication could see them.
    """

    def __init__(self, model: Model, slot: Fraction | None = None) -> None:
        self.model = model
        self.span = model.horizon  # the clock resolves times as finely as a float does at this size
        self.admit_any_time = False
        self.takes_shortcuts = not unsupported(SUPPORTED, model)
        self.sources = sources(model)
        self.review_order = review_order(model)
        self.slot_width = slot or slot_width(model)
        self.pushers = {name for name, process in model.processes.items() if not pulls(model, process)}
        self.shared_resources = shared_resources(model)
        self.with_rivals = with_rivals(model)
        self.machines = {name for name, process in model.processes.items() if is_machine(process)} - self.with_rivals
        self.disrupted = _disrupted(model)
        self.stoppable = {name for names in self.disrupted.values() for name in names}
        self.draws_per_lot = {name: count for name, process in model.processes.items() if (count := _draws(process))}
        times, rates = list(values_of(model, "time")), list(values_of(model, "rate"))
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
