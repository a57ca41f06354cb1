"""The page for any study."""

import lleap
from lleap.report.page import heading, page, paragraph
from lleap.report.terminal import ending
from lleap.report.views import view_of
from lleap.studies.results import Result


def study_page(result: Result, title: str) -> str:
    view = view_of(result)
    blocks = [
        *view.answer_blocks(result),
        *(paragraph(warning, "warning") for warning in result.warnings),
        *view.ranking_blocks(result),
        heading("Method"),
        *map(paragraph, view.method(result)),
        paragraph(f"{ending(result)} lleap {lleap.__version__}.", "note"),
    ]
    return page(title, view.headline(result), blocks)
