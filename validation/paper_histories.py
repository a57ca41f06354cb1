"""Sections 6.1 and 6.2 of the paper: histories of stock, and convergence. Figures 4 to 7, 9 and 10."""

from pathlib import Path

import numpy as np
from matplotlib.axes import Axes
from paper_common import Case, log_ticks, panels, save, section, slope, table

import lleap
from lleap.arrays import Floats
from lleap.leap.paper.production import bucket_count

COARSE_AND_FINE = (16, 2)
RUNS = 1000
PAPERS_REFERENCE = 357
PAPERS_500TH = {16: 300, 2: 270}


def push_histories(folder: Path) -> str:
    case = Case(lleap.load("push"))
    figure, both = panels(share=True)
    left = []
    for axes, bucket in zip(both, COARSE_AND_FINE, strict=True):
        times, counts = case.history(bucket)
        for part, stock in counts.items():
            axes.plot(times, stock, label=part)
        axes.set(title=f"buckets of {bucket} days", xlabel="day")
        left.append(f"{counts['P1'][-1, 0]:g}")
    both[0].set_ylabel("units in stock")
    figure.legend(*both[0].get_legend_handles_labels(), loc="outside right center")
    return section(
        "Figure 4: stock in the push system",
        save(figure, folder, 4, "the stock of each part over time"),
        f"""The paper says that P1 falls to 500 and stops, as P2 has run out, and that coarse buckets keep the shape of
        the curves. Here P1 ends at {left[0]} with the coarse buckets and at {left[1]} with the fine ones.""",
    )


def push_convergence(folder: Path) -> str:
    case, des = Case(lleap.load("push")), lleap.simulate("push", trace=True, workers=1)
    truth = des.metrics["produced:P8"].value
    buckets = 2.0 ** np.arange(5, -5, -1)
    produced = case.run(buckets.tolist())[:, 0]
    limit = 2 * produced[-1] - produced[-2]
    errors = abs(produced - truth) / truth
    return section(
        "Figures 5 and 6: convergence in the push system",
        _figure_5(folder, case, des, buckets, produced),
        _figure_6(folder, case, buckets, {"DES": truth - produced, "limit": limit - produced}),
        table(
            ["bucket, days", *(f"{bucket:g}" for bucket in buckets)],
            [["P8 by day 200", *(f"{each:g}" for each in produced)], ["error", *(f"{each:.1%}" for each in errors)]],
        ),
        f"""The paper's reference is {PAPERS_REFERENCE}, and the DES gives {truth:g}. The paper finds an error that is
        linear in the bucket, and under 2% below 4 days. Here the order is {slope(buckets, limit - produced):.2f}, and
        the error is under 2% from {buckets[errors < 0.02].max():g} days down.""",
        f"""**Not reproduced:** the paper's Remark 1, that small buckets approach the DES. The limit is {limit:g}, not
        {truth:g}. Equation 6 starts fractions of a run, which flow on before the whole run's cycle would have ended.
        Figure 6 counts steps where the paper measures seconds, so its growth is linear by construction.""",
    )


def _figure_5(folder: Path, case: Case, des: lleap.Simulation, buckets: Floats, produced: Floats) -> str:
    figure, (over_time, at_the_end) = panels()
    for bucket in buckets[:4]:
        times, counts = case.history(bucket)
        over_time.plot(times, counts["P8"], label=f"{bucket:g} days")
    events = des.trace().query("kind == 'stock' and name == 'P8'")
    over_time.plot(events["time"], events["value"], "k--", drawstyle="steps-post", linewidth=0.7, label="DES")
    over_time.set(xlabel="day", ylabel="units of P8")
    at_the_end.plot(buckets, produced, "o-", label="time buckets")
    at_the_end.axhline(des.metrics["produced:P8"].value, color="k", linestyle="--", label="DES")
    at_the_end.set_ylabel("units of P8 by day 200")
    log_ticks(at_the_end, buckets[1::2], "bucket, days")
    at_the_end.invert_xaxis()
    over_time.legend()
    at_the_end.legend()
    return save(figure, folder, 5, "final products over time, and by day 200 against the bucket")


def _figure_6(folder: Path, case: Case, buckets: Floats, errors: dict[str, Floats]) -> str:
    figure, (accuracy, work) = panels()
    for reference, error in errors.items():
        accuracy.plot(buckets[error != 0], abs(error[error != 0]), "o-", label=f"from the {reference}")
    accuracy.legend()
    work.plot(buckets, [bucket_count(case.engine.horizon, bucket) for bucket in buckets], "o-")
    for axes, label in ((accuracy, "absolute error, units"), (work, "steps in a run")):
        axes.set(yscale="log", ylabel=label)
        log_ticks(axes, buckets[1::2], "bucket, days")
        axes.invert_xaxis()
    return save(figure, folder, 6, "error and work against the bucket")


def poisson_push(folder: Path) -> str:
    case = Case(_with_poisson_rates("push", horizon=400), "time_to_produce:P8:500")
    figure, both = panels(share=True)
    rows = []
    for axes, bucket in zip(both, COARSE_AND_FINE, strict=True):
        times, counts = case.history(bucket, RUNS)
        for part, stock in counts.items():
            _band(axes, times, stock, part)
        axes.set(title=f"buckets of {bucket} days", xlabel="day")
        (day,) = case.run([bucket], RUNS)
        rows.append([bucket, f"about {PAPERS_500TH[bucket]}", f"{day.mean():.1f} ± {day.std(ddof=1) / RUNS**0.5:.1f}"])
    both[0].set_ylabel("units in stock")
    figure.legend(*both[0].get_legend_handles_labels(), loc="outside right center")
    return section(
        "Figure 7: the push system with Poisson processes",
        save(figure, folder, 7, "the mean and spread of each part's stock under the L-leap"),
        f"""Lines are means of {RUNS:,} runs, and bands hold 95% of them. The mean day of the 500th P8, ± one standard
        error:""",
        table(["bucket, days", "paper", "here"], rows),
        """As in the paper, coarse buckets delay the products. **Not reproduced:** the days, which are later here. The
        500th takes the very last unit of P2, so it waits for a Poisson draw that clears the shelf, and its day is read
        at the end of a bucket. The paper's rough figures seem to be read from its plot, and it does not cut a draw
        to the stock.""",
    )


def pull_histories(folder: Path) -> str:
    case = Case(lleap.load("pull"), "time_to_deliver:P13:300")
    groups = {
        "raw materials": ["P1", "P2", "P3"],
        "made": ["P4", "P5", "P6", "P7", "P8"],
        "transported": ["P9", "P10", "P11", "P12"],
        "delivered": ["final"],
    }
    figure, grid = panels(rows=len(groups), height=6.5, share=True)
    for column, bucket in enumerate(COARSE_AND_FINE):
        times, counts = case.history(bucket)
        for axes, names in zip(grid[column::2], groups.values(), strict=True):
            for name in names:
                axes.plot(times, counts[name], label="P13" if name == "final" else name)
        grid[column].set_title(f"buckets of {bucket} days")
        grid[column - 2].set_xlabel("day")
    for left, right, group in zip(grid[::2], grid[1::2], groups, strict=True):
        left.set_ylabel(group)
        right.legend(loc="center left", bbox_to_anchor=(1, 0.5))
    coarse, fine = case.run(COARSE_AND_FINE)[:, 0]
    truth = lleap.simulate("pull", workers=1).metrics["time_to_deliver:P13:300"].value
    return section(
        "Figure 9: stock in the pull system",
        save(figure, folder, 9, "stock and deliveries over time, with orders and transport"),
        f"""The paper gives no numbers for this figure, nor the size of its spare orders, so only shapes can be
        compared. The 300th product is delivered on day {coarse:g} with the coarse buckets, on day {fine:g} with the
        fine ones, and on day {truth:g} by the DES.""",
    )


def poisson_pull(folder: Path) -> str:
    case = Case(_with_poisson_rates("pull", horizon=700))
    figure, both = panels(share=True)
    rows = []
    for axes, bucket in zip(both, (16, 0.5), strict=True):
        times, counts = case.history(bucket, RUNS)
        _band(axes, times, counts["P3"], "P3")
        axes.set(title=f"buckets of {bucket:g} days", xlabel="day")
        width = np.ptp(np.percentile(counts["P3"], [2.5, 97.5], axis=1), axis=0)
        rows.append([f"{bucket:g}", f"{np.median(width):.0f}", f"{width.max():.0f}"])
    both[0].set_ylabel("units of P3")
    return section(
        "Figure 10: a raw material in the pull system with Poisson processes",
        save(figure, folder, 10, "the mean and spread of the stock of P3"),
        f"""The line is the mean of {RUNS:,} runs, and the band holds 95% of them. The paper notes very large
        uncertainty wherever a back order may or may not have arrived. One back order of P3 is 300 units.""",
        table(["bucket, days", "median width of the band", "greatest width"], rows),
    )


def _with_poisson_rates(example: str, horizon: float) -> lleap.Model:
    model = lleap.load(example)
    processes = {
        name: process.model_copy(update={"rate": process.rate and lleap.Distribution(poisson=process.rate)})
        for name, process in model.processes.items()
    }
    return lleap.Model(horizon=horizon, parts=model.parts, processes=processes, demands=model.demands)


def _band(axes: Axes, times: Floats, runs: Floats, label: str) -> None:
    (line,) = axes.plot(times, runs.mean(axis=1), label=label)
    few = slice(None, None, 1 + len(times) // 240)  # keeps the file small
    low, high = np.percentile(runs[few], [2.5, 97.5], axis=1)
    axes.fill_between(times[few], low, high, color=line.get_color(), alpha=0.2, linewidth=0)
