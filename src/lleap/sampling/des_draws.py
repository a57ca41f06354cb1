"""The draws that the DES calls. They are made in lanes, to agree with the exact engine's to the last bit."""

import numpy as np

from lleap.arrays import Floats
from lleap.jit.compiling import entry_kernel
from lleap.jit.lanes import LANES, as_integers, counting_from
from lleap.sampling.bulk_draws import draw_lanes
from lleap.sampling.draws import UNIFORM


@entry_kernel
def fill(kind: int, arguments: Floats, key: int, start: int, out: Floats) -> None:
    """Write the draws from number `start` on into `out`."""
    for first in range(0, len(out), LANES):
        values = draw_lanes(kind, arguments, key, as_integers(counting_from(start + first)))
        for lane in range(min(LANES, len(out) - first)):
            out[first + lane] = values[lane]


def prepare_draws() -> None:
    """Compile them, or load them from the cache, ahead of work that is timed."""
    fill(UNIFORM, np.zeros(2), 0, 0, np.empty(0))
