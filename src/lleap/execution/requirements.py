"""Requirements on a mean, as users write them: `fill_rate>=0.95`."""

import math
import re
from dataclasses import dataclass

from lleap.execution.tolerance import parse_number
from lleap.model.errors import ModelError, shown
from lleap.model.metric_kinds import kind_of
from lleap.model.reading import read_text

_FORM = re.compile(r"(?P<metric>.*[^<>=\s])\s*(?P<sign>[<>])=?\s*(?P<bound>[^<>=%]+%?)", re.DOTALL)
_MOST_UNREACHED = 0.05


@dataclass(frozen=True)
class Requirement:
    metric: str
    at_least: bool
    bound: float

    def __str__(self) -> str:
        return f"{self.metric}{'>=' if self.at_least else '<='}{self.bound:.12g}"

    def margin(self, value: float) -> float:
        """Below zero if the value fails."""
        return value - self.bound if self.at_least else self.bound - value

    def is_missed(self, unreached: float) -> bool:
        """Runs that never get there count as the horizon in a mean, which would flatter it."""
        return not self.at_least and unreached > _MOST_UNREACHED

    def is_met(self, low: float, high: float, unreached: float = 0.0) -> bool | None:
        """None if the interval reaches both sides of the bound, or is not known."""
        if self.is_missed(unreached):
            return False
        margins = self.margin(low), self.margin(high)
        if all(margin >= 0 for margin in margins):
            return True
        return False if all(margin < 0 for margin in margins) else None


def read_requirement(written: object) -> Requirement:
    """The last sign counts, since a metric's name may hold others. `95%` is 0.95."""
    found = _FORM.fullmatch(written.strip()) if isinstance(written, str) else None
    bound, is_percentage = parse_number(found["bound"] if found else "")
    if not found or not math.isfinite(bound):
        raise ModelError(
            f'require is {shown(written)}. Write a metric, >= or <=, and a number, such as "fill_rate>=0.95". '
            "In a shell, keep the quotes."
        )
    metric, bound = read_text(found["metric"]), bound / 100 if is_percentage else bound
    if kind_of(metric).unit == "share" and bound > 1:
        raise ModelError(f"require is {shown(written)}, but {metric} is at most 1. Write a share like 0.95, or 95%.")
    return Requirement(metric, found["sign"] == ">", bound)
