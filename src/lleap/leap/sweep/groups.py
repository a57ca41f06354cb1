"""The order in which parts are swept, and which of them must be swept together."""

from graphlib import TopologicalSorter
from itertools import groupby
from typing import NamedTuple

from lleap.model.graphs import loops_of
from lleap.model.model import Model


class Group(NamedTuple):
    parts: list[str]
    feedback: bool


def group_parts(model: Model) -> list[Group]:
    """The groups, upstream first. A part that watches its stock forms a loop with whatever is made of it."""
    needs = part_inputs(model)
    rank = {name: index for index, name in enumerate(TopologicalSorter(needs).static_order())}
    watched = {name for name, part in model.parts.items() if part.policy and part.policy.watch == "stock"}
    for process in model.processes.values():
        for used in process.inputs:
            needs[used].extend(process.outputs if used in watched else ())
    groups = []
    for feedback, loops in groupby(loops_of(needs), key=lambda loop: not watched.isdisjoint(loop)):
        if feedback:
            groups += [Group(sorted(loop, key=rank.__getitem__), True) for loop in loops]
        else:
            groups.append(Group([name for loop in loops for name in loop], False))
    return groups


def islands(model: Model) -> dict[str, int]:
    """A number for each part, which it shares with all that processes link it to, either way."""
    needs = part_inputs(model)
    links = {part: list(inputs) for part, inputs in needs.items()}
    for part, inputs in needs.items():
        for used in inputs:
            links[used].append(part)
    return {part: number for number, island in enumerate(loops_of(links)) for part in island}


def part_inputs(model: Model) -> dict[str, list[str]]:
    needs: dict[str, list[str]] = {part: [] for part in model.parts}
    for process in model.processes.values():
        for made in process.outputs:
            needs[made].extend(process.inputs)
    return needs
