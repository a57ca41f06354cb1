"""What all replications of a model share."""

from fractions import Fraction

from lleap.analysis.cover import outlook_of, shapes_of
from lleap.analysis.mean_delays import mean_delays
from lleap.analysis.means import parameter_means
from lleap.model.model import Model
from lleap.model.structure import (
    perishable_parts,
    pulls,
    review_order,
    shared_resources,
    sources,
    stopped_by,
    waiting_orders,
)
from lleap.sampling.forecasts import ForecastGrids
from lleap.sampling.keys import slot_width
from lleap.sampling.ticks import FixedTimes
from lleap.sampling.timetables import Timetables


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
        self.stopped_by = stopped_by(model)
        self.perishable_parts = perishable_parts(model)
        self.timetables = Timetables(model)
        self.forecast_grids = ForecastGrids(self.timetables)
        self.shapes = shapes_of(outlook_of(self.timetables))
        self.mean_delays = mean_delays(model)
        self.means = parameter_means(model)
        self.waiting_orders = waiting_orders(model)
