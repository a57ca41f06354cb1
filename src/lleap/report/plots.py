"""Plots as the plain objects that plotly's script draws, in one style. Every label is taken as plain text."""

import math
from collections.abc import Iterable, Mapping, Sequence
from html import escape
from itertools import cycle
from typing import Any, NamedTuple, TypeAlias

from lleap.model.errors import printable
from lleap.report.text import Bounded

Spec: TypeAlias = dict[str, Any]

_GRID = "#e7ebef"
_BARS = ("#0072b2", "#e69f00", "#009e73")  # told apart with any colour vision


class Plot(NamedTuple):
    caption: str
    traces: Sequence[Spec]
    layout: Spec


def plot(caption: str, traces: Sequence[Spec], x: Spec, y: Spec) -> Plot:
    layout = {
        "xaxis": x,
        "yaxis": y,
        "font": {"family": "system-ui, sans-serif", "size": 12, "color": "#1f2933"},
        "margin": {"l": 56, "r": 12, "t": 52, "b": 44},
        "showlegend": True,
        "legend": {"orientation": "h", "x": 0, "y": 1, "yanchor": "bottom"},
    }
    return Plot(caption, traces, layout)


def axis(title: str, **more: Any) -> Spec:
    style = {"gridcolor": _GRID, "zerolinecolor": "#9aa5b1", "automargin": True, "exponentformat": "none"}
    return {"title": {"text": _label(title), "standoff": 8}, **style, **more}


def log_axis(title: str, values: Iterable[float]) -> Spec:
    """Ticks at powers of ten, unless the values span too few of them."""
    sizes = [value for value in values if value > 0]
    decades = math.log10(max(sizes) / min(sizes)) if sizes else 0
    if decades > 2:
        return axis(title, type="log", dtick=math.ceil(decades / 7), exponentformat="power")
    return axis(title, type="log", dtick="D2" if decades > 1 else "D1", tickformat=",~g")


def line(name: str, x: Iterable[float], y: Iterable[float], colour: str, *, markers: bool = False, **pen: Any) -> Spec:
    """A value that is not known leaves a gap."""
    return {
        "type": "scatter",
        "name": _label(name),
        "x": _numbers(x),
        "y": _numbers(y),
        "mode": "lines+markers" if markers else "lines",
        "line": {"color": colour, "width": 1.6, **pen},
    }


def with_error_bars(trace: Spec, below: Iterable[float], above: Iterable[float]) -> Spec:
    bars = {"array": _numbers(above), "arrayminus": _numbers(below), "thickness": 1.2, "width": 3}
    return trace | {"error_y": bars | {"color": trace["line"]["color"]}}


def ranking(caption: str, title: str, names: Sequence[str], series: Mapping[str, Sequence[Bounded]]) -> Plot:
    """Bars with their intervals, the first name at the top. Each series has a figure for each name."""
    traces = [
        {
            "type": "bar",
            "orientation": "h",
            "name": _label(label),
            "y": list(range(len(names))),
            "x": _numbers(figure.value for figure in figures),
            "marker": {"color": colour},
            "error_x": {
                "array": _numbers(figure.high - figure.value for figure in figures),
                "arrayminus": _numbers(figure.value - figure.low for figure in figures),
                "thickness": 1.2,
            },
        }
        for (label, figures), colour in zip(series.items(), cycle(_BARS))
    ]
    down = axis("", autorange="reversed", tickvals=list(range(len(names))), ticktext=[_label(name) for name in names])
    return plot(caption, traces, axis(title), down)


def _label(text: str) -> str:
    """Plotly obeys some tags in its labels, links among them, and reads these entities back as text."""
    return escape(printable(text), quote=False)


def _numbers(values: Iterable[float]) -> list[float | None]:
    return [float(f"{value:.7g}") if math.isfinite(value) else None for value in values]
