"""The kinds of metric, each declared once as one tally or the ratio of two.

A tally is a total that an engine keeps over the window, from the warm-up to the horizon:

    of a part      produced, expired, stock_time (the integral of its stock), and stock (at the horizon)
    of a process   busy_time and server_time (what its servers worked, and what they could have)
    of demands     delivered, lost, backlog_time, on_time (of the units promised), waited (by the units served),
                   unserved (ordered in the window and still waiting) and unserved_time (their waits so far)
    of the model   cost, and window (its length)
    with a count   produced_at and delivered_at: the time of that unit, counted from 0, or infinity if it never came

The DES and the exact engine also keep some that no metric uses, for `plan` and `steady`:

    of a process   ordered and under_way (its runs in that state at the end), started and lots
    of demands     backlog (at the end), late_time (the integral of the units past due), and orders
"""

from dataclasses import KW_ONLY, dataclass
from typing import Literal

_TALLIES = {
    "part": "produced expired stock_time stock produced_at",
    "process": "busy_time server_time",
    "demands": "delivered lost backlog_time on_time promised waited served unserved unserved_time delivered_at",
}


@dataclass(frozen=True)
class MetricKind:
    """How a kind of metric is computed, as the tally `above` over any tally `below`, and described.

    `words` name it in prose, without the bracketed piece if no part or demand is named. `if_empty` is its value if
    `below` is zero. A `volume` hardly depends on delays that are short beside a bucket. `long_run` is the kind that
    stands in for it in a run without a horizon. It `takes_all` parts if none is named.
    `left_out` is what the horizon keeps out of `above` and `below`.
    """

    subject: Literal["part", "process", "demands", "model"]
    above: str
    below: str | None
    words: str
    _: KW_ONLY
    better: Literal["high", "low"]
    unit: Literal["share", "time"] | None = None
    if_empty: float = 0.0
    volume: bool = False
    takes_count: bool = False
    takes_all: bool = False
    long_run: str | None = None
    left_out: tuple[str, str] | None = None

    def __post_init__(self) -> None:
        """A tally of another subject would cover nothing, and read as zero."""
        for subject, tallies in _TALLIES.items():
            if subject != self.subject and (foreign := {self.above, self.below} & set(tallies.split())):
                raise TypeError(f"A metric of a {self.subject} cannot use {foreign.pop()}, a tally of {subject}.")


KINDS = {
    "produced": MetricKind("part", "produced", None, "the output of {name}", better="high", volume=True),
    "expired": MetricKind("part", "expired", None, "the units[ of {name}] that expired", better="low", takes_all=True),
    "stock": MetricKind("part", "stock", None, "the final stock of {name}", better="high", long_run="mean_stock"),
    "mean_stock": MetricKind("part", "stock_time", "window", "the average stock of {name}", better="high"),
    "time_to_produce": MetricKind("part", "produced_at", None, "the time to produce {count} units of {name}",
                                  better="low", unit="time", volume=True, takes_count=True),
    "utilisation": MetricKind("process", "busy_time", "server_time", "the utilisation of {name}",
                              better="high", unit="share", volume=True),
    "delivered": MetricKind("demands", "delivered", None, "the quantity[ of {name}] delivered",
                            better="high", volume=True),
    "lost": MetricKind("demands", "lost", None, "the quantity[ of {name}] lost", better="low"),
    "fill_rate": MetricKind("demands", "on_time", "promised", "the fill rate[ of {name}]",
                            better="high", unit="share", if_empty=1.0),
    "mean_backlog": MetricKind("demands", "backlog_time", "window", "the average backlog[ of {name}]", better="low"),
    "mean_wait": MetricKind("demands", "waited", "served", "the average wait[ for {name}]", better="low", unit="time",
                            left_out=("unserved_time", "unserved")),
    "time_to_deliver": MetricKind("demands", "delivered_at", None, "the time to deliver {count} units[ of {name}]",
                                  better="low", unit="time", volume=True, takes_count=True),
    "total_cost": MetricKind("model", "cost", None, "the total cost", better="low", long_run="cost_rate"),
    "cost_rate": MetricKind("model", "cost", "window", "the cost rate", better="low"),
}  # fmt: skip

USERS = "user's"
"""The kind of a metric that a hook works out."""

_OF_A_USER = MetricKind("model", USERS, None, "the metric {metric}", better="high")


def kind_of(name: str) -> MetricKind:
    """Look up a kind by its own name or a metric's."""
    return KINDS.get(name.partition(":")[0], _OF_A_USER)
