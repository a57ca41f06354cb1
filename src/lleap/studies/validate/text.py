"""A validation in words and rows, which the terminal, the page and a notebook share, and its layout in the terminal."""

import math
from collections.abc import Iterator, Sequence

from lleap.report.formula import formula_blocks, formula_lines
from lleap.report.page import Block, finding, paragraph
from lleap.report.terminal import ending
from lleap.report.text import counted, decimals_for, number, short, table, wrapped
from lleap.validation.results import BucketBias, Validation, Verdict

_STYLES = {"within": "good", "outside": "bad", "unsure": "unsure"}
_WITHIN = {True: "yes", False: "no", None: "?"}
_TELESCOPES = {True: "yes", False: "NO", None: "?"}


def validation_lines(result: Validation) -> list[str]:
    sentences = [(verdict.engine, verdict.text) for verdict in result.verdicts]
    sentences += [(engine, f"Left out. {reason}") for engine, reason in result.left_out.items()]
    lines = [line for engine, text in sentences for line in wrapped(text, f"{engine + ':':8}")]
    lines += ["", last_words(result), *wrapped(basis(result)), *formula_lines(result.formula, result.metrics)]
    for verdict in result.verdicts:
        title = f'{verdict.metric} on the engine "{verdict.engine}". {des_mean(result, verdict.metric)}'
        rows = rung_rows(rungs_of(result, verdict))
        lines += ["", *wrapped(title), *table(rows), *wrapped(rates(result, verdict))]
    return lines


def verdict_blocks(result: Validation) -> Iterator[Block]:
    for verdict in result.verdicts:
        yield finding(verdict.engine, verdict.text, _STYLES[verdict.outcome])
    for engine, reason in result.left_out.items():
        yield finding(engine, f"Left out. {reason}", "unsure")
    yield from formula_blocks(result.formula, result.metrics)
    if result.status != "done":
        yield paragraph(last_words(result), "warning")
    yield from (paragraph(warning, "warning") for warning in result.warnings)


def last_words(result: Validation) -> str:
    return ending(result, seeks_tolerance=False)


def rungs_of(result: Validation, verdict: Verdict) -> list[BucketBias]:
    return [rung for rung in result.rungs if (rung.metric, rung.engine) == (verdict.metric, verdict.engine)]


def is_certain(result: Validation) -> bool:
    """Whether the model has no chance in it."""
    return result.runs == 1 and all(mean.stderr == 0 for mean in result.metrics.values())


def basis(result: Validation) -> str:
    """What the verdicts rest on."""
    if is_certain(result):
        runs = "Nothing in the model is random, so one run of the DES is exact."
    else:
        runs = f"{counted(result.runs, 'run')} of the DES, {100 * result.confidence:g}% intervals."
    checks = {rung.telescopes for rung in result.rungs}
    check = "failed" if False in checks else "needs more runs" if None in checks else "passed"
    return f"{runs} The telescoping check {check}."


def des_mean(result: Validation, metric: str) -> str:
    mean = result.metrics[metric]
    if math.isnan(mean.value):
        return "No run of the DES has ended."
    half_width = max(mean.high - mean.value, mean.value - mean.low)
    if not half_width > 0:
        return f"The DES gives {number(mean.value)}."
    decimals = decimals_for(half_width)
    return f"The DES gives {number(mean.value, decimals)} +/- {number(half_width, decimals)}."


def rung_rows(rungs: Sequence[BucketBias]) -> list[Sequence[str]]:
    """With a head, and without the columns that have nothing to say."""
    columns = [
        ("bucket", [f"{rung.bucket:.4g}" for rung in rungs]),
        ("bias", [short(rung.bias) for rung in rungs]),
        ("+/-", [short((rung.high - rung.low) / 2, 2) for rung in rungs]),
        ("within", [_WITHIN[rung.within] for rung in rungs]),
        ("level mean", [short(rung.level_mean) for rung in rungs]),
        ("variance", [short(rung.level_variance) for rung in rungs]),
        ("kurtosis", [short(rung.kurtosis, 2) for rung in rungs]),
        ("cost", [short(rung.cost, 2) for rung in rungs]),
        ("telescopes", [_TELESCOPES[rung.telescopes] for rung in rungs]),
    ]
    shown = [(title, *cells) for title, cells in columns if title == "bias" or {*cells} - {"0", "-"}]
    return list(zip(*shown, strict=True))


def rates(result: Validation, verdict: Verdict) -> str:
    if verdict.exact_up_to:
        found = [f"bias exact up to {verdict.exact_up_to:.4g}" + ("" if is_certain(result) else " in these runs")]
    else:
        found = [f"bias {_rate(verdict.bias_rate)}"]
        found += [] if is_certain(result) else [f"variance {_rate(verdict.variance_rate)}"]
    return f"Rates: {', '.join(found)}, cost {_rate(verdict.cost_rate)}."


def _rate(rate: float) -> str:
    return "too little to fit" if math.isnan(rate) else number(rate, 1)
