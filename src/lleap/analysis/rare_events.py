"""How many runs a study needs in order to see the rare events that a model names."""

import math
from collections.abc import Iterator

from lleap.model.model import Model
from lleap.model.values import Distribution

RUNS_FOR_UNNAMED_RISKS = 1_000  # such as in a hook; enough to see a 1-in-200 event in over 99% of studies
_OCCURRENCES = 5  # expected; then fewer than 1% of studies see none
_MOST_RUNS = 5_000


def runs_for_rare_risks(model: Model) -> tuple[int, list[str]]:
    """The fewest runs to make, and a warning for each risk that is too rare for even those."""
    chances = {place: chance for place, chance in _chances(model) if 0 < chance < 1}
    warnings = [
        f"{place} has a chance of {chance:.2g}, so the runs may have missed it. Study that case on its own."
        for place, chance in chances.items()
        if chance * _MOST_RUNS < _OCCURRENCES
    ]
    return math.ceil(min(_OCCURRENCES / min(chances.values(), default=math.inf), _MOST_RUNS)), warnings


def _chances(model: Model) -> Iterator[tuple[str, float]]:
    """The probabilities of what is decided once in a replication."""
    for name, disruption in model.disruptions.items():
        if not isinstance(chance := disruption.probability, str):
            yield f"The disruption {name}", chance
            yield f"A run without the disruption {name}", 1 - chance
    for name, value in model.parameters.items():
        if isinstance(value, Distribution) and value.kind == "discrete":
            weights = [w for w in value.arguments[len(value.arguments) // 2 :] if not isinstance(w, str) and w]
            if weights:
                yield f"A value of the parameter {name}", min(weights) / sum(weights)
