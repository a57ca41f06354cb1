"""Results as a notebook shows them: the answer and its warnings, with no script."""

from lleap.report.formula import formula_blocks
from lleap.report.page import fragment, paragraph, table
from lleap.report.terminal import ending, load_rows, size_sentences
from lleap.report.validation import basis, verdict_blocks
from lleap.report.views import caveat_blocks, view_of
from lleap.studies.check import CheckResult
from lleap.studies.results import Result
from lleap.validation.results import Validation


def result_html(result: Result) -> str:
    view = view_of(result)
    answer = [paragraph(view.headline(result), "lead"), *view.answer_blocks(result)]
    return fragment([*answer, *caveat_blocks(result), paragraph(ending(result), "note")])


def validation_html(result: Validation) -> str:
    return fragment([*verdict_blocks(result), paragraph(f"{ending(result)} {basis(result)}", "note")])


def check_html(result: CheckResult) -> str:
    loads = [table(load_rows(result))] if result.bottleneck is not None else []
    warnings = [paragraph(warning, "warning") for warning in result.warnings]
    return fragment([*map(paragraph, size_sentences(result)), *loads, *formula_blocks(result.formula), *warnings])
