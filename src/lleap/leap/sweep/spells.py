"""Looking things up in a timeline. Each reader keeps its place, as the next time is near the last."""

import numpy as np

from lleap.jit.compiling import kernel, small_kernel
from lleap.leap.sweep.layout import Grid, SweepTables
from lleap.leap.sweep.packing import NONE, Record


@small_kernel
def seek(network: SweepTables, place: int, time: float) -> int:
    """The spell that holds a finite time, which must not be before the first."""
    while network.spells[place + 1].start <= time:
        place += 1
    while network.spells[place].start > time:
        place -= 1
    return place


@small_kernel
def spell_at(network: SweepTables, grid: Grid, reader: Record, time: float) -> Record:
    reader.place = seek(network, reader.place, min(time, grid.horizon + grid.bucket) + grid.slack)
    return network.spells[reader.place]


@kernel
def next_open(network: SweepTables, grid: Grid, hours: int, time: float) -> float:
    """This time if the reader `hours` is NONE or is open then, or else its next opening."""
    return time if hours == NONE else float(max(time, spell_at(network, grid, network.readers[hours], time).opens))


@kernel
def next_change(network: SweepTables, grid: Grid, reader: Record, time: float) -> float:
    spell_at(network, grid, reader, time)
    return float(network.spells[reader.place + 1].start)


@kernel
def value_at(network: SweepTables, grid: Grid, reader: Record, time: float) -> float:
    return float(network.arguments[reader.first + spell_at(network, grid, reader, time).step])


@kernel
def after_open(network: SweepTables, grid: Grid, hours: Record, start: float, span: float) -> float:
    """The first time by which it has been open for `span` since `start`."""
    if span <= grid.slack:
        return start + span
    spell = spell_at(network, grid, hours, start)
    total, place = spell.total + (0.0 if spell.step == NONE else start - spell.start) + span, hours.place
    while network.spells[place + 1].total < total - grid.slack:
        place += 1
    spell = network.spells[place]
    return np.inf if spell.step == NONE else float(spell.start + (total - spell.total))
