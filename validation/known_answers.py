"""Every known answer, against the DES alone and against both kinds of estimate."""

import csv
import math
from collections.abc import Iterator
from pathlib import Path
from typing import Any, NamedTuple

import lleap
from lleap.report.text import decimals_for

CHECKOUT = Path(__file__).parents[1]
DES_RUNS = 50
HEADER = (
    "| model | metric | known | the DES alone | `--truth des` | `--truth extrapolate` | gap, in standard errors |\n"
    "| --- | --- | --- | --- | --- | --- | --- |"
)


class Known(NamedTuple):
    value: float
    stderr: float = 0.0


# From an independent event simulation of the paper's models.
_PAPER = {
    "push": {"produced:P8": Known(357)},
    "pull": {"time_to_deliver:P13:300": Known(332.625)},
    "push-uncertain": {"produced:P8": Known(401.53, 0.03)},
    "pull-uncertain": {"delivered:P13": Known(3558.6, 0.1), "time_to_deliver:P13:500": Known(584.00, 0.05)},
    "pull-poisson": {"time_to_deliver:P13:300": Known(394.5, 0.2)},
}


def read_answers(file: Path) -> dict[str, dict[str, Known]]:
    answers: dict[str, dict[str, Known]] = {}
    with file.open(encoding="utf-8") as rows:
        for row in csv.DictReader(rows):
            known = Known(float(row["value"]), float(row.get("stderr", 0)))
            answers.setdefault(row["model"].removesuffix(".yaml"), {})[row["metric"]] = known
    return answers


def exact_answers() -> dict[str, dict[str, Known]]:
    return read_answers(CHECKOUT / "tests" / "known_answers.csv")


def models(real: Path | None) -> Iterator[tuple[str, dict[str, Known]]]:
    """Each model, as `lleap.load` takes it, with its answers."""
    yield from (_PAPER | exact_answers()).items()
    if real:
        yield from ((str(real / f"{name}.yaml"), known) for name, known in read_answers(real / "answers.csv").items())


def rows(source: str, answers: dict[str, Known]) -> str:
    options: dict[str, Any] = {"metrics": list(answers), "seed": 1}
    tolerance = {name: "2%" if name.startswith("mean_backlog") else "0.5%" for name in answers}
    results = [
        lleap.simulate(source, runs=DES_RUNS, **options),
        *(
            lleap.estimate(source, truth=truth, tolerance=tolerance, max_seconds=math.inf, **options)
            for truth in ("des", "extrapolate")
        ),
    ]
    lines = []
    for name, known in answers.items():
        means = [result.metrics[name] for result in results]
        figure = "in `FOLDER`" if Path(source).suffix else f"{known.value:.10g}"  # those files are not ours to publish
        cells = [Path(source).stem, f"`{name}`", figure, *map(_shown, means)]
        lines.append(f"| {' | '.join(cells)} | {max(_gap(mean, known) for mean in means):.1f} |")
    return "\n".join(lines)


def _shown(mean: lleap.Mean) -> str:
    half_width = max(mean.high - mean.value, mean.value - mean.low)
    if not half_width:
        return f"{mean.value:g}"
    decimals = decimals_for(half_width)
    return f"{mean.value:.{decimals}f} ± {half_width:.{decimals}f}"


def _gap(mean: lleap.Mean, known: Known) -> float:
    gap, stderr = abs(mean.value - known.value), math.hypot(mean.stderr, known.stderr)
    return gap / stderr if stderr else math.inf if gap else 0.0
