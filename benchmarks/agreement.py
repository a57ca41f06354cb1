"""The proof that the peers simulate lleap's model: the same parameters must give the same count, to the unit."""

import random
from collections.abc import Callable, Sequence
from contextlib import suppress

import numpy as np
import push_simpy
import push_textbook
from push_parameters import PROCESSES, RANGES, RAW_PARTS, Point, draw_points

import lleap

with suppress(ImportError):  # Its additions to Numba are lost if they come after Numba's first use.
    from cimba.compiler import views  # noqa: F401

Peer = Callable[[Sequence[Point]], list[int]]

# Within the model's ranges most processes never hold P8 back, so a slip in them would not show. In these they all do.
_WIDE = {"rate": (1, 12), "lead": (1, 70), "stock": (100, 1200)}
_WIDE_RANGES = {name: _WIDE[name[:-1]] for name in RANGES}
# The last unit arrives at the horizon itself, where rounding decides: it starts at 22 + 1/12 + 1/4, in steps of 1/3.
_ON_THE_HORIZON = {name: high for name, (_, high) in RANGES.items()} | {"rate3": 4}


class _Scripted(random.Random):
    """Gives the baseline a point in place of its draws, and checks the range that it asks for."""

    def __init__(self, point: Point) -> None:
        super().__init__()
        stocks = [f"stock{part}" for part in RAW_PARTS]
        self._names = iter(stocks + [f"{kind}{number}" for number in PROCESSES for kind in ("rate", "lead")])
        self._point = point

    def randint(self, a: int, b: int) -> int:
        name = next(self._names)
        if (a, b) != RANGES[name]:
            raise SystemExit(f"The baseline draws {name} from {(a, b)}, and the other peers from {RANGES[name]}.")
        return self._point[name]


def textbook(points: Sequence[Point]) -> list[int]:
    return [push_textbook.run(point) for point in points]


def baseline(points: Sequence[Point]) -> list[int]:
    return [push_simpy.run(_Scripted(point)) for point in points]


def cimba(points: Sequence[Point]) -> list[int]:
    import push_cimba

    table = np.array([[point[name] for name in RANGES] for point in points])
    return [int(count) for count in push_cimba.run_all(table)]


def trial_points(within: int, wide: int) -> list[Point]:
    return [_ON_THE_HORIZON, *draw_points(within, seed=1), *draw_points(wide, seed=2, ranges=_WIDE_RANGES)]


def true_counts(points: Sequence[Point]) -> list[int]:
    model = lleap.load("push-uncertain")
    if dict(model.parameters) != {name: lleap.Distribution(integers=ends) for name, ends in RANGES.items()}:
        raise SystemExit("The peers' ranges are not those of push-uncertain.")
    return [int(lleap.simulate(model, set=point, workers=1).metrics["produced:P8"].value) for point in points]


def require_agreement(name: str, peer: Peer, points: Sequence[Point], truths: Sequence[int]) -> None:
    for point, count, truth in zip(points, peer(points), truths, strict=True):
        if count != truth:
            raise SystemExit(f"The {name} model makes {count} units where lleap's DES makes {truth}, with {point}.")
