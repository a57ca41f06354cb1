"""Metric names, read against a model."""

from dataclasses import dataclass

from lleap.model.network import Model

OF_PARTS = ("produced", "stock", "mean_stock", "time_to_produce")
OF_DEMANDS = ("delivered", "lost", "fill_rate", "mean_backlog", "mean_wait", "time_to_deliver")


@dataclass(frozen=True)
class Metric:
    """A metric's name taken apart.

    `subject` is the part or process that it measures, `demands` are those that a metric of demand covers,
    and `count` is the N of a time-to metric.
    """

    name: str
    kind: str
    subject: str | None = None
    demands: tuple[str, ...] = ()
    count: int | None = None


def parse_metric(model: Model, name: str) -> Metric:
    kind, _, subject = name.partition(":")
    count = None
    if kind.startswith("time_to_"):
        subject, _, last = subject.rpartition(":")
        count = int(last)
    if kind not in OF_DEMANDS:
        return Metric(name, kind, subject or None, count=count)
    if subject in model.demands and subject not in model.parts:
        return Metric(name, kind, demands=(subject,), count=count)
    covered = tuple(key for key, demand in model.demands.items() if subject in ("", demand.part))
    return Metric(name, kind, demands=covered, count=count)
