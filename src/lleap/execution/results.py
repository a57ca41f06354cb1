"""What the results of all studies have in common."""

import math
import os
from abc import ABC, abstractmethod
from collections.abc import Mapping
from dataclasses import dataclass, field, is_dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal, Protocol, TypeAlias

from lleap.execution.lost_hooks import without_hooks
from lleap.execution.study import Study
from lleap.formats.files import PAGE, check_writable, replacing

if TYPE_CHECKING:
    import pandas as pd

Status: TypeAlias = Literal["done", "converged", "out_of_time", "interrupted", "unreliable"]


@dataclass(frozen=True, kw_only=True)
class Figure:
    """A number with its interval. What is not known is NaN."""

    value: float
    low: float
    high: float


class Figures(dict[str, Figure]):
    """Figures keyed by a number as the user wrote it, such as "0.05". The number itself works as a key too."""

    def __missing__(self, key: object) -> Figure:
        for text, figure in self.items():
            if key == float(text.removesuffix("%")) / (100 if text.endswith("%") else 1):
                return figure
        raise KeyError(key)


@dataclass(frozen=True, kw_only=True)
class Mean:
    """One metric's mean over runs, with its interval from `low` to `high`. What is not known is NaN.

    `sd` is the spread between single runs. `bias` is the part of the half-width that allows for buckets.
    `unreached` is the share of runs in which a time-to metric was never met, and counts as the horizon.
    In `quantiles` and in the chances `at_most`, such a run counts as infinitely late.
    """

    value: float
    stderr: float
    low: float
    high: float
    sd: float
    bias: float = 0.0
    unreached: float = 0.0
    quantiles: Figures = field(default_factory=Figures)
    at_most: Figures = field(default_factory=Figures)


class View(Protocol):
    """Renders one kind of result for the terminal, a notebook and an HTML page."""

    def lines(self, result: Any, /) -> list[str]:
        """What the command prints."""

    def notebook(self, result: Any, /) -> str: ...

    def page(self, result: Any, title: str, /) -> str: ...


@dataclass(frozen=True, kw_only=True)
class Result(ABC):
    """The base of every study's result. `seed` repeats the study, and `seconds` leaves out loading and compiling."""

    status: Status
    seed: int
    seconds: float
    confidence: float
    warnings: tuple[str, ...]
    _study: Study = field(repr=False, compare=False)
    _view: View = field(repr=False, compare=False)

    @abstractmethod
    def table(self) -> "pd.DataFrame": ...

    def to_dict(self) -> dict[str, Any]:
        """What `--json` prints."""
        return dict(_plain(self))

    def report(self, path: str | os.PathLike[str]) -> None:
        """Write the page that `--report` writes. Its pictures take some runs of their own, in this process."""
        self._write_page(Path(path), "Supply chain")

    def _write_page(self, path: Path, untitled: str) -> None:
        check_writable(path, PAGE)
        text = self._view.page(self, self._study.model.name or untitled)
        with replacing(path) as file:
            file.write(text)

    def _repr_html_(self) -> str:
        return self._view.notebook(self)

    def __getstate__(self) -> dict[str, Any]:
        return vars(self) | {"_study": without_hooks(self._study)}


@dataclass(frozen=True, kw_only=True)
class Means(Result):
    metrics: Mapping[str, Mean]

    def table(self) -> "pd.DataFrame":
        """A row for each metric."""
        import pandas as pd

        rows = {name: _row(mean) for name, mean in self.metrics.items()}
        return pd.DataFrame.from_dict(rows, orient="index").rename_axis("metric")


def interval_columns(label: str, figure: Figure | Mean) -> dict[str, float]:
    return {label: figure.value, f"{label} low": figure.low, f"{label} high": figure.high}


def _row(mean: Mean) -> dict[str, float]:
    row = {name: number for name, number in vars(mean).items() if not isinstance(number, Figures)}
    for kind, figures in (("quantile", mean.quantiles), ("at_most", mean.at_most)):
        for text, figure in figures.items():
            row |= interval_columns(f"{kind} {text}", figure)
    return row


def _plain(value: Any) -> Any:
    if is_dataclass(value):
        value = {name: each for name, each in vars(value).items() if not name.startswith("_")}
    if isinstance(value, Mapping):
        return {key: _plain(each) for key, each in value.items()}
    if isinstance(value, tuple):
        return [_plain(each) for each in value]
    return None if isinstance(value, float) and not math.isfinite(value) else value
