"""The page for any study."""

import os
from pathlib import Path

import lleap
from lleap.formats.files import PAGE, check_writable, replacing
from lleap.report.page import Block, heading, page, paragraph
from lleap.report.pictures import picture_blocks
from lleap.report.terminal import ending
from lleap.report.views import caveat_blocks, view_of
from lleap.studies.portrait import portrait_of
from lleap.studies.results import Result


def write_report(result: Result, path: str | os.PathLike[str], untitled: str = "Supply chain") -> None:
    check_writable(Path(path), PAGE)
    text = study_page(result, result._study.model.name or untitled)
    with replacing(Path(path)) as file:
        file.write(text)


def study_page(result: Result, title: str) -> str:
    view = view_of(result)
    headline = view.headline(result)
    pictures, own = list(picture_blocks(portrait_of(result), headline)), view.ranking_blocks(result)
    blocks: list[Block] = [
        *view.answer_blocks(result),
        *caveat_blocks(result),
        *([*own, *pictures] if result._own_plots_first else [*pictures, *own]),
        heading("Method"),
        *map(paragraph, view.method(result)),
        paragraph(f"{ending(result)} lleap {lleap.__version__}.", "note"),
    ]
    return page(title, headline, blocks)
