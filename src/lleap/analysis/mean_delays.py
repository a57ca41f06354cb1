"""The mean times by which a policy that expedites expects its sources' runs."""

from typing import NamedTuple

from lleap.analysis.means import delay_of, mean_of, parameter_means
from lleap.model.changing import OverTime
from lleap.model.frozen import unchecked_copy
from lleap.model.model import Model
from lleap.model.reading import FrozenMap
from lleap.model.structure import all_outputs, names_in


class MeanDelays(NamedTuple):
    """Those of a run. They are kept apart, as each may run on a calendar of its own."""

    cycle: float
    shipping: float
    lead_time: float | OverTime


def mean_delays(model: Model) -> dict[str, MeanDelays]:
    """For each maker of a part whose policy expedites."""
    parts = {name for name, part in model.parts.items() if part.policy and part.policy.expedite}
    if not parts:
        return {}
    means, found = parameter_means(model), {}
    carried = {name: each for each in model.shipments.values() for name in names_in(each.carries)}
    for name, process in model.processes.items():
        if parts.isdisjoint(all_outputs(process)):
            continue
        lead, handling = process.lead_time, mean_of(process.lead_time_per_run, means)
        if isinstance(lead, OverTime):
            steps = FrozenMap({time: handling + mean_of(each, means) for time, each in lead.over_time.items()})
            lead = unchecked_copy(lead, {"over_time": steps})
        found[name] = MeanDelays(
            delay_of(unchecked_copy(process, {"lead_time": 0.0, "lead_time_per_run": 0.0}), means),
            mean_of(carried[name].lead_time, means) if name in carried else 0.0,
            lead if isinstance(lead, OverTime) else handling + mean_of(lead, means),
        )
    return found
