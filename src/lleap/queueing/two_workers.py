"""Two workers who share a job's tasks, as a Markov decision process."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import partial
from typing import Literal, NamedTuple, TypeAlias

import numpy as np

from lleap.model.arguments import positive_number
from lleap.model.errors import ModelError
from lleap.queueing.arguments import count, entries

Choice: TypeAlias = Literal["go on", "hand over", "wait"]
Moment: TypeAlias = tuple[int, tuple[int, ...]]

_MOST_STATES = 20_000
_MOST_STEPS = 200_000


@dataclass(frozen=True)
class Allocation:
    """The `throughput` of the best `policy`, and that of the best fixed split: `fixed_tasks` for the first worker.

    The policy has the first worker's choice after each task, by the tasks done on that job and on each job ahead.
    """

    throughput: float
    fixed_throughput: float
    fixed_tasks: int
    policy: Mapping[Moment, Choice] = field(repr=False)


class _State(NamedTuple):
    """The tasks `done` on the first worker's job and on each job `ahead`, of which the second has the first."""

    done: int
    ahead: tuple[int, ...]
    is_working: bool = True


def two_worker_line(tasks: Sequence[float], speeds: Sequence[float] = (1, 1), buffer: int = 0) -> Allocation:
    """The best sharing of exponential tasks, with these means at a speed of 1, between two workers. Exact.

    There are `buffer` places between them. The first begins every job and the second ends it. Neither leaves a task
    unfinished, and no job overtakes.
    """
    times, paces = entries("tasks", tasks, positive_number), entries("speeds", speeds, positive_number, 2)
    room, most = count("buffer", buffer, 0, 100) + 1, len(times) - 1
    if not most:
        raise ModelError("One task cannot be shared. Give two or more.")
    if len(times) * most**room > _MOST_STATES:
        raise ModelError(f"That makes over {_MOST_STATES:,} states. Give fewer tasks or a smaller buffer.")
    solve = partial(_solve, times, paces)
    fixed = {split: solve(partial(_choices, split, split, room))[0] for split in range(1, most + 1)}
    split = max(fixed, key=lambda each: round(fixed[each], 8))
    throughput, policy = solve(partial(_choices, 1, most, room))
    return Allocation(throughput, fixed[split], split, policy)


def _choices(fewest: int, most: int, room: int, moment: Moment) -> dict[Choice, _State]:
    done, ahead = moment
    choices: dict[Choice, _State] = {"go on": _State(done, ahead)} if done < most else {}
    if done >= fewest and len(ahead) < room:
        choices["hand over"] = _State(0, (*ahead, done))
    elif done >= fewest:
        choices["wait"] = _State(done, ahead, False)
    return choices


def _events(times: list[float], paces: list[float], state: _State) -> Iterator[tuple[float, Moment, bool]]:
    """Each worker's rate, what follows the end of that task, and whether the first worker may then choose."""
    done, ahead, is_working = state
    yield (paces[0] / times[done], (done + 1, ahead), True) if is_working else (0.0, (done, ahead), True)
    if not ahead:
        yield 0.0, (done, ahead), False
    else:
        after = ahead[1:] if ahead[0] == len(times) - 1 else (ahead[0] + 1, *ahead[1:])
        yield paces[1] / times[ahead[0]], (done, after), not is_working


def _solve(
    times: list[float], paces: list[float], choices: Callable[[Moment], dict[Choice, _State]]
) -> tuple[float, dict[Moment, Choice]]:
    """Relative value iteration on the uniformised chain. The least and the greatest gain enclose the throughput."""
    states, places, rates, targets = [_State(0, ())], {_State(0, ()): 0}, [], []
    moments: dict[Moment, dict[Choice, _State]] = {}
    for state in states:
        for rate, moment, may_choose in _events(times, paces, state):
            following = list(moments.setdefault(moment, choices(moment)).values()) if may_choose else [_State(*moment)]
            for each in following:
                if places.setdefault(each, len(states)) == len(states):
                    states.append(each)
            rates.append(rate)
            targets.append([places[following[0]], places[following[-1]]])
    speed, options = np.reshape(rates, (-1, 2)), np.reshape(targets, (-1, 2, 2))
    output = speed[:, 1] * [state.ahead[:1] == (len(times) - 1,) for state in states]
    values, step = np.zeros(len(states)), 0.9 / speed.sum(axis=1).max()
    for _ in range(_MOST_STEPS):
        gains = output + (speed * (values[options].max(axis=2) - values[:, None])).sum(axis=1)
        if np.ptp(gains) <= 1e-10 * gains.max():
            break
        values += step * (gains - gains[0])
    else:
        raise ModelError("The times of the tasks are too far apart to solve. Join the shortest to their neighbours.")
    policy = {moment: max(own, key=lambda choice: values[places[own[choice]]]) for moment, own in moments.items()}
    return float(gains.mean()), policy
