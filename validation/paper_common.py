"""What the parts of the comparison with the paper share: the scheme on an example, figures and tables."""

from collections.abc import Iterable, Sequence
from pathlib import Path
from textwrap import fill

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import NullLocator

import lleap
from lleap.arrays import Floats
from lleap.leap.paper.engine import PaperScheme
from lleap.model.metrics import choose_metrics
from lleap.model.settling import settle
from lleap.sampling.replications import Replications, draw_replications

SEED = 1

STYLE = {
    "font.size": 9,
    "font.sans-serif": ["DejaVu Sans"],
    "axes.titlesize": 9,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "legend.frameon": False,
    "lines.linewidth": 1.2,
    "lines.markersize": 4,
    "path.simplify_threshold": 0.4,
    "svg.fonttype": "none",
    "svg.hashsalt": "lleap",  # or the names inside a file change with every build
}


class Case:
    """The paper's scheme on one model."""

    def __init__(self, model: lleap.Model, metric: str | None = None) -> None:
        self.model = settle(model)
        self.engine = PaperScheme(self.model, choose_metrics(self.model, metric))

    def luck(self, runs: int, stream: int = 0) -> Replications:
        """Independent replications, as in the paper."""
        return draw_replications(self.model, SEED, stream, range(runs))

    def run(self, buckets: Sequence[float], runs: int = 1, stream: int = 0) -> Floats:
        """The first metric, shaped (buckets, runs)."""
        found = self.engine.run_coupled(self.luck(runs, stream), buckets)
        assert found is not None
        return np.array([leaps.values[:, 0] for leaps in found])

    def history(self, bucket: float, runs: int = 1) -> tuple[Floats, dict[str, Floats]]:
        """The edges of the buckets, and at each the stock of every part and the deliveries to every demand.

        Each history is (times, runs).
        """
        rungs = self.engine.edges(self.luck(runs), bucket)
        times, counts = zip(*((rung.time, np.vstack([rung.stock[:-1], rung.delivered])) for rung in rungs), strict=True)
        names = [*self.model.parts, *self.model.demands]
        return np.array(times), dict(zip(names, np.stack(counts, axis=1), strict=True))


def panels(rows: int = 1, height: float = 3.0, share: bool = False) -> tuple[Figure, list[Axes]]:
    """A figure of two columns."""
    figure = Figure(figsize=(8, height), layout="constrained")
    return figure, list(np.ravel(figure.subplots(rows, 2, sharex=share, sharey="row" if share else False)))


def log_ticks(axes: Axes, values: Iterable[float], label: str) -> None:
    ticks = list(values)
    axes.set_xscale("log")
    axes.set_xticks(ticks, [f"{tick:g}" for tick in ticks])
    axes.xaxis.set_minor_locator(NullLocator())
    axes.set_xlabel(label)


def save(figure: Figure, folder: Path, number: int, shows: str) -> str:
    """Write the figure, and return the Markdown that shows it."""
    name = f"paper-{number:02}.svg"
    figure.savefig(folder / name, metadata={"Date": None, "Creator": None})
    return f"![Figure {number}: {shows}](figures/{name})"


def table(heads: Sequence[object], rows: Iterable[Sequence[object]]) -> str:
    lines = [heads, ["---"] * len(heads), *rows]
    return "\n".join(f"| {' | '.join(map(str, line))} |" for line in lines)


def section(title: str, *blocks: str) -> str:
    """Prose is filled to the width of the manual. Tables and figures are left as they are."""
    filled = (
        block if block[0] in "|!" else fill(" ".join(block.split()), 120, break_on_hyphens=False) for block in blocks
    )
    return "\n\n".join([f"## {title}", *filled])


def slope(x: Iterable[float], y: Iterable[float]) -> float:
    """The power of x that best fits the size of y."""
    return float(np.polyfit(np.log(list(x)), np.log(np.abs(list(y))), 1)[0])
