"""Warnings about what was moved or left out as a model was read."""

from collections.abc import Iterator

from lleap.model.errors import dotted
from lleap.model.network import Network
from lleap.model.remarks import remark_on


def reading_warnings(model: Network) -> Iterator[str]:
    """For a model that has not been settled."""
    for name, process in model.processes.items():
        if remark := remark_on(process.under_way):
            yield f"{dotted(('processes', name, 'under_way'))} {remark}"
    for name, demand in model.demands.items():
        if remark := remark_on(demand.at):
            yield f"{dotted(('demands', name, 'orders'))} {remark}"
        if demand.forecast and (remark := remark_on(demand.forecast.values)):
            yield f"{dotted(('demands', name, 'forecast', 'values'))} {remark}"
