"""Runs that try each source of chance at its extremes, with the others at their usual values.

A source that is tried becomes a parameter, so every draw of it in that run is extreme. The change that one draw makes
is taken to be its share of the whole.
"""

from collections.abc import Iterator, Mapping, Sequence
from itertools import combinations, islice
from typing import Any, NamedTuple

import numpy as np

from lleap.analysis.chances.occasions import Occasion, occasions_of
from lleap.analysis.chances.sources import ChanceSource
from lleap.analysis.chances.stated import listed_values
from lleap.analysis.means import mean_of, parameter_means
from lleap.arrays import Floats
from lleap.model.errors import Place
from lleap.model.fields import values_of
from lleap.model.frozen import Frozen, unchecked_copy
from lleap.model.laws import mentions, numbers_of, resolve
from lleap.model.model import Model
from lleap.model.parameters import drawn_names
from lleap.model.reading import FrozenMap
from lleap.model.values import Distribution, Value
from lleap.sampling.copula import copulas_of
from lleap.sampling.derived import derived_values
from lleap.sampling.quantiles import LISTING_KINDS, quantile

FEW_DRAWS = 20
_USUAL, _NEVER, _ALWAYS = 0.5, 1e-12, 1 - 1e-12  # ranks in a distribution
_TAILS = (1e-2, 1e-3, 1e-4, 1e-5, 1e-6, 1e-7)
_STRATUM = 3  # times a tail's chance, for the values that its rank stands for
_EDGE, _EDGE_CHANCE = 1e-5, 3e-4  # the same at an end that is bounded
_RARE = 0.3  # in a run; the fewest runs meet what is likelier
_FEW_VALUES = 12
_TIMINGS = (1 / 6, 1 / 2, 5 / 6)  # ranks among the times before the horizon
_MOST_PAIRS = 45
_FORCED = 1e9  # the weight of an outcome
_FARTHEST = 16  # times or parts of the usual value, where going further could make a run endless
_QUICKER_IF_LOW = ("every", "cycle_time", "review_every")


class Extreme(NamedTuple):
    """The `ranks` of some sources, by place. A run meets it with this `chance`, and the trial has it `draws` times."""

    ranks: tuple[tuple[Place, float], ...]
    chance: float
    draws: float = 1.0


def extremes_of(model: Model, sources: Sequence[ChanceSource]) -> list[Extreme]:
    """The rare ones. Every uncertain disruption is among them, both on and off, however likely."""
    means, found = parameter_means(model), []
    places = {source.place for source in sources}
    occasions = [each for each in occasions_of(model) if places >= {*filter(None, (each.switch, each.timer))}]
    outages = {each.owner: each for each in occasions if each.owner[0] == "disruptions"}
    for source in sources:
        outage = outages.get(source.place[:2]) if source.kind == "law" else None
        also, within = (_coming(outage), outage.within) if outage else ((), 1.0)
        for rank, share in _ranks(model, source, means):
            chance = share * within * (1 if source.kind in ("orders", "outage") else source.draws)
            if source.kind == "outage" or 0 < chance < _RARE:
                draws = 1.0 if source.kind == "orders" else max(source.draws, 1.0)
                found.append(Extreme((*also, (source.place, rank)), chance, draws))
    for each in (each for each in occasions if each.timer and each.chance < _RARE):
        found += [Extreme(_coming(each, each.within * share), each.chance / len(_TIMINGS)) for share in _TIMINGS]
    for one, other in islice(combinations(outages.values(), 2), _MOST_PAIRS):
        found += _together(one, other)
    return found


def _coming(occasion: Occasion, rank: float | None = None) -> tuple[tuple[Place, float], ...]:
    """The ranks that make it happen: in the middle of the times at which it can, unless its own `rank` is given."""
    ranks = (occasion.switch, _ALWAYS), (occasion.timer, occasion.within / 2 if rank is None else rank)
    return tuple((place, rank) for place, rank in ranks if place)


def _together(one: Occasion, other: Occasion) -> Iterator[Extreme]:
    """Two disruptions at one time. A second source often fails only then."""
    fixed, drawn = (other, one) if one.timer and not other.timer else (one, other)
    if not drawn.timer:
        yield Extreme((*_coming(fixed), *_coming(drawn)), fixed.chance * drawn.chance)
        return
    start, reach = fixed.time_at(fixed.within / 2), min(one.duration, other.duration) / 4
    earliest, latest = drawn.rank_at(start - reach), drawn.rank_at(start + reach)
    if share := latest - earliest or drawn.within * min(2 * reach / drawn.horizon, 1):
        ranks = *_coming(fixed), *_coming(drawn, max((earliest + latest) / 2, _NEVER))
        yield Extreme(ranks, fixed.chance * drawn.probability * share)


def all_at_once(sources: Sequence[ChanceSource]) -> list[Extreme]:
    """Every source high, and then every one low. They have no chance to speak of, but show what can move at all."""
    return [
        Extreme(tuple((each.place, rank) for each in sources if each.kind != "outcome" and _may_try(each, rank)), 0.0)
        for rank in (1 - _TAILS[2], _TAILS[2])
    ]


def _ranks(model: Model, source: ChanceSource, means: Mapping[str, float]) -> Iterator[tuple[float, float]]:
    """Each with the chance that one draw has of it."""
    law = source.value
    if source.kind == "outage":
        yield (_NEVER, 1 - source.chance) if source.chance > _USUAL else (_ALWAYS, source.chance)
        return
    if source.kind == "outcome":
        process = model.processes[str(source.place[1])]
        if not process.unlimited or mean_of(process.lead_time, means) > 0:  # or rework could go on without end
            yield _ALWAYS, source.chance
        return
    if not isinstance(law, Distribution):  # a derived parameter follows the others
        return
    if law.kind in LISTING_KINDS:
        ranks = _listed_ranks(listed_values(law, means)[1])
    else:
        tail = [(_EDGE, _EDGE_CHANCE)] if law.kind in ("uniform", "integers") else [(q, _STRATUM * q) for q in _TAILS]
        low = tail if law.kind in ("normal", "triangular", "pert") else [(_EDGE, _EDGE_CHANCE)]
        ranks = [*((1 - rank, share) for rank, share in tail), *low]
    yield from ((rank, share * source.chance) for rank, share in ranks if _may_try(source, rank))


def _may_try(source: ChanceSource, rank: float) -> bool:
    is_quicker = source.kind == "work" or source.place[-1] in _QUICKER_IF_LOW
    return rank > _USUAL or source.draws <= FEW_DRAWS or not is_quicker


def _listed_ranks(shares: Floats) -> list[tuple[float, float]]:
    """Each of a few values. Of many, the outermost of the first 1, 2, 4... from each end stands for its group."""
    ranks = np.cumsum(shares) - shares / 2
    if len(shares) <= _FEW_VALUES:
        return list(zip(ranks.tolist(), shares.tolist(), strict=True))
    starts = [2**power - 1 for power in range(len(shares).bit_length() - 1)]
    return [
        (float(ranks[::way][start]), float(shares[::way][start : 2 * start + 1].sum()))
        for way in (1, -1)
        for start in starts
    ]


def template_for(model: Model, sources: Sequence[ChanceSource], usual: Floats) -> Model:
    """The model with a further parameter in the place of each source that is not one, at its `usual` value."""
    prefix, template = "extreme ", model
    while any(name.startswith(prefix) for name in model.parameters):
        prefix += "_"
    parameters = dict(model.parameters)
    for number, source in enumerate(sources):
        if not source.is_parameter:
            parameters[name := f"{prefix}{number}"] = float(usual[number])
            template = _with(template, source.place, f"${name}")
    return unchecked_copy(template, {"parameters": FrozenMap(parameters)})


def _with(held: Any, place: Place, value: Value) -> Any:
    if not place:
        return value
    step, *rest = place
    if isinstance(held, Frozen):
        return unchecked_copy(held, {str(step): _with(getattr(held, str(step)), tuple(rest), value)})
    changed = _with(held[step], tuple(rest), value)
    if isinstance(held, tuple):
        return tuple(changed if index == step else each for index, each in enumerate(held))
    return FrozenMap({**held, step: changed})


def values_for(model: Model, sources: Sequence[ChanceSource], extremes: Sequence[Extreme]) -> Floats:
    """The template's parameters in the usual run and then in each extreme, as (runs, sources)."""
    rows = {source.place: row for row, source in enumerate(sources)}
    values = np.full((len(sources), 1 + len(extremes)), _USUAL)
    timers = {each.timer: each.chance for each in occasions_of(model) if each.timer and each.timer in rows}
    sure = [timer for timer, chance in timers.items() if chance > _USUAL]
    for turn, timer in enumerate(sure):  # in the usual run, they do not all come at once
        values[rows[timer]] = (turn + 0.5) / len(sure)
    for column, extreme in enumerate(extremes, 1):
        for place, rank in extreme.ranks:
            values[rows[place], column] = rank
    _follow_correlations(model, values, rows)
    means = parameter_means(model)
    drivers = {name for kind in ("rate", "amount") for value in values_of(model, kind) for name in mentions(value)}
    drivers.update(mentions(model.horizon))
    for name, value in reversed(list(model.parameters.items())):
        if name in drivers and not isinstance(value, Distribution):
            drivers.update(mentions(value))
    for row, source in enumerate(sources):
        if source.is_parameter and not isinstance(source.value, Distribution):
            values[row] = derived_values(source.value, lambda name: values[rows["parameters", name]])
            continue
        numbers = numbers_of(source.value)
        given = [values[rows["parameters", each[1:]]] if isinstance(each, str) else np.array(each) for each in numbers]
        values[row] = _values(source, values[row], given, means)
        if _is_continuous(source) and source.place not in timers and (usual := values[row, 0]) > 0:
            drives = source.is_parameter and source.place[1] in drivers
            values[row] = np.clip(values[row], usual / _FARTHEST, usual * _FARTHEST if drives else np.inf)
    return values.T


def _follow_correlations(model: Model, ranks: Floats, rows: Mapping[Place, int]) -> None:
    """Where one of a correlated group is tried, the others take the ranks that are usual beside it."""
    for copula in copulas_of(model):
        from scipy.special import ndtr, ndtri

        names = drawn_names(model)
        own = [rows["parameters", names[place]] for place in copula.places]
        is_tried = ranks[own] != _USUAL
        follows = ~is_tried & (is_tried.sum(axis=0) == 1)
        ranks[own] = np.where(follows, ndtr(copula.matrix @ ndtri(ranks[own])), ranks[own])


def _is_continuous(source: ChanceSource) -> bool:
    counts = (*LISTING_KINDS, "poisson", "negative_binomial", "integers")
    return source.kind == "law" and isinstance(source.value, Distribution) and source.value.kind not in counts


def _values(source: ChanceSource, ranks: Floats, given: list[Floats], means: Mapping[str, float]) -> Floats:
    if source.kind == "outage":
        return np.asarray(ranks > 1 - np.clip(given[0], 2 * _NEVER, 1 - 2 * _NEVER), float)
    if source.kind == "outcome":
        return np.where(ranks > _USUAL, _FORCED, given[0])
    law = source.value
    assert isinstance(law, Distribution)
    if source.kind == "work":
        return np.where(ranks == _USUAL, given[0], given[0] / np.maximum(-np.log1p(-ranks), 1 / _FARTHEST))
    if source.kind == "orders":
        span = source.draws / resolve(law.arguments[0], means)
        orders = _poisson_quantile(given[0] * span, ranks)
        return np.asarray(np.where(ranks == _USUAL, np.maximum(orders, 1), orders) / span)
    given, shift = (given[:-1], given[-1]) if law.shift else (given, np.array(0.0))
    found = shift + (_poisson_quantile(given[0], ranks) if law.kind == "poisson" else quantile(law.kind, given, ranks))
    if source.draws > 2 and not mentions(law):  # many draws come to their mean, and not to their median
        found = np.where(ranks == _USUAL, mean_of(law, means), found)
    return found


def _poisson_quantile(mean: Floats, ranks: Floats) -> Floats:
    """Nearly, and without the slow import of `scipy.stats`."""
    from scipy.special import pdtrik

    mean = np.maximum(mean, 0)
    return np.where(ranks <= np.exp(-mean), 0.0, np.ceil(np.nan_to_num(pdtrik(ranks, mean) - mean) + mean - 1e-9))
