"""Each kind of result in words and pictures. Its module here has the functions of a `View`."""

from collections.abc import Sequence
from importlib import import_module
from typing import Any, Protocol

from lleap.report.page import Block, paragraph
from lleap.report.terminal import ending
from lleap.studies.results import Result


class View(Protocol):
    """Each takes the result."""

    def headline(self, result: Any) -> str:
        """The answer, in a sentence or two that a manager can read."""

    def lines(self, result: Any) -> list[str]:
        """What the command prints."""

    def answer_blocks(self, result: Any) -> Sequence[Block]:
        """The few figures that stand under the headline, on a page and in a notebook. No plots."""

    def ranking_blocks(self, result: Any) -> Sequence[Block]:
        """The plots of its own, with their headings."""

    def method(self, result: Any) -> Sequence[str]:
        """Paragraphs on how the answer was reached."""


def view_of(result: Result) -> View:
    view: View = import_module(f"{__name__}.{result._view}")
    return view


def caveat_blocks(result: Result) -> list[Block]:
    """What must not be missed by one who reads only the answer."""
    unfinished = [] if result.status in ("done", "converged") else [ending(result)]
    return [paragraph(caveat, "warning") for caveat in (*unfinished, *result.warnings)]
