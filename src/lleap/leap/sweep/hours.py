"""Calendars and changing rates: what waits for an opening, and servers whose pace varies."""

from lleap.jit.compiling import kernel
from lleap.jit.lanes import ceil
from lleap.jit.rings import ring
from lleap.leap.sweep.grid import SLACK, whole
from lleap.leap.sweep.layout import Curves, Grid, SweepTables
from lleap.leap.sweep.packing import NONE, Record
from lleap.leap.sweep.spells import next_open, spell_at


@kernel
def hold_while_closed(network: SweepTables, grid: Grid, curves: Curves, gate: Record, first: int, end: int) -> None:
    """Lower a claimant's `granted` to what it could take while open, and move the times to the openings.

    A bucket has three kinds of claim: those held back before it, those freed in it, and those placed in it.
    """
    wanted, granted, freed = ring(curves.wanted, gate.row), ring(curves.granted, gate.row), ring(curves.freed, gate.row)
    times, taken, offered = ring(curves.times, 0), granted[first - 1], gate.offered
    for k in range(first, end):
        held, offered = offered, granted[k]
        if offered > taken:
            had, moments, closes = taken, 0.0, times[k] + grid.slack
            waited, time = min(offered, wanted[k - 1]), next_open(network, grid, gate.hours, times[k - 1])
            if held > taken and time <= closes:
                taken, moments = held, (held - taken) * time
            if waited > held and time <= closes:
                time = next_open(network, grid, gate.hours, max(freed[k], time))
                if time <= closes:
                    taken, moments = waited, moments + (waited - held) * time
            freed[k] = moments / (taken - had) if taken > had else 0.0
            if offered > waited and time <= closes:
                if gate.row < len(network.processes):  # a demand orders only while it is open
                    order_time = ring(curves.order_time, network.processes[gate.row].island)
                    order_time[k] = time = next_open(network, grid, gate.hours, order_time[k])
                taken = offered if time <= closes else taken
        granted[k] = taken
    gate.offered = offered


@kernel
def run_paced_server(network: SweepTables, grid: Grid, curves: Curves, row: int, first: int, end: int) -> None:
    """As `run_server`, with each bucket's own capacity. It lowers `granted` to the runs that have begun."""
    process, times, finished = network.processes[row], ring(curves.times, 0), ring(curves.finished, row)
    wanted, granted, freed = ring(curves.wanted, row), ring(curves.granted, row), ring(curves.freed, row)
    terms, order_time = network.terms[process.terms], ring(curves.order_time, process.island)
    rates, done = network.readers[terms.rates], finished[first - 1]
    for step in range(rates.first, rates.end if first == 0 else 0):
        process.rate = max(process.rate, network.arguments[step])
    may_begin = terms.rate_changes or process.rate > 0
    for k in range(first, end):
        had, terms.offered = terms.offered, granted[k]
        starts, ends = times[k - 1], times[k]
        if granted[k] > done:
            since = max(freed[k], starts) if wanted[k - 1] > had else order_time[k]
            spell, capacity, usable = spell_at(network, grid, rates, starts), 0.0, 0.0
            place = rates.place
            while spell.start < ends:
                place += 1
                if spell.step != NONE:
                    rate, closes = network.arguments[rates.first + spell.step], min(network.spells[place].start, ends)
                    opens = max(spell.start, starts)
                    capacity += rate * (closes - opens)
                    usable += rate * max(closes - max(opens, since), 0.0)
                spell = network.spells[place]
            done = min(done + capacity, had + usable, granted[k])
            begun = ceil(done - SLACK)
            if may_begin and k < grid.points - 1 and spell_at(network, grid, rates, ends).step != NONE:
                begun = whole(done) + 1
            granted[k] = min(granted[k], max(granted[k - 1], begun))
        finished[k] = done
    process.lots = done
