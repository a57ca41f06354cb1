"""What all replications of a model share."""

from fractions import Fraction

from lleap.model.model import Model
from lleap.model.structure import pulls, review_order, shared_resources, sources
from lleap.sampling.keys import slot_width
from lleap.sampling.ticks import FixedTimes


class Layout:
    """A model, with the facts about it that no parameter changes."""

    def __init__(self, model: Model, slot: Fraction | None = None, most_span: float | None = None) -> None:
        self.model = model
        self.most_span = most_span
        self.fixed_times = FixedTimes.of(model)
        self.slot_width = float(slot or slot_width(model))
        self.sources = sources(model)
        self.review_order = review_order(model)
        self.pushers = {name for name, process in model.processes.items() if not pulls(model, process)}
        self.shared_resources = shared_resources(model)
