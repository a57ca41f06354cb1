"""How a model's parameters depend on each other, and how low and how high each can be."""

from lleap.model.graphs import by_depth
from lleap.model.laws import Law, mentions
from lleap.model.network import Network
from lleap.model.spans import Span, Spans, span_of


def parameter_needs(model: Network) -> dict[str, list[str]]:
    """For each parameter, those that it mentions."""
    return {name: mentions(value) for name, value in model.parameters.items()}


def drawn_names(model: Network) -> list[str]:
    """The parameters with a distribution. Those that a settled model has besides are derived, by a calc."""
    return [name for name, value in model.parameters.items() if isinstance(value, Law)]


def parameter_spans(model: Network) -> Spans:
    spans: dict[str, Span] = {}
    for name in by_depth(parameter_needs(model)):
        spans[name] = span_of(model.parameters[name], spans)
    return spans
