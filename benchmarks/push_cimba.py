"""The push-uncertain example in cimba, a compiled DES, and tuned.

It has the baseline's events: the end of each cycle, and the arrival of each unit. They are callbacks on integer stocks,
with no coroutines or Containers. Lead times are fixed, so a process's units arrive in turn and only the first needs a
place in the calendar, which is then ten events long and not two hundred.
"""

import cimba
import numpy as np
from numpy.typing import NDArray
from push_parameters import HORIZON, LAST_INSTANT, PROCESSES, RANGES, RAW_PARTS

_NAMES = list(RANGES)
_COLUMNS = len(_NAMES)
_ENDLESS = 10**9  # the stock of an input that a process does not have


class Process(cimba.Model):
    """Each part has one user, so a process holds the stock of its own inputs."""

    rate_column: int = 0
    lead_column: int = 0
    stock_column: int = -1  # of its first input, if that is a raw part
    user: "cimba.Ref[Process] | None" = None
    feeds_first: bool = True
    first_stock: int = 0
    second_stock: int = 0
    cycle: float = 0.0
    lead: float = 0.0
    busy: bool = False
    finished: int = 0
    arrived: int = 0
    due: cimba.Array[float] = cimba.Array(1)  # a ring of the times at which units under way arrive
    ring_mask: int = 0

    @cimba.function
    def start_if_ready(self) -> None:
        self.busy = self.first_stock > 0 and self.second_stock > 0
        if self.busy:
            self.first_stock -= 1
            self.second_stock -= 1
            cimba.schedule(self.finish, self.cycle)

    @cimba.event
    def finish(self) -> None:
        if self.arrived == self.finished:
            cimba.schedule(self.arrive, self.lead)
        self.due[self.finished & self.ring_mask] = cimba.now() + self.lead
        self.finished += 1
        self.start_if_ready()

    @cimba.event
    def arrive(self) -> None:
        self.arrived += 1
        if self.arrived < self.finished:
            cimba.schedule(self.arrive, self.due[self.arrived & self.ring_mask] - cimba.now())
        user = self.user
        if user is not None:
            if self.feeds_first:
                user.first_stock += 1
            else:
                user.second_stock += 1
            if not user.busy:
                user.start_if_ready()


class Plant(cimba.Model):
    processes: list[Process]
    parameters: cimba.Input[float]
    point: cimba.Array[float] = cimba.Array(_COLUMNS)
    produced: cimba.Output[float]

    @cimba.on_start
    def begin(self) -> None:
        for column in range(_COLUMNS):
            self.point[column] = self.parameters.next()
        for index in range(len(self.processes)):
            process = self.processes[index]
            process.cycle = 1 / self.point[process.rate_column]
            process.lead = self.point[process.lead_column]
            if process.stock_column >= 0:
                process.first_stock = int(self.point[process.stock_column])
            process.start_if_ready()
        cimba.schedule(self.count, LAST_INSTANT)

    @cimba.event
    def count(self) -> None:
        """Events still fire after cimba's window has closed, so an end hook would count late arrivals."""
        self.produced = self.processes[len(self.processes) - 1].arrived
        cimba.end_trial()


def run_all(points: NDArray[np.int64]) -> NDArray[np.float64]:
    """Units of P8 made by the horizon, for each row of `points`. Its columns are in the order of `RANGES`."""
    plant, rows = Plant(), iter(points)
    plant.processes = _processes(points)
    # A row source costs far less than a sweep. It is asked for one row a trial, in the order of their seeds.
    plant.parameters = cimba.inputs.row_source(
        "points", [0], lambda *_: next(rows), max_length=_COLUMNS, on_exhausted="fail"
    )
    window, seeds = cimba.Window(duration=HORIZON + 1), np.arange(len(points))
    experiment = cimba.Experiment(plant, replications=len(points), window=window, seeds=seeds)
    return experiment.run(workers=1, on_failure="raise")[plant].produced.values[0]


def _processes(points: NDArray[np.int64]) -> list[Process]:
    processes = {number: Process() for number in PROCESSES}
    suppliers = {made: processes[number] for number, (_, made) in PROCESSES.items()}
    for number, (inputs, _) in PROCESSES.items():
        process = processes[number]
        process.rate_column, process.lead_column = _NAMES.index(f"rate{number}"), _NAMES.index(f"lead{number}")
        most_under_way = int((points[:, process.rate_column] * points[:, process.lead_column]).max()) + 1
        process.due = cimba.Array(2 ** most_under_way.bit_length())
        process.ring_mask = len(process.due) - 1
        process.second_stock = _ENDLESS if len(inputs) == 1 else 0
        for part in inputs:
            if part in RAW_PARTS:
                process.stock_column = _NAMES.index(f"stock{part}")
            else:
                suppliers[part].user, suppliers[part].feeds_first = process, part == inputs[0]
    return list(processes.values())
