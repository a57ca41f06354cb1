"""A settled model as rows of the tables in `layout`."""

import math
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence

from lleap.exact.layout import TYPES
from lleap.exact.packing import NONE, TALLY_CODES, Patch, Row, Rows, cell_of, cells_of, span
from lleap.exact.support import runs_singly
from lleap.model.laws import Number
from lleap.model.metrics import Tally
from lleap.model.model import Model
from lleap.model.network import Demand, Disruption, Process
from lleap.model.structure import all_outputs, pulls, review_order, shared_resources, sources, with_rivals
from lleap.model.values import Distribution, Value
from lleap.sampling.keys import source_key
from lleap.sampling.luck import UNIT

_NAMED_CLOCKS = 64


class StepRows(Rows):
    """The tables for steps. Policies stand in their order of review, and all else in the file's."""

    def __init__(self, model: Model, tallies: Sequence[Tally]) -> None:
        super().__init__(TYPES)
        self.model = model
        self.parts = {name: index for index, name in enumerate(model.parts)}
        self._processes = {name: index for index, name in enumerate(model.processes)}
        self._demands = {name: index for index, name in enumerate(model.demands)}
        self._shared, self._rivals = shared_resources(model), with_rivals(model)
        self._outputs: dict[tuple[str, str], int] = {}
        self._by_part: defaultdict[tuple[str, str], list[int]] = defaultdict(list)
        self._tiers = self._add_parts()
        self._pools = {
            name: self._add_pool(cell_of(model, "resources", count), self._users(name))
            for name, count in model.resources.items()
        }
        for name, process in model.processes.items():
            self._add_process(name, process)
        for name, demand in model.demands.items():
            self._add_demand(name, demand)
        for name, disruption in model.disruptions.items():
            self._add_disruption(name, disruption)
        self._add_policies()
        self._link_parts()
        for tally in tallies:
            self._add_tally(tally)
        # The run may end once every time is known, but only if nothing else is measured.
        self.add("clock", {"unmet": len(tallies)})

    def _links(self, indices: Iterable[int]) -> Row:
        return self.extend("links", [{"link": index} for index in indices])

    def _amounts(self, numbers: Iterable[Number]) -> Row:
        return self.extend("amounts", [{"amount": number} for number in numbers])

    def _users(self, resource: str | None) -> list[str]:
        return [name for name, process in self.model.processes.items() if process.resource == resource]

    def _add_parts(self) -> dict[tuple[str, float], int]:
        """Return the tier of each part and priority."""
        priorities: dict[str, set[float]] = {name: set() for name in self.parts}
        for process in self.model.processes.values():
            for used in process.inputs:
                priorities[used].add(float(process.priority))
        for demand in self.model.demands.values():
            priorities[demand.part].add(float(demand.priority))
        tiers: dict[tuple[str, float], int] = {}
        for name, part in self.model.parts.items():
            ranked = sorted(priorities[name], reverse=True)
            rows = self.extend("tiers", [{"is_top": priority == ranked[0]} for priority in ranked])
            tiers |= {(name, priority): tier for tier, priority in enumerate(ranked, rows["first"])}
            row = {"capacity": cell_of(part, "capacity", absent=math.inf), "policy": NONE}
            self.add("parts", row | cells_of(part, "stock holding_cost") | span("tier", rows))
        return tiers

    def _add_pool(self, servers: float | Patch, users: Sequence[str]) -> int:
        limited = [self._processes[name] for name in users if not self.model.processes[name].unlimited]
        return self.add("pools", {"servers": servers, **self._links(limited)})

    def _claimant(self, part: str, priority: Number, owner: int, size: Number) -> Row:
        return {"part": self.parts[part], "tier": self._tiers[part, float(priority)], "owner": owner, "size": size}

    def _add_process(self, name: str, process: Process) -> None:
        index, pushes = self._processes[name], not pulls(self.model, process)
        shares_pool = process.resource in self._shared and not process.unlimited
        inputs = [self._claimant(used, process.priority, index, size) for used, size in process.inputs.items()]
        for used in process.inputs if pushes else ():
            self._by_part["neighbour" if shares_pool else "pusher", used].append(index)
        row: Row = {
            "pushes": pushes,
            "turn": pushes,
            "stalled": True,
            "has_rivals": name in self._rivals,
            "shares_pool": shares_pool,
            **cells_of(process, "priority min_lot cost lot_cost transit_cost"),
            **span("input", self.extend("claimants", inputs)),
            **span("listed", self._plan(process.schedule or {})),
            **span("under_way", self._plan(process.under_way)),
        }
        self.add("processes", row | self._timing(name, process) | self._add_outputs(name, process))

    def _timing(self, name: str, process: Process) -> Row:
        fields = ("cycle_time", "setup_time", "lead_time", "lead_time_per_run")
        row: Row = {field: self.source(field, name, getattr(process, field) or 0) for field in fields}
        row["has_cycle"] = not process.unlimited or process.setup_time != 0
        row["lot_size"] = cell_of(process, "lot_size", absent=math.inf if process.unlimited else 1)
        row["runs_singly"] = runs_singly(process)
        if process.unlimited:
            row["pool"] = NONE
        elif process.resource is not None:
            row["pool"] = self._pools[process.resource]
        else:
            row["pool"] = self._add_pool(cell_of(process, "servers", absent=1), [])
        if isinstance(process.rate, Distribution):
            servers = self.tables["pools"][row["pool"]]["servers"]
            clocks = _NAMED_CLOCKS if isinstance(servers, Patch) else int(min(max(servers, 1), _NAMED_CLOCKS))
            keys = self._links(source_key(f"clock {server}", name) for server in range(clocks))
            row |= {"has_rate": True, "is_poisson": True, "rate": process.rate.arguments[0], **span("clock_key", keys)}
        elif process.rate is not None:
            row |= {"has_rate": True, "rate": process.rate}
        return row

    def _add_outputs(self, name: str, process: Process) -> Row:
        results = [outcome.outputs for outcome in process.outcomes] or [process.outputs]
        first, needs_room = len(self.tables["outputs"]), False
        for made in all_outputs(process):
            sizes = self._amounts(result.get(made, 0) for result in results)
            output = self.add("outputs", {"part": self.parts[made], "process": self._processes[name], **sizes})
            self._outputs[name, made] = output
            self._by_part["maker", made].append(output)
            if self.model.parts[made].capacity is not None:
                self._by_part["neighbour", made].append(self._processes[name])
                needs_room = True
        return {
            "first_output": first,
            "end_output": len(self.tables["outputs"]),
            "needs_room": needs_room,
            "outcome": self.source("outcomes", name, UNIT) if process.outcomes else NONE,
            **span("outcome", self._amounts(outcome.probability for outcome in process.outcomes)),
        }

    def _plan(self, plan: Mapping[Number, Number]) -> Row:
        return self._list("", list(plan), list(plan.values()))

    def _list(self, owner: str, times: Sequence[Value], sizes: Sequence[Value]) -> Row:
        places = list(range(len(times)))
        if all(isinstance(time, float) for time in times):
            places.sort(key=lambda place: times[place])  # type: ignore[arg-type, return-value]
        rows = [
            {
                "time_source": self.source(f"at {place}", owner, times[place]),
                "size_source": self.source(f"quantity {place}", owner, sizes[place] if sizes else 0),
            }
            for place in places
        ]
        return self.extend("listed", rows)

    def _add_demand(self, name: str, demand: Demand) -> None:
        claimant = self._claimant(demand.part, demand.priority, len(self._processes) + self._demands[name], 1)
        listed = demand.quantity if isinstance(demand.quantity, tuple) else ()
        row = {
            "claimant": self.add("claimants", claimant),
            "loses": demand.unmet == "lost",
            "quantities_listed": bool(listed),
            "size": NONE if isinstance(demand.quantity, tuple) else self.source("quantity", name, demand.quantity),
            "due": self.source("due", name, demand.due),
            "first": self.source("first", name, demand.first or 0),
            "until": self.source("until", name, math.inf if demand.until is None else demand.until),
            **cells_of(demand, "backlog_cost lost_cost"),
        }
        self.add("demands", row | self.gaps(name, demand) | span("listed", self._list(name, demand.at or (), listed)))

    def _add_disruption(self, name: str, disruption: Disruption) -> None:
        stopped = self._users(disruption.resource) if disruption.process is None else [disruption.process]
        row = {
            "probability": disruption.probability,
            "chance": self.source("probability", name, UNIT),
            "start": self.source("start", name, disruption.start),
            "duration": self.source("duration", name, disruption.duration),
            "up_time": NONE if disruption.every is None else self.source("up time", name, disruption.every),
        }
        self.add("disruptions", row | self._links(self._processes[process] for process in stopped))

    def _add_policies(self) -> None:
        shares = sources(self.model)
        watchers: defaultdict[str, list[int]] = defaultdict(list)
        for index, name in enumerate(review_order(self.model)):
            policy = self.model.parts[name].policy
            assert policy is not None
            rows = [
                {"policy": index, "output": self._outputs[process, name], "weight": weight}
                for process, weight in shares[name].items()
            ]
            own = self.extend("shares", rows)
            for share, process in enumerate(shares[name] if policy.watch == "stock" else (), own["first"]):
                watchers[process].append(share)
            every = policy.review_every
            row = {
                "part": self.parts[name],
                "is_base_stock": policy.base_stock is not None,
                "has_quantity": policy.quantity is not None,
                "watches_stock": policy.watch == "stock",
                "period": NONE if every is None else self.source("review_every", name, every),
                "target": cell_of(policy, "base_stock") or cell_of(policy, "order_up_to"),
                **cells_of(policy, "reorder_point quantity order_cost"),
            }
            self.tables["parts"][self.parts[name]]["policy"] = self.add("policies", row | own)
        for process, its_watchers in watchers.items():
            self.tables["processes"][self._processes[process]] |= span("watcher", self._links(its_watchers))

    def _link_parts(self) -> None:
        losing = {demand.part for demand in self.model.demands.values() if demand.unmet == "lost"}
        for (name, part), row in zip(self.model.parts.items(), self.tables["parts"], strict=True):
            for role in ("maker", "pusher", "neighbour"):
                row |= span(role, self._links(self._by_part[role, name]))
            # Taking claimed units leaves the position alone, so most policies need hear only of claims.
            unclaimed_taken = name in losing or self._by_part["pusher", name]
            watched = part.policy and (part.policy.watch == "stock" or unclaimed_taken)
            row["observed"] = bool(watched or self._by_part["neighbour", name])

    def _add_tally(self, tally: Tally) -> None:
        subject = self._processes[tally.process] if tally.process else self.parts.get(tally.part or "", NONE)
        demands = [self._demands[name] for name in tally.demands]
        row = {"kind": TALLY_CODES.index(tally.name), "subject": subject, "count": tally.count or 0}
        self.add("tallies", row | self._links(demands))
        if tally.name == "produced_at":
            self.tables["parts"][subject]["timed"] = True
        for demand in demands if tally.name == "delivered_at" else ():
            self.tables["demands"][demand]["timed"] = True
