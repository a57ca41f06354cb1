"""Measurements set against their targets, and printed as Markdown."""

from collections.abc import Iterable, Sequence
from typing import Literal, NamedTuple


class Row(NamedTuple):
    what: str
    measured: float
    bound: Literal["at least", "at most"]
    target: float

    @property
    def met(self) -> bool:
        return self.measured >= self.target if self.bound == "at least" else self.measured <= self.target


def figure(number: float) -> str:
    """Three significant digits, with no exponent."""
    return f"{float(f'{number:.3g}'):,.9f}".rstrip("0").rstrip(".")


def print_table(heads: Sequence[str], lines: Iterable[Sequence[str]]) -> None:
    for cells in (heads, ["---"] * len(heads), *lines):
        _print_line(cells)
    print(flush=True)


def print_targets(rows: Iterable[Row]) -> bool:
    """Print each row as soon as it is measured, and return whether all met their targets."""
    _print_line(["what", "measured", "target"])
    _print_line(["---"] * 3)
    all_met = True
    for row in rows:
        _print_line([row.what, figure(row.measured), f"{row.bound} {row.target:,}{'' if row.met else ': MISSED'}"])
        all_met &= row.met
    print(flush=True)
    return all_met


def _print_line(cells: Sequence[str]) -> None:
    print(f"| {' | '.join(cells)} |", flush=True)
