"""Finds lots that can never fill, because too few runs are ever ordered or too little of an input is ever there."""

import math
from collections import defaultdict
from collections.abc import Iterator
from functools import cached_property

from lleap.analysis.loads import Flows, ratio
from lleap.analysis.loads.demand import runs_scheduled, units_ordered, units_owed
from lleap.model.changing import Cover, OverTime
from lleap.model.errors import shown
from lleap.model.fields import Quantities
from lleap.model.network import Policy, Process
from lleap.model.structure import all_outputs, levels_of, other_sources, outcomes_of, review_order

_MOST_ORDERS = 200  # that are followed in search of a remainder
_MOST_STEPS = 100  # upstream from one process, so that the whole stays linear


def stall_warnings(flows: Flows) -> Iterator[str]:
    stalls = _Stalls(flows)
    limited = {name for name, part in flows.model.parts.items() if part.capacity is not None}
    for name, process in flows.model.processes.items():
        lot = 1 if process.min_lot == 1 else round(flows.mean(process.min_lot))
        if lot > 1 and name not in flows.pushers:
            yield from stalls.of_orders(name, process, lot)
        if lot > 1 or not limited.isdisjoint(process.inputs) or (process.inputs and name in flows.pushers):
            yield from stalls.of_inputs(name, process, lot)


class _Stalls:
    """Supposes that a process has not started, and asks how much could ever gather before it."""

    def __init__(self, flows: Flows) -> None:
        self._flows, self._model = flows, flows.model

    def of_orders(self, name: str, process: Process, lot: int) -> Iterator[str]:
        flows, parts = self._flows, self._ordering[name]
        planned, most = runs_scheduled(flows, process), self._most_ordered(name, self._claims)
        cannot = f"{shown(name)} can never start: its min_lot is {lot:,}, but"
        if not parts:
            if 0 < planned < lot:
                yield f"{cannot} its schedule orders only {planned:,.0f} in all. Lower min_lot, or schedule more."
            elif process.lot_size and round(flows.mean(process.lot_size)) == lot and (left := round(planned) % lot):
                yield (
                    f"The last {left:,} of the runs in the schedule of {shown(name)} never start, as its min_lot is "
                    f"{lot:,}. Schedule whole lots."
                )
        elif any(map(self._runs_out, parts)):
            if most < lot:
                yield (
                    f"{cannot} the policy of {shown(parts[0])} never has more than {most:,.0f} on order. "
                    "Lower min_lot, or have the policy order a whole lot."
                )
            elif len(parts) == 1 and not planned and self._shares_fall_short(parts[0]):
                yield (
                    f"{cannot} the policy of {shown(parts[0])} splits its orders so that no source gets a whole lot. "
                    "Lower min_lot, or have the policy order more."
                )
            elif len(parts) == 1 and not planned and (left := self._remainder(name, process, parts[0], lot)):
                yield (
                    f"{shown(name)} can stop for good: with {left:,} on order, which is below its min_lot of {lot:,}, "
                    f"the policy of {shown(parts[0])} orders no more. Have the policy order whole lots."
                )

    def of_inputs(self, name: str, process: Process, lot: int) -> Iterator[str]:
        flows = self._flows
        for part, units in process.inputs.items():
            held = self._model.parts[part]
            if (needed := math.floor(lot * flows.mean(units))) <= max(flows.mean(held.stock), 1):
                continue
            if held.capacity is not None and (room := flows.mean(held.capacity)) < needed:
                reason = f"which has a capacity of {shown(room)}. Raise that"
            elif name in flows.pushers and (most := self._most_stocked(part)) < needed:
                reason = f"whose policy keeps at most {most:,.0f}. Raise that"
            elif lot > 1 and 0 < (most := self._most_without(name, part)) < needed:
                reason = f"of which there are never more than {most:,.0f}. Add stock"
            else:
                continue
            what = f"its min_lot of {lot:,}" if lot > 1 else "a run"
            remedy = "lower min_lot" if lot > 1 else "check the input"
            yield f"{shown(name)} can never start: {what} takes {needed:,} of {shown(part)}, {reason}, or {remedy}."

    @cached_property
    def _ordering(self) -> dict[str, list[str]]:
        """By process, the parts whose policies order from it."""
        parts: dict[str, list[str]] = defaultdict(list)
        for part, shares in self._flows.sources.items():
            for name in (name for name, share in shares.items() if self._flows.mean(share)):
                parts[name].append(part)
        return parts

    @cached_property
    def _other_sources(self) -> set[str]:
        return {name for part in self._model.parts.values() if part.policy for name in other_sources(part.policy)}

    @cached_property
    def _makers(self) -> dict[str, list[str]]:
        makers: dict[str, list[str]] = defaultdict(list)
        for name, process in self._model.processes.items():
            for part in all_outputs(process):
                makers[part].append(name)
        return makers

    @cached_property
    def _users(self) -> dict[str, dict[str, float]]:
        users: dict[str, dict[str, float]] = defaultdict(dict)
        for name, process in self._model.processes.items():
            for part, units in process.inputs.items():
                users[part][name] = self._flows.mean(units)
        return users

    @cached_property
    def _claims(self) -> dict[str, float]:
        """The most units of each part that can be waited for. Lost sales and pushing processes do not wait."""
        claims: dict[str, float] = defaultdict(float, units_owed(self._flows))
        for demand in self._model.demands.values():
            if demand.unmet == "backlog":
                claims[demand.part] += units_ordered(self._flows, demand)
        ordered: dict[str, float] = {}
        for part in review_order(self._model):
            for name, units in self._users[part].items():
                if name not in ordered:
                    ordered[name] = self._most_ordered(name, claims)
                claims[part] += units and units * ordered[name]
        return claims

    def _most_ordered(self, name: str, claims: dict[str, float]) -> float:
        """Runs that wait count in the position, so a policy stops at its highest, plus what is waited for."""
        if name in self._other_sources:
            return math.inf
        process = self._model.processes[name]
        runs = runs_scheduled(self._flows, process)
        for part in self._ordering[name]:
            units = ratio(
                self._most_units(part, claims[part]), self._flows.mean(process.expected_outputs.get(part, 0.0))
            )
            runs += math.ceil(units - 1e-9) if units < math.inf else units
        return runs

    def _shares_fall_short(self, part: str) -> bool:
        """If one source did start, the orders that followed would add to what the others hold."""
        flows, processes = self._flows, self._model.processes
        shares = {name: flows.mean(share) for name, share in flows.sources[part].items() if flows.mean(share)}
        each = sum(
            share * flows.mean(processes[name].expected_outputs.get(part, 0.0)) for name, share in shares.items()
        )
        rounds = ratio(self._most_units(part, self._claims[part]), each)
        return len(shares) > 1 and all(
            len(self._ordering[name]) == 1 and rounds * share + 1 <= flows.mean(processes[name].min_lot)
            for name, share in shares.items()
        )

    def _most_units(self, part: str, claimed: float) -> float:
        policy = self._policy(part)
        if not _is_plain(policy):
            return math.inf
        return self._most_wanted(part, claimed) + self._most_added(policy)

    def _most_added(self, policy: Policy) -> float:
        """To an order, by its least size and its multiple."""
        return max(self._flows.mean(policy.min_order) - 1, 0) + self._flows.mean(policy.multiple) - 1

    def _raised(self, policy: Policy, units: float) -> float:
        multiple = self._flows.mean(policy.multiple)
        units = max(units, self._flows.mean(policy.min_order))
        return units if multiple == 1 else math.ceil(units / multiple) * multiple

    def _most_wanted(self, part: str, claimed: float) -> float:
        policy = self._policy(part)
        if policy.quantity is None:
            return self._flows.level(part, policy.base_stock or policy.order_up_to) + claimed
        size, point = self._flows.level(part, policy.quantity), self._point(part) + claimed
        return size if policy.watch == "stock" or not size else max(point // size + 1, 0) * size

    def _remainder(self, name: str, process: Process, part: str, lot: int) -> int:
        """Runs that are too few to start, and yet keep the position above the reorder point with no stock left."""
        flows, policy = self._flows, self._policy(part)
        each = flows.mean(process.expected_outputs.get(part, 0.0))
        if policy.reorder_point is None or len(flows.sources[part]) > 1 or not each or not _is_plain(policy):
            return 0
        point = -1 if policy.watch == "stock" else self._point(part) + self._claims[part]
        largest = math.inf if process.lot_size is None else max(round(flows.mean(process.lot_size)), lot)
        for wanted in self._order_sizes(part, policy):
            units, waiting = self._raised(policy, wanted), 0
            for _ in range(_MOST_ORDERS):
                waiting = int((waiting + math.ceil(units / each - 1e-9)) % largest)
                if not 0 < waiting < lot:
                    break
                if waiting * each > point:
                    return waiting
        return 0

    def _order_sizes(self, part: str, policy: Policy) -> list[float]:
        """The smallest orders of a policy. Demand of one fixed size always falls as far below the reorder point."""
        flows = self._flows
        if policy.quantity is not None:
            return [flows.level(part, policy.quantity)]
        most = self._most_wanted(part, self._claims[part])
        least = flows.level(part, policy.order_up_to) - self._point(part)
        sizes = self._draws[part]
        if len(sizes) == 1 and (size := sizes[0]) and not isinstance(size, tuple | OverTime) and not flows.law(size):
            return [min(math.ceil(least / step) * step, most)] if (step := flows.mean(size)) else []
        return [least, least + 1]

    @cached_property
    def _draws(self) -> dict[str, list[Quantities]]:
        """By part, the different amounts in which it is taken."""
        sizes: dict[str, list[Quantities]] = defaultdict(list)
        taken: list[tuple[str, Quantities]] = [
            (demand.part, () if demand.forecast else demand.quantity) for demand in self._model.demands.values()
        ]
        taken += [(part, units) for part, users in self._users.items() for units in users.values()]
        for part, size in taken:
            if len(sizes[part]) < 2 and size not in sizes[part]:
                sizes[part].append(size)
        return sizes

    def _runs_out(self, part: str) -> bool:
        """Whether the opening stock falls short. If it lasts, a process that never starts does no harm."""
        flows = self._flows
        if not flows.drives:
            return bool(self._users[part])
        return flows.needs[part] * flows.horizon > flows.mean(self._model.parts[part].stock)

    def _most_stocked(self, part: str) -> float:
        """A process that pushes makes no claim, so it must find its inputs in the stock that a policy keeps."""
        flows, policy = self._flows, self._model.parts[part].policy
        if policy is None or not _is_plain(policy) or not (makers := self._makers[part]):
            return math.inf
        over = self._most_added(policy)  # and what rounding up to a whole run may add
        for name in makers:
            maker = self._model.processes[name]
            if name in flows.pushers or maker.schedule or maker.under_way or maker.outcomes or len(maker.outputs) > 1:
                return math.inf
            over += max(math.ceil(flows.mean(maker.outputs[part])) - 1, 0)
        if policy.quantity is None:
            return flows.level(part, policy.base_stock or policy.order_up_to) + over
        return self._point(part) + flows.level(part, policy.quantity) + over

    def _most_without(self, idle: str, part: str) -> float:
        """The most units that there can ever be while a process is `idle`, as of the tokens in a closed loop."""
        flows, steps = self._flows, _MOST_STEPS

        def units_of(part: str, path: tuple[str, ...]) -> float:
            nonlocal steps
            total = flows.mean(self._model.parts[part].stock)
            for name in self._makers[part]:
                maker, steps = self._model.processes[name], steps - 1
                if steps < 0 or name in path or total == math.inf:
                    return math.inf
                most = max(flows.mean(outputs.get(part, 0.0)) for _, outputs in outcomes_of(maker))
                total += most and most * (runs_of(name, path) + sum(map(flows.mean, maker.under_way.values())))
            return total

        def runs_of(name: str, path: tuple[str, ...]) -> float:
            if name == idle:
                return 0.0
            inputs = self._model.processes[name].inputs.items()
            runs = (units_of(used, (*path, name)) / each for used, units in inputs if (each := flows.mean(units)))
            return min(runs, default=math.inf)

        return units_of(part, ())

    def _policy(self, part: str) -> Policy:
        policy = self._model.parts[part].policy
        assert policy is not None
        return policy

    def _point(self, part: str) -> float:
        return self._flows.level(part, self._policy(part).reorder_point)


def _is_plain(policy: Policy) -> bool:
    """Levels that move, and further sources, leave no bound that is sure."""
    return not other_sources(policy) and not any(isinstance(each, OverTime | Cover) for each in levels_of(policy))
