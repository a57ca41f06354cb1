"""The model that users build and engines run: a network that has been checked as a whole."""

from collections.abc import Iterable

from lleap.model.checks import model_faults
from lleap.model.errors import Fault
from lleap.model.network import Network


class Model(Network):
    """A whole network and the time to simulate it for. Building one checks it, and raises `ModelError`."""

    def _faults(self) -> Iterable[Fault]:
        return model_faults(self)
