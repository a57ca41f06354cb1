"""The least orders and multiples of a policy. They are the supplier's terms, so they bind a plan too."""

import math
from typing import NamedTuple

from lleap.analysis.loads import Flows

_NOISE = 1e-9


class OrderSizes(NamedTuple):
    """In units, of which a run yields `each`."""

    least: float = 0.0
    multiple: float = 1.0
    each: float = 1.0

    def raised(self, runs: int) -> int:
        """The smallest order that is allowed and has at least so many runs."""
        if self.least <= self.each and self.multiple == 1:
            return runs
        units = math.ceil(max(runs * self.each, self.least) / self.multiple - _NOISE) * self.multiple
        return math.ceil(units / self.each - _NOISE)


def order_sizes(flows: Flows, name: str) -> OrderSizes:
    """Those of the first part whose policy has any, and has this process as an ordinary source."""
    for part, units in flows.model.processes[name].expected_outputs.items():
        policy = flows.model.parts[part].policy
        if policy and (policy.min_order or policy.multiple != 1) and name in flows.sources[part] and flows.mean(units):
            return OrderSizes(
                round(flows.mean(policy.min_order)), round(flows.mean(policy.multiple)), flows.mean(units)
            )
    return OrderSizes()
