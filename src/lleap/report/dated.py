"""Plots over time with dates along the bottom, for a model that has a start date."""

from datetime import datetime, timedelta

from lleap.analysis.moments import date_at
from lleap.model.model import Model
from lleap.report.plots import Plot, Spec, axis


def dated(drawn: Plot, model: Model) -> Plot:
    """The same plot if any of its times has no date."""
    times = {time for trace in drawn.traces for time in trace["x"]} | {0.0, 1.0}
    dates = {time: date for time in times if (date := date_at(model, time)) is not None}
    if len(dates) < len(times) or len(set(dates.values())) < len(dates) / 2:  # dates go only to the minute
        return drawn
    unit = (dates[1.0] - dates[0.0]) / timedelta(milliseconds=1)  # in which plotly measures bars
    traces = [_dated_trace(trace, dates, unit) for trace in drawn.traces]
    return drawn._replace(traces=traces, layout=drawn.layout | {"xaxis": axis("date", type="date")})


def _dated_trace(trace: Spec, dates: dict[float, datetime], unit: float) -> Spec:
    sizes = {key: trace[key] * unit for key in ("width", "offset") if key in trace}
    return trace | sizes | {"x": [dates[time].isoformat(" ", "minutes") for time in trace["x"]]}
