"""Explains the bottleneck and each process's time shares, in sentences and rows."""

import math
from collections.abc import Mapping, Sequence

from lleap.analysis.loads import Flows, Loads
from lleap.execution.bottleneck import Diagnosis, TimeShares, capacities, shortages
from lleap.model.model import Model
from lleap.model.replication import STATES
from lleap.model.structure import calendars_of, names_in
from lleap.report.text import counted, share

STATE_WORDS = {state: state.replace("_", " ") for state in STATES} | {"below_min_lot": "below min_lot"}

_NOTICEABLE = 0.005  # less would be shown as 0%
_SERIOUS = 0.05
_SLACK = 0.5  # of its time: a bottleneck that is busy for less is not the whole story


def bottleneck_sentences(model: Model, diagnosis: Diagnosis) -> str:
    return " ".join([_limit(model, diagnosis), *_full_vehicles(model, diagnosis), *_unfilled_lot(diagnosis.processes)])


def _full_vehicles(model: Model, diagnosis: Diagnosis) -> list[str]:
    """No time share shows this, as a process that is carried has no servers."""
    if not _has_vehicles(model):
        return []
    loads = Loads(Flows(model))
    name = max(loads.shipments, key=loads.means.__getitem__, default=None)
    if name is None or loads.means[name] < _SLACK or (name == diagnosis.bottleneck and not diagnosis.processes):
        return []
    if loads.means[name] == math.inf:
        return [f"The shipment {name} carries nothing."]
    return [f"Demand takes {loads.means[name]:.0%} of the room in the shipment {name}, on average."]


def _has_vehicles(model: Model) -> bool:
    return any(each.capacity is not None for each in model.shipments.values())


def _limit(model: Model, diagnosis: Diagnosis) -> str:
    name, processes = diagnosis.bottleneck, diagnosis.processes
    unlimited = f"No {'server' if _has_vehicles(model) else 'capacity'} limits the flow."
    if name is None and not processes:
        return "The mean loads show no bottleneck." if capacities(model) else unlimited
    if name is None:
        return f"{unlimited} {_shortage(processes)}"
    if not processes:
        return f"By its mean load, the bottleneck is {name}."
    users = _bottleneck_shares(model, diagnosis)
    busy = share(sum(user.busy for user in users))
    subject = name if capacities(model)[name] == [name] else f"the resource {name}"
    has_hours = any(calendars_of(model, model.processes[each]) for each in capacities(model)[name])
    time = "its open time" if has_hours else "the time"
    if not _is_tight(users):
        return f"The bottleneck is {subject}, but it is busy only {busy} of {time}. {_shortage(processes)}"
    loss = _largest_loss(users[0]) if len(users) == 1 else ""
    return f"The bottleneck is {subject}, which is busy {busy} of {time}{loss}."


def _unfilled_lot(processes: Mapping[str, TimeShares]) -> list[str]:
    """To gather a lot is ordinary. It is worth a word where it is most of what a process does."""
    name = max(processes, key=lambda name: processes[name].below_min_lot, default=None)
    if name is None or (size := processes[name].below_min_lot) < _SLACK:
        return []
    return [f"For {share(size)} of the time, {name} has orders, but fewer than its min_lot."]


def part_to_watch(model: Model, diagnosis: Diagnosis) -> tuple[str, str] | None:
    """The scarce part to highlight, and why. With a tight bottleneck, only what it lacks matters."""
    users = _bottleneck_shares(model, diagnosis)
    if not _is_tight(users):
        return next(((part, "most often lacking") for part in shortages(diagnosis.processes.values())), None)
    return next(((part, "starves the bottleneck") for part, size in shortages(users).items() if size >= _SERIOUS), None)


def telling_processes(model: Model, diagnosis: Diagnosis, most: int) -> list[str]:
    """The bottleneck and the other busiest, for half of the places or more, and then those most held up."""
    processes = diagnosis.processes
    first = bottleneck_processes(model, diagnosis)
    limited = [name for name in processes if not model.processes[name].unlimited]
    busiest = sorted(limited, key=lambda name: (name not in first, -processes[name].busy))
    sizes = {name: held_up_share(shares) for name, shares in processes.items()}
    for name in (name for each in model.shipments.values() for name in names_in(each.carries) if processes):
        sizes[name] -= processes[name].no_server  # to wait for a departure is ordinary
    held_up = sorted(processes, key=lambda name: -sizes[name])
    noticeably = [name for name in held_up if sizes[name] >= _NOTICEABLE]
    chosen = set(list(dict.fromkeys([*busiest[: most // 2], *noticeably, *busiest, *held_up]))[:most])
    return [name for name in dict.fromkeys([*busiest, *held_up]) if name in chosen]


def held_up_share(shares: TimeShares) -> float:
    return shares.starved + shares.blocked + shares.down + shares.no_server + shares.below_min_lot


def capacity_note(model: Model, name: str) -> str:
    """Beside a bottleneck, a process with no limit could be mistaken for a worse one."""
    if any(name in names_in(each.carries) for each in model.shipments.values()):
        return " (shipped)"
    return " (unlimited)" if model.processes[name].unlimited and capacities(model) else ""


def share_notes(model: Model, names: Sequence[str]) -> list[str]:
    """What the shares of these processes mean, where a calendar or a shipment changes that."""
    notes = []
    if any(calendars_of(model, model.processes[name]) for name in names):
        notes.append("Time in which a process is closed is left out.")
    if any(not set(names).isdisjoint(names_in(each.carries)) for each in model.shipments.values()):
        notes.append("What is shipped has no server while it waits for a departure.")
    return notes


def share_rows(model: Model, processes: Mapping[str, TimeShares], names: Sequence[str]) -> list[Sequence[str]]:
    """A table of time shares, with a header and without empty columns."""
    shown = [processes[name] for name in names]
    columns = [["process", *(name + capacity_note(model, name) for name in names)]]
    for state, words in STATE_WORDS.items():
        if state == "busy" or any(getattr(shares, state) for shares in shown):
            columns.append([words, *(share(getattr(shares, state)) for shares in shown)])
    if any(shares.starved_of for shares in shown):
        columns.append(["mostly starved of", *(next(iter(shares.starved_of), "") for shares in shown)])
    return list(zip(*columns, strict=True))


def bottleneck_processes(model: Model, diagnosis: Diagnosis) -> Sequence[str]:
    return capacities(model).get(diagnosis.bottleneck or "", [])


def _bottleneck_shares(model: Model, diagnosis: Diagnosis) -> list[TimeShares]:
    return [diagnosis.processes[name] for name in bottleneck_processes(model, diagnosis) if diagnosis.processes]


def _is_tight(users: Sequence[TimeShares]) -> bool:
    return sum(user.busy for user in users) + min((user.down for user in users), default=0) >= _SLACK


def _largest_loss(shares: TimeShares) -> str:
    state = max(("starved", "blocked", "down"), key=lambda state: getattr(shares, state))
    if (size := getattr(shares, state)) < _NOTICEABLE:
        return ""
    if state != "starved":
        return f" and {state} {share(size)}"
    part, *others = shares.starved_of
    return f" and starved {share(size)}, mostly of {part}" if others else f" and starved of {part} for {share(size)}"


def _shortage(processes: Mapping[str, TimeShares]) -> str:
    if (part := next(iter(shortages(processes.values())), None)) is None:
        return "No process waits for a part."
    starved = {name: shares.starved_of[part] for name, shares in processes.items() if part in shares.starved_of}
    worst = max(starved, key=starved.__getitem__)
    others = f", and {counted(len(starved) - 1, 'other process', 'other processes')} too" if len(starved) > 1 else ""
    effect = f"it starves {worst} for {share(starved[worst])} of the time{others}"
    return f"The part most often lacking is {part}: {effect}."
