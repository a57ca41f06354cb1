"""The keys of random streams, and the time slots that keep the draws of engines in step."""

import hashlib
import math
from fractions import Fraction
from functools import lru_cache

from lleap.model.model import Model

_FEWEST_SLOTS = 256
_MOST_SLOTS = 2**14


@lru_cache(maxsize=2**16)
def source_key(field: str, owner: str) -> int:
    """A signed 64-bit key that depends on the names alone."""
    digest = hashlib.blake2b(f"{field}\0{owner}".encode(errors="surrogatepass"), digest_size=8).digest()
    return int.from_bytes(digest, "little", signed=True)


def slot_width(*models: Model) -> Fraction:
    """The width of the time slots that key lead-time draws. Buckets are this times a power of two.

    Where it can, it divides every fixed gap between orders, so that orders fall on the edges of buckets.
    """
    if any(isinstance(model.horizon, str) for model in models):
        return Fraction(1)
    horizon = min(Fraction(model.horizon) for model in models)
    demands = [demand for model in models for demand in model.demands.values()]
    gaps = [Fraction(repr(d.every)) for d in demands if isinstance(d.every, float) and d.every]
    gaps += [1 / Fraction(repr(d.rate)) for d in demands if isinstance(d.rate, float) and d.rate]
    width = Fraction(math.gcd(*(g.numerator for g in gaps)), math.lcm(*(g.denominator for g in gaps)))
    if width * _MOST_SLOTS < horizon:
        width = Fraction(1)
        while width * _MOST_SLOTS < horizon:
            width *= 2
    while width * _FEWEST_SLOTS > horizon:
        width /= 2
    return width
