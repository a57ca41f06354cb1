"""Builds plotly figures as plain data, in one style. Every label is taken as plain text."""

import math
from collections.abc import Iterable, Mapping, Sequence
from html import escape
from itertools import cycle
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from lleap.arrays import Floats
from lleap.model.errors import printable
from lleap.report.text import Bounded, clipped, share

Spec: TypeAlias = dict[str, Any]

STATE_COLOURS = {
    "busy": "#0072b2",
    "starved": "#e69f00",
    "blocked": "#cc79a7",
    "down": "#1f2933",
    "no_orders": "#d9dee4",
    "no_server": "#56b4e9",
    "below_min_lot": "#d55e00",
}

_INK, _GRID, _BAND = "#1f2933", "#e7ebef", "rgba(0, 114, 178, 0.18)"
_BARS = ("#0072b2", "#e69f00", "#009e73")  # told apart with any colour vision
_NAME_HEIGHT, _BAR_HEIGHT = 22, 14  # pixels
_LONGEST_NAME = 48
_ROOM_FOR_A_FIGURE = 0.1  # of a bar
_MOST_BINS = 30


class Plot(NamedTuple):
    caption: str
    traces: Sequence[Spec]
    layout: Spec
    height: int = 290


def plot(caption: str, traces: Sequence[Spec], x: Spec, y: Spec, *, legend: bool | None = None) -> Plot:
    """Unless told otherwise, it has a legend if there are traces to tell apart."""
    legend = len(traces) > 1 if legend is None else legend
    layout = {
        "xaxis": x,
        "yaxis": y,
        "font": {"family": "system-ui, sans-serif", "size": 12, "color": _INK},
        "margin": {"l": 56, "r": 12, "t": 36 if legend else 12, "b": 44},
        "showlegend": legend,
        "legend": {"orientation": "h", "x": 0, "y": 1, "yanchor": "bottom", "traceorder": "normal"},
    }
    return Plot(caption, traces, layout)


def axis(title: str, **more: Any) -> Spec:
    style = {"gridcolor": _GRID, "zerolinecolor": "#9aa5b1", "automargin": True, "exponentformat": "none"}
    return {"title": {"text": _label(title), "standoff": 8}, "separatethousands": True, **style, **more}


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


def columns(name: str, starts: Floats, heights: Iterable[float], width: float) -> Spec:
    """Upright bars, each over the stretch from its start."""
    sizes = {"x": _numbers(starts), "y": _numbers(heights), "width": 0.9 * width, "offset": 0.05 * width}
    return {"type": "bar", "name": _label(name), "marker": {"color": _BARS[0], "line": {"width": 0}}, **sizes}


def with_error_bars(trace: Spec, below: Iterable[float], above: Iterable[float]) -> Spec:
    return trace | {"error_y": _error_bars(below, above, trace["line"]["color"])}


def _error_bars(below: Iterable[float], above: Iterable[float], colour: str) -> Spec:
    return {"array": _numbers(above), "arrayminus": _numbers(below), "thickness": 1.2, "width": 3, "color": colour}


def ranking(caption: str, title: str, names: Sequence[str], series: Mapping[str, Sequence[Bounded]]) -> Plot:
    """Bars with their intervals, the first name at the top. Each series has a figure for each name."""
    traces = []
    for (label, figures), colour in zip(series.items(), cycle(_BARS)):
        errors = _error_bars((f.value - f.low for f in figures), (f.high - f.value for f in figures), _INK)
        traces.append(_bars(label, colour, names, [f.value for f in figures]) | {"error_x": errors})
    return _bar_plot(caption, traces, axis(title), names, len(traces))


def stacked_shares(caption: str, names: Sequence[str], series: Sequence[tuple[str, str, Sequence[float]]]) -> Plot:
    """Each series is a label, a colour and a share for each name."""
    inside = {"textposition": "inside", "insidetextanchor": "middle", "textangle": 0, "constraintext": "none"}
    traces = [
        _bars(label, colour, names, shares)
        | inside
        | {"text": [share(size) if size >= _ROOM_FOR_A_FIGURE else "" for size in shares], "textfont": {"size": 10}}
        for label, colour, shares in series
    ]
    across = axis("", range=[0, 1], tickformat=".0%", hoverformat=".1%", fixedrange=True)
    bars = _bar_plot(caption, traces, across, names, 1, legend=True)
    return bars._replace(layout=bars.layout | {"barmode": "stack"})


def bands(caption: str, across: str, up: str, times: Floats, runs: Floats) -> Plot:
    """The median at each time, in bands that hold 90% and half of the runs. `runs` is (runs, times)."""
    lowest, low, middle, high, highest = np.nanquantile(runs, [0.05, 0.25, 0.5, 0.75, 0.95], axis=0, method="nearest")
    traces = []
    for (low_name, lower), (high_name, upper) in ((("5%", lowest), ("95%", highest)), (("25%", low), ("75%", high))):
        if len(runs) > 1:
            traces.append(line(low_name, times, lower, _BARS[0], width=0))
            traces.append(line(high_name, times, upper, _BARS[0], width=0) | {"fill": "tonexty", "fillcolor": _BAND})
    traces.append(line("middle" if len(runs) > 1 else up, times, middle, _BARS[0]))
    drawn = plot(caption, traces, axis(across), axis(up, rangemode="tozero"), legend=False)
    return drawn._replace(layout=drawn.layout | {"hovermode": "x unified"})


def histogram(caption: str, title: str, values: Floats) -> Plot:
    edges = _bin_edges(values)
    counts, _ = np.histogram(values, edges)
    bars = {
        "type": "bar",
        "name": "",
        "x": ((edges[:-1] + edges[1:]) / 2).tolist(),
        "y": _numbers(counts / len(values)),
        "width": 0.92 * float(edges[1] - edges[0]),
        "marker": {"color": _BARS[0]},
    }
    return plot(caption, [bars], axis(title), axis("share of runs", tickformat=".0%"))


def _bin_edges(values: Floats) -> Floats:
    """Whole numbers get bins that each hold as many of them, or the bars would rise and fall by turns."""
    low, high = float(values.min()), float(values.max())
    bins = min(math.ceil(math.sqrt(len(values))) + 2, _MOST_BINS)
    if high - low <= 1e-9 * abs(high):
        return low + max(abs(low), 1) / 100 * (np.arange(-_MOST_BINS // 2, _MOST_BINS // 2 + 1) + 0.5)
    if np.any(values % 1):
        return np.linspace(low, high, bins + 1)
    width = float(math.ceil((high - low + 1) / bins))
    return low - 0.5 + width * np.arange((high - low) // width + 2)


def _bars(label: str, colour: str, names: Sequence[str], sizes: Sequence[float]) -> Spec:
    return {
        "type": "bar",
        "orientation": "h",
        "name": _label(label),
        "y": list(range(len(names))),
        "x": _numbers(sizes),
        "marker": {"color": colour},
        "hovertext": [_label(name) for name in names],
        "hoverinfo": "x+text+name",
    }


def _bar_plot(
    caption: str, traces: Sequence[Spec], across: Spec, names: Sequence[str], abreast: int, legend: bool | None = None
) -> Plot:
    """Each name stands above its bars, where however long it is it takes no width from them."""
    row = _NAME_HEIGHT + _BAR_HEIGHT * abreast
    style = {"xref": "paper", "x": 0, "xanchor": "left", "yanchor": "bottom", "showarrow": False, "borderpad": 0}
    labels = [
        style | {"y": place, "yshift": _BAR_HEIGHT * abreast / 2, "text": _label(clipped(name, _LONGEST_NAME))}
        for place, name in enumerate(names)
    ]
    down = {"range": [len(names) - 0.5, -0.5 - 0.5 * _NAME_HEIGHT / row], "visible": False, "fixedrange": True}
    layout = plot(caption, traces, across, down, legend=legend).layout
    margin = layout["margin"] | {"l": 12, "r": 20}
    height = row * len(names) + _NAME_HEIGHT // 2 + margin["t"] + margin["b"]
    return Plot(
        caption, traces, layout | {"margin": margin, "bargap": _NAME_HEIGHT / row, "annotations": labels}, height
    )


def _label(text: str) -> str:
    """Plotly obeys some tags in its labels, links among them, and reads these entities back as text."""
    return escape(printable(text), quote=False)


def _numbers(values: Iterable[float]) -> list[float | None]:
    return [float(f"{value:.7g}") if math.isfinite(value) else None for value in values]
