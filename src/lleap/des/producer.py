"""A process of the model: its orders, and its lots from start to arrival."""

import math
from bisect import bisect_right
from collections import deque
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from itertools import accumulate
from operator import attrgetter

from simpy.events import Event, ProcessGenerator

from lleap.des.cycles import cycle_of, has_cycle
from lleap.des.inventory import Claimant, Inventory
from lleap.des.materials import Input, Output
from lleap.des.setting import Setting
from lleap.des.stepwise import Stepwise
from lleap.des.workshop import Machines, Workshop
from lleap.model.changing import OverTime
from lleap.model.errors import ModelError
from lleap.model.network import Process
from lleap.model.structure import all_outputs, calendars_of, names_in, outcomes_of

NO_LIMIT = 2**800
"""More than any count in a model, and still far from the largest float."""


class Servers:
    """A process's own servers, or a pool. Those that break down are told apart as `machines`."""

    def __init__(self, count: int, machines: Machines | None = None) -> None:
        self.count = self.free = count
        self.machines = machines


@dataclass(slots=True, eq=False)
class Lot:
    """Runs that start together. A process's runs are numbered from 0, and those from before time 0 below that."""

    first: int
    runs: int
    handling: float = 0.0  # what its runs add to its lead time
    price: float = 0.0  # of a run, if it varies
    lead_time: float | None = None  # if it is drawn at the start
    shipping: float = 0.0  # the lead time of its shipment
    ages: Sequence[tuple[float, int]] = ()  # the times of expiry that its runs keep, each with so many runs


class Producer:
    """A process at work. Runs are `ordered`, and then `under_way` from their start until they arrive.

    It starts nothing by itself. It joins `woken` whenever what it could start may have changed, and waits its turn.
    """

    def __init__(
        self,
        name: str,
        process: Process,
        inventories: Mapping[str, Inventory],
        servers: Servers,
        woken: dict["Producer", None],
        setting: Setting,
        *,
        pushes: bool,
    ) -> None:
        self.name = name
        self.servers = servers
        self.pushes = pushes
        self.priority: float = setting.field(process, "priority")
        self.min_lot: int = max(setting.field(process, "min_lot"), 1)
        self.lot_size: int = setting.field(process, "lot_size")
        if process.lot_size is None:
            self.lot_size = NO_LIMIT if process.unlimited else 1
        rate = process.rate
        never = self.lot_size < self.min_lot or not (rate is None or isinstance(rate, OverTime) or setting.rate(rate))
        self.down = int(never)  # how many reasons it has to start nothing
        self.ordered = self.under_way = self.busy = 0
        self.started = self.lots = 0

        self.has_cycle = has_cycle(process, setting)
        may_pause = self.has_cycle and name in setting.layout.timetables.pausing
        self.workshop = Workshop(name, process, servers.machines, setting) if may_pause else None
        self._cycle = cycle_of(name, process, setting) if self.has_cycle and not may_pause else None
        self.hours = setting.hours(calendars_of(setting.layout.model, process))
        self.on_ready: Callable[[Producer], None] | None = None  # for a shipment, which alone then starts its lots
        self.next_departure = 0.0
        self.lead_time_hook: Callable[[float, int], float] | None = None  # takes the plain time and the runs
        self.price_hook: Callable[[float, int], float] | None = None  # takes the plain price and the runs
        self._prices = Stepwise(process.cost, name, setting, lambda _, price: setting.rate(price))
        self._has_changing_price = isinstance(process.cost, OverTime)
        self._lead_times = Stepwise(process.lead_time, name, setting, partial(setting.lot_time, "lead_time"))
        self._lead_time = None if may_pause or isinstance(process.lead_time, OverTime) else self._lead_times.at(0)
        self.working_days = setting.hours(names_in(process.lead_time_calendar), whole_days=True)
        self._keeps_age = process.keeps_age
        self._arriving: list[Lot] = []
        self._handling = setting.lot_time("lead_time_per_run", name, process.lead_time_per_run)
        self._chances = list(accumulate(setting.real(outcome.probability) for outcome in process.outcomes))
        self._uniforms = setting.luck.uniforms("outcomes", name)

        self.on_order: list[Callable[[int], None]] = []
        self.on_start: list[Callable[[Lot], None]] = []
        self.on_cycle_end: list[Callable[[Lot], None]] = []
        self.on_arrival: list[Callable[[Lot], None]] = []  # of a lot, or of the runs in it that have one age
        self.on_lot_end: list[Callable[[Lot], object]] = []
        self._env, self._effort = setting.env, setting.effort
        self._woken = woken

        self.inputs: list[Input] = []
        self.outputs: list[Output] = []
        self.limited_outputs: list[Output] = []  # those with a capacity
        for part, number in process.inputs.items():
            self._add_input(inventories[part], setting.amount(number))
        for part in all_outputs(process):
            self._add_output(inventories[part], [setting.amount(each.get(part, 0)) for _, each in outcomes_of(process)])
        self._checklist = deque(self.inputs)
        if self.needs_nothing and process.unlimited and not self.down:
            raise self._endless()
        plan = ((setting.time(time), setting.count(runs)) for time, runs in process.under_way.items())
        self.opening_lots = [(time, self._take_over(runs, time)) for time, runs in plan if runs]
        self.wake()

    @property
    def needs_nothing(self) -> bool:
        """Whether only its servers hold it back."""
        return self.pushes and not self.inputs and not self.limited_outputs

    @property
    def has_varying_price(self) -> bool:
        return self._has_changing_price or self.price_hook is not None

    def hold_down(self, change: int, *, interrupts: bool) -> None:
        """Add a reason to start nothing, or with -1 take one away."""
        self.down += change
        if interrupts and self.workshop:
            self.workshop.pause(change)
        self.wake()

    def wake(self, _: object = None) -> None:
        self._woken[self] = None

    def order(self, runs: int) -> None:
        """Accept an order, and claim its inputs."""
        self.ordered += runs
        for need in self.inputs:
            need.claim_up_to(self.started + self.ordered)
        for listener in self.on_order:
            listener(runs)
        self.wake()
        self._effort.spend(1 + len(self.inputs))

    def ready_runs(self, most: int = NO_LIMIT) -> int:
        """The runs, up to `most`, that have an order if they need one, their inputs, and room for their outputs."""
        runs = most if self.pushes else min(most, self.ordered)
        # The next check begins at the input that was lacking, or each arrival would have all the others counted again.
        for _ in self.inputs:
            runs = self._checklist[0].runs_covered(self.started + runs, pushes=self.pushes) - self.started
            if runs <= 0:
                return 0
            self._checklist.rotate(-1)
        for output in self.limited_outputs:
            runs = max(min(runs, output.runs_that_fit(self.under_way)), 0)
        return runs

    def start(self, runs: int, shipping: float = 0.0) -> None:
        """Start a lot of ready runs, on a free server."""
        if runs == NO_LIMIT:
            raise self._endless()
        now = self._env.now
        lot = Lot(self.started, runs, runs * self._handling(), shipping=shipping)
        if self._lead_time is None:
            lot.lead_time = self._lead_times.at(now)()
        if self._keeps_age and self.inputs:
            lot.ages = self.inputs[0].ages(lot.first, runs)
        self.started += runs
        self.lots += 1
        self.ordered = max(self.ordered - runs, 0)
        self.under_way += runs
        for need in self.inputs:
            need.take_up_to(self.started)
        self._reserve_room()
        if not self.has_cycle:
            self._env.process(self._travel(lot, self._lead_time_of(lot)))
        else:
            self.servers.free -= 1
            self.busy += 1
            self._env.process(self._make(lot, self._work_on(lot)))
        if self.has_varying_price:
            price = self._prices.at(now)
            lot.price = price if self.price_hook is None else self.price_hook(price, runs)
        for listener in self.on_start:
            listener(lot)
        self.wake()

    def _work_on(self, lot: Lot) -> Iterable[Event]:
        """What to wait for until its cycle ends."""
        if self.workshop:
            return self.workshop.begin(lot.runs)
        assert self._cycle is not None
        return map(self._env.timeout, [self._cycle(self._env.now, lot.runs) - self._env.now])

    def _make(self, lot: Lot, work: Iterable[Event]) -> ProcessGenerator:
        """The life of a lot that holds a server."""
        yield from work
        self.servers.free += 1
        self.busy -= 1
        self.wake()
        for listener in self.on_cycle_end:
            listener(lot)
        if lead_time := self._lead_time_of(lot):
            yield self._env.timeout(lead_time)
        self._arrive(lot)

    def _travel(self, lot: Lot, lead_time: float) -> ProcessGenerator:
        """The life of a lot that holds none."""
        yield self._env.timeout(lead_time)
        self._arrive(lot)

    def _lead_time_of(self, lot: Lot) -> float:
        time = self._lead_time() if self._lead_time else lot.lead_time or 0.0
        if self.lead_time_hook is not None:
            time = self.lead_time_hook(time, lot.runs)
        if self.working_days is None:
            return lot.shipping + (time + lot.handling)
        return self.working_days.after(self._env.now + lot.shipping, time + lot.handling) - self._env.now

    def _arrive(self, lot: Lot) -> None:
        for listener in self.on_lot_end:
            listener(lot)
        if not self._keeps_age:
            self._deliver(lot, math.inf)
            return
        # With outcomes or fractions, which units get which age depends on the order. So that is the order of starts.
        if not self._arriving:
            self._env.timeout(0).callbacks.append(self._deliver_by_age)
        self._arriving.append(lot)

    def _deliver_by_age(self, _: object) -> None:
        lots, self._arriving = sorted(self._arriving, key=attrgetter("first")), []
        for lot in lots:
            first = lot.first
            for expiry, runs in lot.ages or [(math.inf, lot.runs)]:
                self._deliver(lot if runs == lot.runs else Lot(first, runs), expiry)
                first += runs

    def _deliver(self, lot: Lot, expiry: float) -> None:
        self.under_way -= lot.runs
        if self._chances:
            for _ in range(lot.runs):
                outcome = self._draw_outcome()
                for output in self.outputs:
                    output.carry += output.sizes[outcome]
        else:
            for output in self.outputs:
                output.carry += lot.runs * output.size
        for output in self.outputs:
            output.deliver(expiry)
        self._reserve_room()
        for listener in self.on_arrival:
            listener(lot)

    def _draw_outcome(self) -> int:
        self._effort.spend()
        return bisect_right(self._chances, next(self._uniforms) * self._chances[-1], hi=len(self._chances) - 1)

    def _reserve_room(self) -> None:
        for output in self.limited_outputs:
            output.reserve_for(self.under_way)

    def _take_over(self, runs: int, arrival: float) -> Lot:
        """Runs that started before time 0."""
        self.under_way += runs
        self._reserve_room()
        self._env.process(self._travel(lot := Lot(-runs, runs), arrival))
        return lot

    def _add_input(self, inventory: Inventory, amount: float) -> None:
        if not amount:
            return
        self.inputs.append(Input(inventory, amount, Claimant(self.priority, self.wake)))
        if self.pushes:
            inventory.on_change.append(self.wake)
            inventory.on_claim.append(self.wake)

    def _add_output(self, inventory: Inventory, amounts: list[float]) -> None:
        if not any(amounts):
            return
        output = Output(inventory, amounts)
        self.outputs.append(output)
        inventory.makers.append(self.name)
        inventory.supplies.append(partial(self._expected, output))
        if inventory.capacity is not None:
            self.limited_outputs.append(output)
            inventory.on_change.append(self.wake)
            inventory.on_reserve.append(self.wake)

    def _expected(self, output: Output) -> int:
        return output.expected_from(self.ordered + self.under_way)

    def _endless(self) -> ModelError:
        return ModelError(
            f"processes.{self.name} would start runs without end, as neither its inputs nor a capacity limit "
            "it with the values drawn. Give it a rate or a cycle_time, or give its output a policy."
        )
