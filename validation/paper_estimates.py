"""Sections 6.3 and 6.4 of the paper: multilevel estimates. Tables 1 and 2, and Figures 11 to 13."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np
from paper_common import Case, log_ticks, panels, save, section, slope, table
from paper_estimator import Ladder, Result
from paper_truth import Truth, des_mean

import lleap

# By tolerance: the samples on each level, the result, and the seconds of MLMC and of plain Monte Carlo.
PAPERS_TABLES = {
    1: ([48610, 13071, 4248, 1720, 617, 189, 61, 28, 15], 401, 33.9, 2470),
    2: ([11872, 3110, 1085, 441, 164, 53, 16, 6, 2], 404, 8.1, 615),
    5: ([1700, 459, 145, 58, 21, 7], 402, 1.1, 7.5),
    10: ([376, 103, 35, 14, 5, 2], 414, 0.24, 1.7),
    30: ([43, 15, 5, 2, 1], 396, 0.034, 0.11),
}
PAPERS_PUSH_RATES = (1.5, 2, 1)
PUSH_COARSEST = 64
PAPERS_REPEATS = 20


@dataclass(frozen=True)
class Experiment:
    figure: int
    title: str
    example: str
    metric: str
    tolerances: tuple[float, ...]
    repeats: int
    coarsest: float
    finest_level: int
    papers_value: float
    papers_rates: tuple[float, float, float]
    remark: str
    not_reproduced: str


EXPERIMENTS = (
    Experiment(
        11, "deliveries in ten years", "pull-uncertain", "delivered:P13", (1, 2, 5, 10), 10, 16, 7, 3560,
        (1.90, 0.78, 1.13), "The paper does not give its coarsest bucket.",
        """a saving of several orders of magnitude, and the rates a and b. Deliveries vary little between runs, so
        the differences between coarse levels are not much quieter than the metric itself. At the loosest tolerance
        the levels do not pay. Why the paper's rates differ is not known.""",
    ),
    Experiment(
        12, "the day of the 500th delivery", "pull-uncertain", "time_to_deliver:P13:500", (0.5, 1, 2, 4), 20, 16, 8,
        584, (1.37, 1.44, 0.98),
        "The paper does not give its coarsest bucket. It reports a saving of 10 at a tolerance of 4, and 100 at 0.5.",
        """the size of the saving, which depends on the ladder, and the paper does not give its own. At the
        tightest tolerance the error from the DES also holds the gap between the scheme's limit and the DES.""",
    ),
    Experiment(
        13, "the day of the 300th delivery, with Poisson processes", "pull-poisson", "time_to_deliver:P13:300",
        (1, 2, 4, 8), 10, 5, 6, 393.6, (1.24, 1.07, 0.97),
        "The paper's text does not list its tolerances. It goes below 1, which is left out here for time.",
        """the paper's value, which lies below both the DES and these estimates. The cause is not known. The paper
        lets Poisson starts take stock below zero, which would hasten deliveries, and this scheme does not.""",
    ),
)  # fmt: skip


def push_tables() -> str:
    ladder = Ladder(Case(lleap.load("push-uncertain")), PUSH_COARSEST, finest=8, pilot_runs=4000)
    results = [ladder.estimate(tolerance, PAPERS_REPEATS) for tolerance in PAPERS_TABLES]
    truth = des_mean("push-uncertain", "produced:P8")
    samples, answers = [], []
    for result, (runs, value, seconds, plain_seconds) in zip(results, PAPERS_TABLES.values(), strict=True):
        for source, counts in (("paper", runs), ("here", result.samples)):
            cells = [f"{each:,}" for each in counts] + [""] * (len(ladder.buckets) - len(counts))
            samples.append([result.tolerance, source, *cells])
        answers.append(
            [result.tolerance, value, *_accuracy(result, truth), f"{plain_seconds / seconds:.1f}", _saving(result)]
        )
    return section(
        "Tables 1 and 2: the push system with uncertain parameters",
        f"""The paper does not give its coarsest bucket. Here it is {PUSH_COARSEST} days, which gives
        samples of the same order as the paper's. Samples on each level:""",
        table(["tolerance", "", *range(len(ladder.buckets))], samples),
        f"""Units of P8 in 300 days, from {PAPERS_REPEATS} estimates at each tolerance; the paper shows one. The DES
        gives {_shown(truth)}.""",
        table(["tolerance", "paper", "mean here", "RMS error", "saving, paper", "saving, here"], answers),
        _rates(ladder, PAPERS_PUSH_RATES),
        """**Not reproduced:** the size of the saving, and the rate a. The paper's ladders are mostly longer than its
        tolerances need, as it notes for two of them, and each further level doubles the work of plain Monte Carlo.
        The bias here is of first order, as in Figure 6.""",
    )


def pull_estimates(folder: Path, experiment: Experiment) -> str:
    case = Case(lleap.load(experiment.example), experiment.metric)
    ladder = Ladder(case, experiment.coarsest, experiment.finest_level, pilot_runs=512)
    results = [ladder.estimate(tolerance, experiment.repeats) for tolerance in experiment.tolerances]
    truth = des_mean(experiment.example, experiment.metric)
    growth = [
        -slope(experiment.tolerances, [getattr(each, work) for each in results]) for work in ("work", "plain_work")
    ]
    return section(
        f"Figure {experiment.figure}: {experiment.title}",
        _figure(folder, experiment, results, truth),
        f"""The paper converges to {experiment.papers_value:g}, and the DES gives {_shown(truth)}. There are
        {experiment.repeats} estimates at each tolerance (the paper has {PAPERS_REPEATS}), from a coarsest bucket of
        {experiment.coarsest:g} days. {experiment.remark}""",
        table(
            ["tolerance", "levels", "mean", "RMS error", "saving"],
            ([f"{each.tolerance:g}", len(each.samples), *_accuracy(each, truth), _saving(each)] for each in results),
        ),
        f"""Work grows as the tolerance to the power -{growth[0]:.1f}, and that of plain Monte Carlo to the power
        -{growth[1]:.1f}. {_rates(ladder, experiment.papers_rates)}""",
        f"**Not reproduced:** {experiment.not_reproduced}",
    )


def _figure(folder: Path, experiment: Experiment, results: list[Result], truth: Truth) -> str:
    figure, (values, work) = panels()
    tolerances = np.array(experiment.tolerances)
    values.fill_between(tolerances, truth.value - tolerances, truth.value + tolerances, color="0.92", label="tolerance")
    values.axhline(truth.value, color="k", linestyle="--", label="DES")
    values.axhline(experiment.papers_value, color="C3", linestyle=":", label="paper")
    estimates = np.concatenate([each.values for each in results])
    values.plot(tolerances.repeat(experiment.repeats), estimates, "o", alpha=0.5, markeredgewidth=0)
    values.set_ylabel(experiment.metric)
    work.plot(tolerances, [each.plain_work for each in results], "s-", color="C1", label="plain Monte Carlo")
    work.plot(tolerances, [each.work for each in results], "o-", color="C0", label="multilevel")
    work.set(yscale="log", ylabel="steps for one estimate")
    for axes in (values, work):
        log_ticks(axes, tolerances, "tolerance")
        axes.legend(loc="lower center", bbox_to_anchor=(0.5, 1), ncols=3)
    return save(figure, folder, experiment.figure, "repeated estimates, and their work, against the tolerance")


def _shown(truth: Truth) -> str:
    return f"{truth.value:.2f} ± {truth.stderr:.2f}"


def _accuracy(result: Result, truth: Truth) -> list[str]:
    return [f"{result.values.mean():.1f}", f"{np.sqrt(np.mean((result.values - truth.value) ** 2)):.2f}"]


def _saving(result: Result) -> str:
    return f"{result.plain_work / result.work:.1f}"


def _rates(ladder: Ladder, papers: tuple[float, float, float]) -> str:
    return (
        f"The fitted rates are a = {ladder.a:.2f}, b = {ladder.b:.2f} and g = {ladder.g:.2f}; "
        f"the paper's are {papers[0]:g}, {papers[1]:g} and {papers[2]:g}."
    )
