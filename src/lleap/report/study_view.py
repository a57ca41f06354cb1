"""How a study's result is laid out on a page and in a notebook."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

from lleap.execution.results import Result
from lleap.report.page import Block, fragment, heading, page, paragraph
from lleap.report.picture_runs import OwnRuns, runs_for_pictures
from lleap.report.pictures import picture_blocks
from lleap.report.terminal import ending
from lleap.version import VERSION


@dataclass(frozen=True)
class StudyView:
    """A study's `View`: its text and page, from functions that each take the result.

    `headline` is the answer for a manager, and `answer` the few figures under it. `plots` are the study's own,
    which a page has after the pictures of single runs unless `plots_first`. `method` gives paragraphs.
    """

    headline: Callable[[Any], str]
    lines: Callable[[Any], list[str]]
    answer: Callable[[Any], Sequence[Block]]
    method: Callable[[Any], Sequence[str]]
    plots: Callable[[Any], Sequence[Block]] | None = None
    plots_first: bool = False
    own_runs: Callable[[Any], OwnRuns] | None = None

    def notebook(self, result: Result) -> str:
        answer = [paragraph(self.headline(result), "lead"), *self.answer(result)]
        return fragment([*answer, *_caveats(result), paragraph(ending(result), "note")])

    def page(self, result: Result, title: str) -> str:
        headline, plots = self.headline(result), self.plots(result) if self.plots else []
        runs = runs_for_pictures(result._study, self.own_runs(result) if self.own_runs else None)
        pictures = picture_blocks(runs, headline)
        blocks = [*plots, *pictures] if self.plots_first else [*pictures, *plots]
        method = method_blocks(self.method(result), ending(result))
        return page(title, headline, [*self.answer(result), *_caveats(result), *blocks, *method])


def method_blocks(paragraphs: Sequence[str], last_words: str) -> list[Block]:
    return [heading("Method"), *map(paragraph, paragraphs), paragraph(f"{last_words} lleap {VERSION}.", "note")]


def _caveats(result: Result) -> list[Block]:
    unfinished = [] if result.status in ("done", "converged") else [ending(result)]
    return [paragraph(caveat, "warning") for caveat in (*unfinished, *result.warnings)]
