"""A queueing formula's answer in words and rows."""

import math
from collections.abc import Mapping
from typing import TYPE_CHECKING

from lleap.analysis.formulas.formula import Formula
from lleap.report.page import Block, paragraph, table as page_table
from lleap.report.text import decimals_for, number, table, with_interval, wrapped

if TYPE_CHECKING:  # `check` prints formulas, and has no need to load the engines
    from lleap.execution.results import Mean

_MOST_ROWS = 8
_START = "The DES's figures are over the model's window, so a short warm-up makes them differ."


def formula_lines(formula: Formula | None, des: Mapping[str, "Mean"] | None = None) -> list[str]:
    if formula is None:
        return []
    rows = _rows(formula, des)
    return ["", *wrapped(_sentence(formula, des)), *(["", *table(rows)] if rows[1:] else [])]


def formula_blocks(formula: Formula | None, des: Mapping[str, "Mean"] | None = None) -> list[Block]:
    if formula is None:
        return []
    rows = _rows(formula, des)
    return [paragraph(_sentence(formula, des)), *([page_table(rows)] if rows[1:] else [])]


def _sentence(formula: Formula, des: Mapping[str, "Mean"] | None) -> str:
    if not formula.metrics:
        return f"This is {formula.shape}. Work comes at least as fast as it is done, so there is no steady state."
    said = f"This is {formula.shape}, whose long run has an {'exact' if formula.exact else 'approximate'} formula."
    return f"{said} {_START}" if des else said


def _rows(formula: Formula, des: Mapping[str, "Mean"] | None) -> list[tuple[str, ...]]:
    digits = 6 if formula.exact else 3
    values = {name: number(value, decimals_for(value / 10 ** (digits - 2))) for name, value in formula.metrics.items()}
    if des is None:
        return [("metric", "formula"), *list(values.items())[:_MOST_ROWS]]
    rows: list[tuple[str, ...]] = [("metric", "formula", "the DES", "within its interval")]
    for name, mean in des.items():
        if name in values:
            holds = mean.low <= formula.metrics[name] <= mean.high or math.isclose(mean.value, formula.metrics[name])
            rows.append((name, values[name], with_interval(mean), "yes" if holds else "no"))
    return rows
