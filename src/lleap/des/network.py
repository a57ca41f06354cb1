"""Builds the state of one replication from a model and its random draws."""

from collections.abc import Callable
from fractions import Fraction

from lleap.des.agenda import Agenda
from lleap.des.demand import DemandState
from lleap.des.layout import Layout
from lleap.des.machine import MachineState
from lleap.des.material import Input, Outcomes, Output
from lleap.des.part import PartState
from lleap.des.policy import PolicyState, StockPolicyState
from lleap.des.process import NO_LIMIT, ProcessState, Servers
from lleap.des.streams import DisruptionState, OrderStream, demand_orders, outages, scheduled_orders
from lleap.des.timing import Timing
from lleap.model.errors import ModelError
from lleap.model.network import Demand, Part, Policy, Process
from lleap.model.structure import all_outputs
from lleap.model.values import Distribution
from lleap.sampling.luck import Luck
from lleap.sampling.ticks import Numbers

# Fitted to the run times of the examples and of random networks. A unit of effort is about a microsecond.
_EFFORT_TO_BUILD = 36
_EFFORT_OF_PASS = _EFFORT_OF_DEMAND = 1.5
_EFFORT_IN_WORK = 3


class NetworkState:
    """The parts, processes and demands of one replication, linked to each other and to its agenda."""

    _demand_kind: type[DemandState] = DemandState

    def __init__(self, layout: Layout, luck: Luck, should_stop: Callable[[], bool] | None) -> None:
        self._layout = layout
        self.model = model = layout.model
        self.numbers = numbers = Numbers(luck.parameters)
        scale = layout.time_scale(numbers)
        self.unit = scale.unit
        self.agenda = Agenda(scale.steps(numbers.real(model.horizon)), should_stop)
        self._timing = Timing(luck, scale, layout.slot_width, self.agenda)
        self.warmup = self._timing.fixed(model.warmup)
        if self.warmup >= self.agenda.horizon:
            raise ModelError(
                f"warmup came out as {numbers.real(model.warmup):g} and horizon as "
                f"{numbers.real(model.horizon):g}, which leaves nothing to measure. Keep the horizon later."
            )
        self._pools = {
            name: Servers(numbers.whole(count), shared=name in layout.shared_resources)
            for name, count in model.resources.items()
        }
        self.parts = {name: self._part(name, part) for name, part in model.parts.items()}
        self.processes = {
            name: self._process(name, process, place) for place, (name, process) in enumerate(model.processes.items())
        }
        self.demands = {name: self._demand(name, demand) for name, demand in model.demands.items()}
        for name in layout.review_order:
            self._add_policy(self.parts[name])

    def run(self) -> None:
        """Simulate to the horizon, once metrics and traces have marked what they observe."""
        agenda = self.agenda
        agenda.at(0, self._open)
        agenda.at(agenda.horizon, self._close)
        self._add_order_streams()
        self._add_disruptions()
        for name, state in self.processes.items():
            for time, runs in self.model.processes[name].under_way.items():
                state.expect(self._timing.fixed(time), self.numbers.whole(runs))
            if isinstance(state, MachineState) and self._is_steady(name):
                state.book_ahead_if_unseen()
        agenda.run()

    def work(self) -> int:
        """`Replication.work`: the effort so far, plus what is too frequent to count as it happens."""
        orders = sum(demand.orders for demand in self.demands.values())
        draws = sum(self.processes[name].lots * count for name, count in self._layout.draws_per_lot.items())
        effort = self.agenda.effort + _EFFORT_OF_PASS * self.agenda.passes + _EFFORT_OF_DEMAND * orders + draws
        return int(effort / _EFFORT_IN_WORK)

    def _is_steady(self, name: str) -> bool:
        """Whether nothing stops the process, and each cycle takes time: one that takes none ends in a later pass."""
        cycle_time = self.model.processes[name].cycle_time
        if name in self._layout.stoppable or isinstance(cycle_time, Distribution):
            return False
        return cycle_time is None or self._timing.fixed(cycle_time) > 0

    def _open(self, _: None) -> None:
        for part in self.parts.values():
            if part.policy is not None:
                part.policy.alert()
        for process in self.processes.values():
            self.agenda.wake(process)

    def _close(self, _: None) -> None:
        for process in self.processes.values():
            process.down += 1

    def _part(self, name: str, part: Part) -> PartState:
        self.agenda.spend()
        state = PartState(name, self.numbers.field(part, "stock"), self.numbers.field(part, "capacity"), self.agenda)
        state.line.eager = self._layout.takes_shortcuts
        return state

    def _process(self, name: str, process: Process, place: int) -> ProcessState:
        self.agenda.spend(_EFFORT_TO_BUILD + len(process.inputs))
        numbers, timing = self.numbers, self._timing
        pushes = name in self._layout.pushers
        priority = numbers.field(process, "priority")
        turn = -priority, int(pushes), place
        servers = self._servers(process)
        cycle, lead_time = timing.cycle(name, process, servers.count), timing.lead_time(name, process)
        state = self._process_kind(name)(name, self.agenda, servers, turn, cycle, lead_time)
        state.handling = timing.handling(name, process)
        state.pushes = pushes
        state.rivals = name in self._layout.with_rivals
        state.min_lot = max(numbers.field(process, "min_lot"), 1)
        if process.lot_size is not None:
            state.lot_size = numbers.field(process, "lot_size")
        elif process.unlimited:
            state.lot_size = NO_LIMIT
        if state.lot_size < state.min_lot or (process.rate is not None and not timing.rate(process.rate)):
            state.down = 1
        self._add_inputs(state, process, priority)
        self._add_outputs(state, process)
        state.refuse_if_endless()
        return state

    def _process_kind(self, name: str) -> type[ProcessState]:
        return MachineState if self._layout.takes_shortcuts and name in self._layout.machines else ProcessState

    def _policy_kind(self, part: str, policy: Policy) -> type[PolicyState]:
        return StockPolicyState if policy.watch == "stock" else PolicyState

    def _servers(self, process: Process) -> Servers:
        if process.unlimited:
            return Servers(NO_LIMIT)
        if process.resource is not None:
            return self._pools[process.resource]
        return Servers(1 if process.servers is None else self.numbers.field(process, "servers"))

    def _add_inputs(self, state: ProcessState, process: Process, priority: float) -> None:
        for name, number in process.inputs.items():
            if units := self.numbers.exact(number):
                part = self.parts[name]
                need = Input(part, state, priority, units)
                state.inputs.append(need)
                if state.pushes:
                    part.observed |= state.rivals or name in self._layout.sources  # it lowers a policy's position
                    if state.servers.queue is not None:
                        part.neighbours.append(state)
                    elif state.rivals:
                        need.waitlist = part.stock_waitlist()
                    else:
                        part.pushers.append(state)
        state.checklist.extend(state.inputs)

    def _add_outputs(self, state: ProcessState, process: Process) -> None:
        results = [outcome.outputs for outcome in process.outcomes] or [process.outputs]
        for name in all_outputs(process):
            units = [self.numbers.exact(result.get(name, 0)) for result in results]
            if any(units):
                part = self.parts[name]
                output = Output(part, state, units)
                state.outputs.append(output)
                part.makers.append(output)
                if part.capacity is not None:
                    state.limited_outputs.append((output, part.capacity))
                    part.observed = True
                    part.least_made = min(part.least_made, output.largest // output.split)
                    if state.servers.queue is not None:
                        part.neighbours.append(state)
                    else:
                        output.waitlist = part.room_waitlist(part.capacity)
        if process.outcomes:
            chances = [self.numbers.real(outcome.probability) for outcome in process.outcomes]
            state.outcomes = Outcomes(chances, self._timing.luck.uniforms("outcomes", state.name), self.agenda)

    def _demand(self, name: str, demand: Demand) -> DemandState:
        priority = self.numbers.field(demand, "priority")
        part, loses = self.parts[demand.part], demand.unmet == "lost"
        part.observed |= loses
        times_allowed = self._timing.sequence("due", name, demand.due)
        return self._demand_kind(name, part, priority, times_allowed, self.warmup, loses=loses)

    def _add_policy(self, part: PartState) -> None:
        self.agenda.spend(_EFFORT_TO_BUILD)
        policy = self.model.parts[part.name].policy
        makers = {output.process.name: output for output in part.makers if output.size}
        shares: list[tuple[Output, Fraction]] = [
            (makers[name], share)
            for name, number in self._layout.sources[part.name].items()
            if name in makers and (share := self.numbers.exact(number))
        ]
        if policy is None or not shares:
            return
        kind = self._policy_kind(part.name, policy)
        part.policy = kind(part, policy, shares, self._timing)
        # Taking claimed units leaves the position alone, so most policies need hear only of claims.
        part.observed |= policy.watch == "stock"

    def _add_order_streams(self) -> None:
        for rank, (name, demand) in enumerate(self.model.demands.items()):
            self.agenda.spend(_EFFORT_TO_BUILD)
            OrderStream(demand_orders(name, demand, self._timing), self.demands[name].place, rank, self.agenda)
        for rank, (name, process) in enumerate(self.model.processes.items(), len(self.demands)):
            if process.schedule:
                orders = scheduled_orders(process, self._timing)
                OrderStream(orders, self.processes[name].order, rank, self.agenda)

    def _add_disruptions(self) -> None:
        for name, disruption in self.model.disruptions.items():
            stopped = [self.processes[key] for key in self._layout.disrupted[name]]
            DisruptionState(outages(name, disruption, self._timing), stopped, self.agenda)
