"""The values of a derived parameter in many replications at once."""

from collections.abc import Callable, Mapping

import numpy as np

from lleap.arrays import Floats
from lleap.model.arithmetic import evaluate
from lleap.model.calc import program_of
from lleap.model.laws import Number
from lleap.model.reading import LARGEST

ARRAY_ACTIONS: Mapping[str, Callable[..., Floats]] = {
    "+": np.add,
    "-": np.subtract,
    "*": np.multiply,
    "/": np.divide,
    "min": np.minimum,
    "max": np.maximum,
    "negate": np.negative,
    "round": lambda values: np.floor(_as_typed(values) + 0.5),
}


def derived_values(value: Number, values_of: Callable[[str], Floats]) -> Floats:
    """For a calc or a constant, given the values of each parameter by name."""
    if not isinstance(value, str):
        return np.array(value)
    with np.errstate(all="ignore"):  # a divisor is zero only in a tail that the checks count as out of reach
        found = _as_typed(evaluate(program_of(value), np.array, values_of, ARRAY_ACTIONS))
    return np.asarray(np.clip(np.nan_to_num(found), -LARGEST, LARGEST) + 0.0)


def _as_typed(values: Floats) -> Floats:
    """A half or a whole number where only binary error keeps it from that, since rounding turns on those."""
    near = np.round(2 * values) / 2
    return np.where(np.abs(values - near) <= 1e-14 * np.abs(near), near, values)
