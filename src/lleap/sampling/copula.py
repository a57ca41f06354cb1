"""The Gaussian copula, which makes the chances of correlated parameters move together."""

from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from lleap.arrays import Floats
from lleap.model.correlations import Correlation, groups_of, lower_root
from lleap.model.model import Model
from lleap.model.parameters import drawn_names

_EDGE = 2.0**-33  # as near to 0 or 1 as any other parameter's chance gets


class Copula(NamedTuple):
    """One group: its places among the drawn parameters, its correlation matrix, and that matrix's lower root."""

    places: list[int]
    matrix: Floats
    root: Floats

    def tie(self, chances: Floats) -> None:
        """Correlate the group's rows in place. The first keeps its chances, and the others change smoothly with the
        coefficients, so common random numbers and the evenness of Sobol points survive.
        """
        from scipy.special import ndtr, ndtri

        own = ndtri(chances[self.places])
        scores = np.zeros_like(own)
        for column, each in enumerate(own):  # BLAS would round by the size of the batch
            rows = np.flatnonzero(self.root[:, column])
            scores[rows] += self.root[rows, column, None] * each
        chances[self.places[1:]] = np.clip(ndtr(scores[1:]), _EDGE, 1 - _EDGE)


def copulas_of(model: Model) -> Sequence[Copula]:
    """For a settled model."""
    return _copulas(tuple(drawn_names(model)), model.correlations) if model.correlations else ()


def factors_of(model: Model) -> list[list[int]]:
    """The independent sets among the drawn parameters, as their places: each correlated group, and each other one."""
    groups = {place: copula.places for copula in copulas_of(model) for place in copula.places}
    sets = (groups.get(place, [place]) for place in range(len(drawn_names(model))))
    return [places for place, places in enumerate(sets) if places[0] == place]


@lru_cache(maxsize=8)
def _copulas(names: tuple[str, ...], correlations: tuple[Correlation, ...]) -> Sequence[Copula]:
    places = {name: place for place, name in enumerate(names)}
    groups = groups_of(names, {each.names: float(each.coefficient) for each in correlations})
    return [Copula([places[name] for name in group.names], group.matrix, lower_root(group.matrix)) for group in groups]
