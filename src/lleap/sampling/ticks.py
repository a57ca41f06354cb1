"""Exact arithmetic on numbers as they were written, so that binary error decides neither a time nor a rounding."""

import math
import sys
from collections.abc import Iterable, Iterator, Mapping
from fractions import Fraction
from functools import lru_cache
from typing import Any

from lleap.model.fields import rounding_of
from lleap.model.frozen import Frozen
from lleap.model.laws import Number, resolve
from lleap.model.values import Distribution, Value

_WRITTEN_DIGITS = 14
_LARGEST_DENOMINATOR = 10**6
_FLOAT_ERROR = 5e-15  # spreadsheets write 1/3 with 15 digits
_FINE_BITS = 64
_MOST_BITS = 4096
_DISCRETE_KINDS = ("integers", "poisson", "discrete", "empirical")


@lru_cache(maxsize=2**14)
def _recognise(number: float) -> Fraction | None:
    """The short decimal or simple fraction that a float stands for; None for one that looks drawn."""
    if abs(number) < sys.float_info.min:
        return Fraction(0)
    decimal = f"{number:.{_WRITTEN_DIGITS}g}"
    if float(decimal) == number:
        return Fraction(decimal)
    simple = Fraction(number).limit_denominator(_LARGEST_DENOMINATOR)
    return simple if math.isclose(simple, number, rel_tol=_FLOAT_ERROR) else None


def as_written(number: float) -> Fraction:
    """11/10 for 1.1, and 1/3 for the float nearest to it."""
    return _recognise(number) or Fraction(number)


class Numbers:
    """Reads constants and parameters for one replication. Unless `signed`, below zero counts as zero."""

    def __init__(self, parameters: Mapping[str, float]) -> None:
        self.parameters = parameters

    def real(self, number: Number, *, signed: bool = False) -> float:
        value = float(resolve(number, self.parameters))
        return value if signed or value > 0 else 0.0

    def field(self, owner: Frozen, name: str) -> Any:
        """A field's number, rounded and cut at zero as its declaration says. None if it has none."""
        if (number := getattr(owner, name)) is None:
            return None
        is_whole, signed = rounding_of(owner, name)
        return self.whole(number, signed=signed) if is_whole else self.real(number, signed=signed)

    def exact(self, number: Number) -> Fraction:
        return as_written(self.real(number))

    def whole(self, number: Number, *, signed: bool = False) -> int:
        """Rounded to the nearest, halves up."""
        value = self.real(number, signed=signed)
        return int(value) if value.is_integer() else math.floor(as_written(value) + Fraction(1, 2))


def numbers_in(values: Iterable[Value]) -> Iterator[Number]:
    """The constants and parameters that these values can come out as."""
    for value in values:
        if not isinstance(value, Distribution):
            yield value
        elif value.kind == "discrete":
            yield from value.arguments[: len(value.arguments) // 2]
        elif value.kind not in ("integers", "poisson", "exponential"):
            yield from value.arguments  # a range or a deviation of zero leaves a constant


def any_continuous(values: Iterable[Value]) -> bool:
    return any(isinstance(value, Distribution) and value.kind not in _DISCRETE_KINDS for value in values)


class Scale:
    """Turns times or quantities into whole steps, `unit` of them to 1, which add without error.

    Each of `amounts`, and the inverse of each of `rates`, is a whole number of steps. Where there are other
    numbers, or `continuous` draws, a step is also finer than a float can resolve at the size of `span`.
    """

    def __init__(
        self, amounts: Iterable[float], rates: Iterable[float] = (), *, continuous: bool, span: float = 1
    ) -> None:
        written = {amount: _recognise(amount) for amount in amounts}
        gaps = [(exact := _recognise(rate)) and 1 / exact for rate in rates]
        fractions = [*written.values(), *gaps]
        self._coarse = 1
        for denominator in sorted({exact.denominator for exact in fractions if exact}):
            if self._coarse.bit_length() > _MOST_BITS:
                continuous = True
                break
            self._coarse = math.lcm(self._coarse, denominator)
        continuous = continuous or any(exact is None for exact in fractions)
        self._bits = max(_FINE_BITS - math.frexp(span)[1], 0) if continuous else 0
        self.unit = self._coarse << self._bits
        self._known = {amount: self._round(exact) for amount, exact in written.items() if exact is not None}

    def steps(self, amount: float) -> int:
        known = self._known.get(amount)
        if known is not None:
            return known
        try:
            return math.floor(math.ldexp(amount, self._bits)) * self._coarse
        except OverflowError:
            return self._round(Fraction(min(amount, 1e308)))

    def nearest(self, amount: float) -> int:
        """As `steps`, but slower, for an amount that was not foreseen and may be a short decimal."""
        return self._round(as_written(amount))

    def gap(self, rate: float) -> int:
        """The steps in 1 / `rate`."""
        return max(self._round(1 / as_written(rate)), 1)

    def _round(self, exact: Fraction) -> int:
        return (2 * exact.numerator * self.unit + exact.denominator) // (2 * exact.denominator)
