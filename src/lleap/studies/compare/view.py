"""A `Comparison` as text and HTML."""

from lleap.execution.results import Mean
from lleap.report import page
from lleap.report.page import Block
from lleap.report.plots import ranking
from lleap.report.study_view import StudyView
from lleap.report.terminal import ending
from lleap.report.text import counted, figures_of, table, with_interval, wrapped
from lleap.report.words import in_a_row, metric_words, opening
from lleap.studies.compare.results import Comparison, Scenario

_MOST_BARS = 25
_MOST_TOLD = 3  # metrics in a sentence
_MEETS = {True: "yes", False: "no", None: "too close"}


def headline(result: Comparison) -> str:
    if result.minimise or result.maximise:
        return _choice(result)
    first, *others = result.scenarios
    if len(others) == 1:
        changes = [_change(name, mean) for name, mean in list(result.differences.items())[:_MOST_TOLD]]
        return f"With {others[0].name} in place of {first.name}, {in_a_row(changes)}."
    name = next(iter(first.metrics))
    lowest, *_, highest = sorted(result.scenarios, key=lambda scenario: scenario.metrics[name].value)
    low, high = (f"{figures_of(each.metrics[name])[0]} with {each.name}" for each in (lowest, highest))
    return f"Over {len(result.scenarios)} scenarios, {metric_words(name)} ranges from {low} to {high}."


def lines(result: Comparison) -> list[str]:
    said = [*wrapped(headline(result)), ""]
    for name in result.differences:
        said += [*table(_rows(result, name)), ""]
    return [*said, ending(result), *wrapped(_basis(result))]


def answer_blocks(result: Comparison) -> list[Block]:
    return [page.table(_rows(result, name)) for name in result.differences]


def plot_blocks(result: Comparison) -> list[Block]:
    shown = _ranked(result)[:_MOST_BARS]
    names = [f"{each.name} (best)" if each.name == result.best else each.name for each in shown]
    plots = [
        ranking(
            opening(metric_words(name)),
            f"change from {result.scenarios[0].name}",
            names,
            {name: [scenario.differences[name] for scenario in shown]},
        )
        for name in result.differences
    ]
    return [page.heading("The scenarios"), page.figures(plots)]


def method(result: Comparison) -> list[str]:
    said = [
        "Every scenario is run with the same luck, so a difference is far surer than either of the means that make "
        f"it. {_basis(result)} The pictures of single runs are of {result.best or result.scenarios[0].name}."
    ]
    if result.minimise or result.maximise:
        said.append(
            "A scenario is ruled out if it surely fails a requirement, or is surely worse than one that surely meets "
            "them all. The test for being worse allows for the number of scenarios."
        )
    return said


def _choice(result: Comparison) -> str:
    name = result.minimise or result.maximise or ""
    by_name = {scenario.name: scenario for scenario in result.scenarios}
    rules = in_a_row(result.require)
    if result.best is None and not result.contenders:
        return f"No scenario meets {rules}."
    if result.best is None:
        return f"No scenario is sure to be the best, but {in_a_row(result.contenders, 'or')} may be."
    end = "lowest" if result.minimise else "highest"
    among = f" of those that meet {rules}" if result.require else ""
    figure = with_interval(by_name[result.best].metrics[name])
    said = f"The best scenario is {result.best}: {metric_words(name)} is {figure}, the {end}{among}."
    if tied := [each for each in result.contenders if by_name[each].meets]:
        said += f" {opening(in_a_row(['it cannot be told from ' + tied[0], *tied[1:]], 'or'))}."
    if doubtful := [each for each in result.contenders if not by_name[each].meets]:
        said += f" A tighter tolerance may show that {in_a_row(doubtful, 'or')} qualifies too."
    return said if result.contenders else f"{said} No other can match it."


def _change(name: str, difference: Mean) -> str:
    if difference.low == difference.high == 0:
        return f"{metric_words(name)} is exactly the same"
    if not (difference.low > 0 or difference.high < 0):
        return f"{metric_words(name)} shows no clear change, at {with_interval(difference, '+')}"
    if difference.value > 0:
        return f"{metric_words(name)} rises by {with_interval(difference)}"
    fall = Mean(value=-difference.value, low=-difference.high, high=-difference.low, stderr=0, sd=0)
    return f"{metric_words(name)} falls by {with_interval(fall)}"


def _rows(result: Comparison, name: str) -> list[list[str]]:
    judged = any(rule.startswith((f"{name}>=", f"{name}<=")) for rule in result.require)
    level = f"{100 * result.confidence:g}% interval"
    rows = [[name, "mean", level, "change", level, "meets all"]]
    for place, scenario in enumerate(result.scenarios):
        change = _cells(scenario.differences[name], "+") if place else ["", ""]
        rows.append([scenario.name, *_cells(scenario.metrics[name]), *change, _MEETS[scenario.meets]])
    return rows if judged else [row[:-1] for row in rows]


def _cells(mean: Mean, sign: str = "") -> list[str]:
    value, low, high = figures_of(mean, sign)
    return [value, "exact" if mean.low == mean.high else f"{low} to {high}"]


def _ranked(result: Comparison) -> list[Scenario]:
    if not (name := result.minimise or result.maximise):
        return list(result.scenarios)
    sign = 1 if result.minimise else -1
    return sorted(result.scenarios, key=lambda each: (each.meets is False, sign * each.metrics[name].value))


def _basis(result: Comparison) -> str:
    runs = f"Each scenario had {counted(result.runs, 'run')}"
    if result.runs == result.des_runs:
        return f"{runs} of the DES."
    if result.truth == "des":
        return f"{runs}, and {result.des_runs:,} of them on the DES remove the buckets' bias."
    return f"{runs} of the leap, and the intervals include its estimated bias."


VIEW = StudyView(headline, lines, answer_blocks, method, plot_blocks)
