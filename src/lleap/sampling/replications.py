"""Each replication's random key and parameter values, by randomised quasi-Monte Carlo (scrambled Sobol points)."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import cache, lru_cache
from importlib.resources import files
from itertools import groupby
from typing import NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from lleap.arrays import Floats, Integers
from lleap.model.laws import Law, Number
from lleap.model.model import Model
from lleap.model.values import Value
from lleap.sampling.copula import copulas_of, factors_of
from lleap.sampling.derived import derived_values
from lleap.sampling.keys import source_key
from lleap.sampling.luck import Luck
from lleap.sampling.quantiles import LISTING_KINDS, quantile, rising_quantile

Keys: TypeAlias = NDArray[np.uint64]

_SOBOL_DIMENSIONS = 64  # later dimensions are too uneven to gain anything at the lengths in use
_STEP, _LAST_SHIFT = np.uint64(0x9E3779B97F4A7C15), np.uint64(31)
_MIXERS = (np.uint64(30), np.uint64(0xBF58476D1CE4E5B9)), (np.uint64(27), np.uint64(0x94D049BB133111EB))


@dataclass(frozen=True)
class Replications:
    """The random inputs of replications: a key each, and `parameters` shaped (replications, names)."""

    names: tuple[str, ...]
    keys: Integers
    parameters: Floats

    def __len__(self) -> int:
        return len(self.keys)

    def __getitem__(self, some: slice) -> "Replications":
        return Replications(self.names, self.keys[some], self.parameters[some])

    def with_other_chance(self) -> "Replications":
        """The same parameters, with independent draws inside each replication."""
        return Replications(self.names, _mix(self.keys.view(np.uint64)).view(np.int64), self.parameters)

    def with_constants(self, values: Mapping[str, float]) -> "Replications":
        """The same, with further parameters that have these values in every row."""
        columns = np.broadcast_to(np.fromiter(values.values(), float), (len(self), len(values)))
        return Replications((*self.names, *values), self.keys, np.hstack([self.parameters, columns]))

    def __iter__(self) -> Iterator[Luck]:
        for key, values in zip(self.keys.tolist(), self.parameters.tolist(), strict=True):
            yield Luck(key, dict(zip(self.names, values, strict=True)))


def draw_replications(
    model: Model, seed: int, stream: int, blocks: range, points: range = range(1), redrawn: range = range(0)
) -> Replications:
    """The given points of each of the given blocks, block by block.

    Each block is its own scramble of the Sobol sequence. So blocks are independent, and taking one point from
    each is plain Monte Carlo. Different streams are independent too. `model` must be settled.
    Of `factors_of(model)`, those at the places in `redrawn` get a second draw, from dimensions of their own.
    """
    rows, name_keys, batches = _plan(tuple(model.parameters.items()))
    block_keys = _mix(_stream_key(seed, stream) ^ _mix(np.arange(blocks.start, blocks.stop, dtype=np.uint64)))
    keys = _mix(block_keys[:, None] ^ np.arange(points.start, points.stop, dtype=np.uint64)).ravel()
    if redrawn:
        values, second = np.split(_chances(np.concatenate([name_keys, _mix(name_keys)]), block_keys, keys, points), 2)
        places = [place for factor in factors_of(model)[redrawn.start : redrawn.stop] for place in factor]
        values[places] = second[places]
    else:
        values = _chances(name_keys, block_keys, keys, points)
    for copula in copulas_of(model):
        copula.tie(values)
    if len(rows) > len(name_keys):  # derived parameters take no dimension
        chances, values = values, np.empty((len(rows), len(keys)))
        values[[row for row, value in enumerate(model.parameters.values()) if isinstance(value, Law)]] = chances
    inverse = rising_quantile if model.correlations else quantile
    for batch in batches:
        if isinstance(batch, _Derived):
            values[batch.row] = derived_values(batch.value, lambda name: values[rows[name]])
            continue
        given = [values[argument] if isinstance(argument, int) else argument for argument in batch.arguments]
        values[batch.rows] = inverse(batch.kind, given, values[batch.rows])
        if batch.shift is not None:
            values[batch.rows] += values[batch.shift] if isinstance(batch.shift, int) else batch.shift
    return Replications(tuple(rows), keys.view(np.int64), values.T)


def _chances(name_keys: Keys, block_keys: Keys, keys: Keys, points: range) -> Floats:
    """Uniform on (0, 1), shaped (names, keys)."""
    values, even = np.empty((len(name_keys), len(keys))), _SOBOL_DIMENSIONS
    scrambles = _mix(name_keys[:even, None] ^ block_keys)
    values[:even] = _scramble(_sobol(len(scrambles), points), scrambles).reshape(len(scrambles), len(keys))
    if len(name_keys) > even:
        values[even:] = _mix(name_keys[even:, None] ^ keys) >> np.uint64(32)
    values += 0.5
    values *= 2.0**-32
    return values


class _Batch(NamedTuple):
    """Parameters that are drawn in one go. An argument that is an integer is the row of an earlier parameter."""

    kind: str
    rows: int | slice
    arguments: list[int | Floats]
    shift: int | Floats | None = None


class _Derived(NamedTuple):
    row: int
    value: Number


@lru_cache(maxsize=8)
def _plan(parameters: tuple[tuple[str, Value], ...]) -> tuple[dict[str, int], Keys, list[_Batch | _Derived]]:
    """Batch neighbouring parameters of one kind, since a call of NumPy takes as long as a thousand draws."""
    rows = {name: row for row, (name, _) in enumerate(parameters)}
    laws = {row: value for row, (_, value) in enumerate(parameters) if isinstance(value, Law)}

    def kind_to_share(row: int) -> str | None:
        if (law := laws.get(row)) is None or law.shift or law.kind in LISTING_KINDS:
            return None
        return None if any(isinstance(number, str) for number in law.arguments) else law.kind

    def argument(number: Number) -> int | Floats:
        return rows[number[1:]] if isinstance(number, str) else np.array(float(number))

    def alone(row: int) -> _Batch | _Derived:
        if not isinstance(value := parameters[row][1], Law):
            return _Derived(row, value)
        return _Batch(
            value.kind, row, [*map(argument, value.arguments)], argument(value.shift) if value.shift else None
        )

    batches: list[_Batch | _Derived] = []
    for kind, neighbours in groupby(rows.values(), kind_to_share):
        if kind:
            shared = list(neighbours)
            columns = np.array([laws[row].arguments for row in shared], float).T[:, :, None]
            batches.append(_Batch(kind, slice(shared[0], shared[-1] + 1), list(columns)))
        else:
            batches += map(alone, neighbours)
    keys = [source_key("parameter", parameters[row][0]) for row in laws]
    return rows, np.array(keys, np.int64).view(np.uint64), batches


@lru_cache(maxsize=64)
def _stream_key(seed: int, stream: int) -> Keys:
    return _mix(_mix(np.array([seed], np.uint64)) ^ np.array([stream], np.uint64))


def _mix(bits: Keys) -> Keys:
    bits = bits + _STEP
    for shift, factor in _MIXERS:
        bits ^= bits >> shift
        bits *= factor
    bits ^= bits >> _LAST_SHIFT
    return bits


def _sobol(dimensions: int, points: range) -> NDArray[np.uint32]:
    """Unscrambled points with their bits reversed, shaped (dimensions, points)."""
    if points.stop <= 1 or dimensions == 0:
        return np.zeros((dimensions, len(points)), np.uint32)
    return _sobol_table(dimensions, max((points.stop - 1).bit_length(), 10))[:, points.start : points.stop]


@lru_cache(maxsize=8)
def _sobol_table(dimensions: int, doublings: int) -> NDArray[np.uint32]:
    """SciPy's points, in its order. To import its engine would add a third to the time of a short command."""
    points = np.zeros((dimensions, 1), np.uint32)
    for doubling in range(doublings):
        points = np.hstack([points, points[:, ::-1] ^ _directions()[:dimensions, doubling, None]])
    return points


@cache
def _directions() -> NDArray[np.uint32]:
    lines = (files("lleap.sampling") / "sobol.txt").read_text("utf-8").splitlines()
    numbers = np.array([line.split() for line in lines if not line.startswith("#")], np.uint32)
    return _reverse_bits(numbers << np.arange(31, 31 - numbers.shape[1], -1, dtype=np.uint32))


def _scramble(reversed_points: NDArray[np.uint32], scrambles: Keys) -> NDArray[np.uint32]:
    """Owen's nested scramble as a hash, shaped (dimensions, blocks, points).

    The method is Burley's ("Practical Hash-based Owen Scrambling") with Vegdahl's constants. SciPy scrambles
    too, but building an engine for each block would take longer than the whole of a typical estimate.
    """
    shift = scrambles.astype(np.uint32)[:, :, None]
    odd = (scrambles >> np.uint64(32)).astype(np.uint32)[:, :, None] | np.uint32(1)
    bits = (reversed_points ^ (reversed_points * np.uint32(0x3D20ADEA)))[:, None, :] + shift
    bits *= odd
    bits ^= bits * np.uint32(0x05526C56)
    bits ^= bits * np.uint32(0x53A22864)
    return _reverse_bits(bits)


def _reverse_bits(bits: NDArray[np.uint32]) -> NDArray[np.uint32]:
    bits = bits.byteswap()
    for width, mask in ((4, 0x0F0F0F0F), (2, 0x33333333), (1, 0x55555555)):
        bits = np.asarray(((bits >> width) & mask) | ((bits & mask) << width), np.uint32)
    return bits
