"""Which models can be swept: those in which no order, and no share of stock, depends on what was started."""

from collections import Counter
from collections.abc import Sequence

from lleap.leap.sweep.groups import part_inputs
from lleap.leap.sweep.timed_scope import TIMED, can_lay_out, values_of
from lleap.model.features import core_without, unsupported
from lleap.model.graphs import find_circle
from lleap.model.metrics import Metric
from lleap.model.model import Model
from lleap.model.network import Demand, Process
from lleap.model.structure import pulls
from lleap.model.value_features import MORE_VALUES
from lleap.model.values import Distribution, Value

_PLAIN = core_without(
    part="capacity",
    process="resource outcomes schedule under_way setup_time min_lot lead_time_per_run lot_cost transit_cost",
    demand="unmet=lost",
    disruption="resource probability every",
    tally="busy_time server_time",
)
SUPPORTED = MORE_VALUES | TIMED | _PLAIN


def can_sweep(model: Model, metrics: Sequence[Metric]) -> bool:
    if find_circle(part_inputs(model)):
        return False
    claimants: list[Process | Demand] = [*model.processes.values(), *model.demands.values()]
    suppliers = Counter(made for process in model.processes.values() for made in process.outputs)
    return (
        not unsupported(SUPPORTED, model, metrics)
        and not any(isinstance(each.priority, str) for each in claimants)
        and _has_plain_outages(model)
        and all(count == 1 for count in suppliers.values())
        and all(_is_plain_process(model, process) for process in model.processes.values())
        and all(map(_is_plain_demand, model.demands.values()))
        and _keeps_what_is_allotted(model)
        and not _draws_twice_in_an_instant(model)
        and can_lay_out(model)
    )


def _has_plain_outages(model: Model) -> bool:
    """At most one for each process, at known times, and with no policy that watches stock."""
    outages = model.disruptions.values()
    watches_stock = any(part.policy and part.policy.watch == "stock" for part in model.parts.values())
    is_drawn = any(isinstance(time, Distribution) for each in outages for time in (each.start, each.duration))
    return not outages or (len({each.process for each in outages}) == len(outages) and not (watches_stock or is_drawn))


def _is_plain_process(model: Model, process: Process) -> bool:
    if len(process.outputs) != 1:
        return False
    policy = model.parts[next(iter(process.outputs))].policy
    units = [*process.inputs.values(), *process.outputs.values()]
    return (
        process.servers in (None, 1)
        and process.lot_size in (None, None if process.unlimited else 1)
        and (process.cycle_time is None or (isinstance(process.cycle_time, float) and process.cycle_time > 0))
        and all(not isinstance(number, str) and number % 1 == 0 and number >= 1 for number in units)
        and (policy is None or pulls(model, process))
        and (policy is None or policy.watch == "position" or (process.unlimited and not process.inputs))
    )


def _is_plain_demand(demand: Demand) -> bool:
    listed = [*(demand.at or ()), *(demand.quantity if isinstance(demand.quantity, tuple) else ())]
    is_drawn = any(isinstance(time, Distribution) for time in (demand.first, demand.until, demand.due))
    return not is_drawn and not any(isinstance(value, Distribution | str) for value in listed)


def _keeps_what_is_allotted(model: Model) -> bool:
    """Sweeps allot before processes start, so nobody may outrank a process, and no position may depend on a start."""
    claimants: dict[str, list[Process | Demand]] = {part: [] for part in model.parts}
    for process in model.processes.values():
        for used in process.inputs:
            claimants[used].append(process)
    for demand in model.demands.values():
        claimants[demand.part].append(demand)
    for name, line in claimants.items():
        policy = model.parts[name].policy
        processes = [claimant for claimant in line if isinstance(claimant, Process)]
        pushed = not all(pulls(model, process) for process in processes)
        if pushed and (len(line) > 1 or (policy and policy.watch == "position")):
            return False
        if processes and min(float(each.priority) for each in processes) < max(float(each.priority) for each in line):
            return False
    return True


def _draws_twice_in_an_instant(model: Model) -> bool:
    """An input that comes in no time lets a second lot start, with its own lead time. A sweep would make one lot."""
    unlimited = [process for process in model.processes.values() if process.unlimited]
    instant = {made for each in unlimited if any(map(_may_be_zero, values_of(each.lead_time))) for made in each.outputs}
    drawing = (each for each in unlimited if any(isinstance(time, Distribution) for time in values_of(each.lead_time)))
    return any(not instant.isdisjoint(each.inputs) for each in drawing)


def _may_be_zero(time: Value) -> bool:
    if not isinstance(time, Distribution):
        return isinstance(time, str) or time == 0
    if time.shift:  # it can take any law down to zero, and keeps all but a normal one above that
        return isinstance(time.shift, str) or time.shift < 0 or time.kind == "normal"
    if time.kind == "normal":  # cut at zero; let pass if that is under 1% of draws, as in most real chains
        mean, sd = time.arguments
        return isinstance(mean, str) or isinstance(sd, str) or mean < 2.5 * sd
    listed = {"integers": time.arguments[:1], "discrete": time.arguments[: len(time.arguments) // 2]}
    listed |= {"empirical": time.arguments, "poisson": (0,), "negative_binomial": (0,)}
    return any(map(_may_be_zero, listed.get(time.kind, ())))
