"""Queueing formulas for open networks, lines, closed loops, kanban cells and making to stock.

They follow J. Buzacott, "What's the Use of Stochastic Models of Manufacturing Systems?". Every figure is a long-run
average, in the unit of time of the arguments. Bad arguments, and a system with no long run, raise `ModelError`.

>>> from lleap import queueing
>>> round(queueing.single_queue(0.5, queueing.Station(mean=1)).wait, 9)
1.0
"""

from lleap.queueing.closed_loops import Loop, closed_loop, closed_loop_of_classes
from lleap.queueing.kanban import Cells, kanban_cells
from lleap.queueing.lines import Line, flow_line, poisson_stopped_queue, stopped_arrival_queue, two_machine_line
from lleap.queueing.make_to_stock import Product, best_targets, make_to_stock
from lleap.queueing.open_networks import (
    Queue,
    departure_scv,
    jackson_network,
    merge_scv,
    open_network,
    single_queue,
    split_scv,
)
from lleap.queueing.station import Station
from lleap.queueing.two_workers import Allocation, two_worker_line

__all__ = [
    "Allocation", "Cells", "Line", "Loop", "Product", "Queue", "Station", "best_targets", "closed_loop",
    "closed_loop_of_classes", "departure_scv", "flow_line", "jackson_network", "kanban_cells", "make_to_stock",
    "merge_scv", "open_network", "poisson_stopped_queue", "single_queue", "split_scv", "stopped_arrival_queue",
    "two_machine_line", "two_worker_line",
]  # fmt: skip
