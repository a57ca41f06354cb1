"""Times and buckets, allowing for rounding. Bucket 1 is the instant 0, and bucket k ends at (k - 1) * bucket."""

from typing import Protocol

from lleap.jit.compiling import small_kernel
from lleap.jit.lanes import Lanes, floor

# Times closer than this share of a bucket are one instant, and counts this close to a whole number are whole.
SLACK = 1e-7
MOST_LOTS = 8  # for a server's runs in one bucket, so that work does not grow with the volume
MOST_EFFORT = 50_000_000  # orders and lots in a replication: some seconds, in which nothing can interrupt a kernel


class Times(Protocol):
    @property
    def per_bucket(self) -> float: ...
    @property
    def slack(self) -> float: ...
    @property
    def horizon(self) -> float: ...
    @property
    def warmup(self) -> float: ...


@small_kernel
def before(times: Times, time: Lanes, other: Lanes) -> Lanes:
    return time < other - times.slack


@small_kernel
def whole(count: Lanes) -> Lanes:
    return floor(count + SLACK)


@small_kernel
def time_left(times: Times, time: Lanes) -> Lanes:
    """How much of the window lies after `time`."""
    return max(times.horizon - max(time, times.warmup), 0.0)
