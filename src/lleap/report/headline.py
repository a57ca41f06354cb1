"""The headline: a study's means in one plain sentence."""

import math
from collections.abc import Mapping

from lleap.execution.results import Figure, Mean, Result
from lleap.model.metric_kinds import kind_of
from lleap.report.text import Bounded, brief, figures_of, number, span
from lleap.report.words import metric_words, opening, units_word

_MOST_METRICS = 2


def means_headline(means: Mapping[str, Mean], confidence: float, time_unit: str, *, one_run: bool = False) -> str:
    shown = dict(list(means.items())[:_MOST_METRICS])
    if any(math.isnan(mean.value) for mean in shown.values()):
        return "The work ended before there was an answer."
    claims = " and ".join(f"{metric_words(name)} is {amount(name, mean, time_unit)}" for name, mean in shown.items())
    if any(mean.high > mean.low for mean in shown.values()):
        sentence = f"On average, {claims}, with {100 * confidence:g}% confidence."
    elif any(math.isnan(mean.low) for mean in shown.values()):
        sentence = f"{'In one run' if one_run else 'From too few runs for an interval'}, {claims}."
    else:
        sentence = f"{opening(claims)}."
    if unreached := max(mean.unreached for mean in shown.values()):
        sentence += f" In {100 * unreached:.3g}% of runs that time never came, and counts as the horizon."
    return sentence


def interval_meaning(result: Result) -> str:
    if not result._study.random:
        return "The figures are as good as the model's numbers and rules."
    return (
        f"An interval holds the true mean in {100 * result.confidence:g}% of studies like this one. It allows for the "
        "luck of the runs, and not for errors in the model. It is not the range of single runs."
    )


def amount(name: str, figure: Bounded, time_unit: str, *, exactly: bool = False) -> str:
    """A figure of this metric, in its own unit, with its interval if it has one."""
    kind = kind_of(name)
    scale, sign = (100, "%") if kind.unit == "share" else (1, "")
    scaled = Figure(value=scale * figure.value, low=scale * figure.low, high=scale * figure.high)
    unit = f" {units_word(time_unit, figure.value)}".rstrip() if kind.unit == "time" else ""
    if not scaled.high > scaled.low:
        return f"{number(scaled.value) if exactly else brief(scaled.value)}{sign}{unit}"
    return f"{figures_of(scaled)[0]}{sign}{unit} ({span(scaled, sign)})"
