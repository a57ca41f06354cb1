"""The model that users build and engines run: a network that has been checked as a whole."""

from collections.abc import Iterable
from dataclasses import replace

from lleap.model.checks import model_faults
from lleap.model.errors import Fault
from lleap.model.network import Network


class Model(Network):
    """A whole network and the time to simulate it for. Building one checks it, and raises `ModelError`."""

    def _faults(self) -> Iterable[Fault]:
        return map(_as_written, model_faults(self))


def _as_written(fault: Fault) -> Fault:
    is_from = fault.place[:1] == ("demands",) and fault.place[2:] == ("from_",)
    return replace(fault, place=(*fault.place[:2], "from")) if is_from else fault
