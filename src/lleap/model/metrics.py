"""Parsing metric names such as `fill_rate:pump`, checking them against a model, and choosing defaults."""

from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass, replace

from lleap.model.errors import Fault, ModelError, PlacedError, one_per_line, refusal, shown, suggestion
from lleap.model.fields import Numeric, fields_in
from lleap.model.metric_kinds import KINDS, USERS, MetricKind, kind_of
from lleap.model.network import Network
from lleap.model.reading import read_text
from lleap.model.structure import all_outputs, end_parts, resource_of

_NOT_CHARGED = ("unit_value", "price")
_MOST_DEFAULT_PARTS = 5


@dataclass(frozen=True)
class Tally:
    """One of the totals that `metric_kinds` lists, and what it is kept for."""

    name: str
    part: str | None = None
    process: str | None = None
    demands: tuple[str, ...] = ()
    count: int | None = None


WINDOW = Tally("window")


@dataclass(frozen=True)
class Metric:
    """A metric's name taken apart.

    `subject` is the part or process that it measures, `demands` are those that a metric of demand covers,
    and `count` is the N of a time-to metric. It `is_pooled` if it is a ratio whose denominator may differ between
    replications. Its mean is then the numerator's over the denominator's.
    """

    name: str
    kind: str
    subject: str | None = None
    demands: tuple[str, ...] = ()
    count: int | None = None
    is_pooled: bool = False

    @property
    def declared(self) -> MetricKind:
        return kind_of(self.kind)

    @property
    def tallies(self) -> list[Tally]:
        """Its numerator, and then any denominator."""
        return self._tallies(self.declared.above, self.declared.below)

    @property
    def pooled_tallies(self) -> list[Tally]:
        """What must be summed over replications: nothing, or the two `tallies` and any two that they leave out."""
        return [*self.tallies, *self._tallies(*self.declared.left_out or ())] if self.is_pooled else []

    def _tallies(self, *names: str | None) -> list[Tally]:
        part, process = (None, self.subject) if self.declared.subject == "process" else (self.subject, None)
        return [
            WINDOW if name == "window" else Tally(name, part, process, self.demands, self.count)
            for name in filter(None, names)
        ]


def choose_metrics(
    model: Network, names: Sequence[str] | None = None, users: Collection[str] = (), *, priced: bool = False
) -> tuple[Metric, ...]:
    """The metrics named; else the model's own, or those that suit it, and then the `users`. Each comes once.

    `priced` says that there are costs which the model does not show.
    """
    wanted = [names] if isinstance(names, str) else names or [*(model.metrics or _default_names(model, priced)), *users]
    metrics, problems = [], []
    for name in dict.fromkeys(read_text(str(each)) for each in wanted):
        try:
            metrics.append(Metric(name, USERS) if name in users else parse_metric(model, name, users))
        except ModelError as error:
            problems.append(str(error))
    if problems:
        raise ModelError(one_per_line(problems))
    return tuple(metrics)


def is_built_in(name: str) -> bool:
    return name.partition(":")[0] in KINDS


def parse_metric(model: Network, name: str, others: Iterable[str] = ()) -> Metric:
    """Raises `ModelError` unless the model has such a metric. `others` are further names to suggest."""
    try:
        metric = _parse(model, name, others)
    except PlacedError as error:
        raise PlacedError(error.faults, f"the metric {shown(name)}") from None
    return replace(metric, is_pooled=_denominator_may_vary(model, metric))


def _denominator_may_vary(model: Network, metric: Metric) -> bool:
    below, numbers = metric.declared.below, [model.horizon, model.warmup]
    if below == "server_time":
        process = model.processes[str(metric.subject)]
        numbers.append(resource_of(model, process.resource).servers if process.resource else process.servers or 1.0)
    elif below != "window":
        return below is not None and (bool(metric.demands) or metric.declared.subject != "demands")
    return any(isinstance(number, str) for number in numbers)


def metric_faults(model: Network) -> Iterable[Fault]:
    for index, name in enumerate(model.metrics):
        try:
            _parse(model, name)
        except PlacedError as error:
            yield Fault(("metrics", index), f"({shown(name)}) {error.faults[0].problem}")


def _parse(model: Network, name: str, others: Iterable[str] = ()) -> Metric:
    kind, _, subject = name.partition(":")
    if kind not in KINDS:
        raise refusal(f"is of no known kind. {suggestion(kind, [*KINDS, *others])}")
    count = None
    if KINDS[kind].takes_count:
        subject, _, last = subject.rpartition(":")
        count = _count(kind, last)
    if KINDS[kind].subject == "demands":
        return Metric(name, kind, demands=_covered_demands(model, subject), count=count)
    if KINDS[kind].takes_all and not subject:
        return Metric(name, kind)
    if KINDS[kind].subject == "part":
        _require(subject, "part", model.parts, f"{kind}:PART{':N' if count else ''}")
    elif KINDS[kind].subject == "process":
        _require(subject, "process", model.processes, f"{kind}:PROCESS")
        if KINDS[kind].below == "server_time":
            _require_servers(model, subject)
    elif subject:
        raise refusal(f'covers the whole model and takes no name. Write "{kind}".')
    return Metric(name, kind, subject or None, count=count)


def _count(kind: str, written: str) -> int:
    if not (written.isdecimal() and len(written) < 19 and int(written) > 0):
        raise refusal(f'must end in a whole number of units, 1 or more. Write "{kind}:PART:100".')
    return int(written)


def _require(subject: str, noun: str, names: Iterable[str], form: str) -> None:
    if not subject:
        raise refusal(f'names no {noun}. Write "{form}".')
    if subject not in names:
        raise refusal(f"names {shown(subject)}, which is not a {noun}. {suggestion(subject, names)}")


def _require_servers(model: Network, name: str) -> None:
    if model.processes[name].unlimited:
        raise refusal(
            f"has no meaning, as the capacity of {shown(name)} is unlimited. "
            "Give the process a rate or a cycle_time, or drop the metric."
        )


def _covered_demands(model: Network, subject: str) -> tuple[str, ...]:
    if not subject or subject in model.parts:
        return tuple(name for name, demand in model.demands.items() if subject in ("", demand.part))
    if subject in model.demands:
        return (subject,)
    remedy = suggestion(subject, [*model.parts, *model.demands])
    raise refusal(f"names {shown(subject)}, which is neither a part nor a demand. {remedy}")


def _default_names(model: Network, priced: bool) -> list[str]:
    costs = ["total_cost"] if priced or has_costs(model) else []
    if model.demands:
        return ["fill_rate", "delivered", *costs]
    made = [part for process in model.processes.values() for part in all_outputs(process)]
    names = [f"produced:{part}" for part in end_parts(model) or made[-1:]]
    return [*(names or [f"stock:{part}" for part in model.parts])[:_MOST_DEFAULT_PARTS], *costs]


def has_costs(model: Network) -> bool:
    charges = (held for place, mark, held in fields_in(model) if _is_money(mark) and place[-1] not in _NOT_CHARGED)
    return any(charges)


def _is_money(mark: object) -> bool:
    return isinstance(mark, Numeric) and mark.dimension == "money"
