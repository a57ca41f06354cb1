"""Seeded studies of the shipped examples, and how their answers are compared."""

import math
from functools import partial

import lleap

EXAMPLES = (
    *("bike-shop", "kanban-cells", "law-kelton", "lost-sales", "make-to-stock", "multi-echelon", "pallet-loop"),
    *("plan-loads", "plan-lots", "plan-network", "plan-peak", "plan-transport", "pull", "pull-poisson"),
    *("pull-uncertain", "push", "push-uncertain", "rq-poisson", "serial-base-stock", "ss-periodic"),
    "two-machine-blocking",
)
LONG_ON_THE_DES = ("kanban-cells", "multi-echelon")
CASES = {}
_COUNTED_WORK = (".saving", ".cost")  # It counts the cells of an engine's tables too, whose layout is free.


def _add(function, example, label="", *others, **options):
    if function is not lleap.check:
        options |= {"seed": 1, "workers": 1} | ({} if function is lleap.simulate else {"max_seconds": math.inf})
    CASES[f"{function.__name__} {example} {label}".strip()] = partial(function, example, *others, **options)


for name in EXAMPLES:
    _add(lleap.check, name)
    _add(lleap.simulate, name, "des", runs=2, time_shares=True)
    _add(lleap.simulate, name, "leap", engine="leap", runs=4)
    _add(lleap.simulate, name, "bucket", engine="bucket", runs=2)
    _add(lleap.estimate, name, tolerance="20%", truth="extrapolate" if name in LONG_ON_THE_DES else None)
_add(lleap.estimate, "push-uncertain", "tails", tolerance="2%", quantile=0.1, at_most=300, chance_tolerance=0.05)
_add(lleap.estimate, "push-uncertain", "time to", metrics="time_to_produce:P8:500", tolerance="2%")
_add(lleap.estimate, "push-uncertain", "extrapolate", truth="extrapolate", tolerance="0.2%")
_add(lleap.estimate, "push-uncertain", "bucket", engine="bucket", tolerance="5%")
_add(lleap.estimate, "bike-shop", "mc", method="mc", set={"bike_target": 40}, tolerance="20%")
_add(
    lleap.compare,
    "bike-shop",
    "vary",
    vary={"bike_target": [15, 25, 50]},
    minimise="total_cost",
    require="fill_rate:bike>=0.7",
    tolerance="10%",
)
_add(lleap.compare, "push", "push-uncertain", "push-uncertain", tolerance="5%")
_add(lleap.compare, "plan-lots", "plan-loads", "plan-loads", tolerance="20%")
for name in ("bike-shop", "push-uncertain"):
    _add(lleap.sensitivity, name, tolerance=0.2)
for name in ("bike-shop", "plan-peak", "push", "push-uncertain"):
    _add(lleap.stress, name, tolerance="10%")
for name in EXAMPLES:
    if not name.startswith(("plan", "pull-", "push-")):
        _add(lleap.steady, name, tolerance="20%")
for method in ("classical", "batch_means"):
    _add(lleap.steady, "multi-echelon", method, method=method, tolerance="20%")
for name in EXAMPLES:
    if name.startswith("plan"):
        _add(lleap.plan, name, delay_quantile=0.9, tolerance="20%")
_add(lleap.plan, "plan-transport", "any quantile", tolerance="20%")
_add(lleap.plan, "plan-peak", "exact lots", exact_lots=True, tolerance="20%")
for name in ("bike-shop", "law-kelton", "lost-sales", "push", "push-uncertain"):
    _add(lleap.validate, name, runs=16, tolerance="10%")


def answer(case):
    """Without the time that it took, and with the number of warnings in place of their wording."""
    try:
        result = CASES[case]()
    except lleap.ModelError:
        return "refused"
    found = result.to_dict()
    found.pop("seconds", None)
    if isinstance(result, lleap.Plan):  # the orders are the answer, and are not in the JSON
        found["schedules"] = {
            name: [list(order) for order in (process.schedule or {}).items()]
            for name, process in result.model.processes.items()
        }
    return found | {"warnings": len(found["warnings"])}


def differences(old, new, path="$"):
    """New keys are free. The old ones keep their order, which is a ranking in some mappings."""
    if isinstance(old, dict) and isinstance(new, dict):
        if (kept := [key for key in new if key in old]) != list(old):
            yield f"{path} had the keys {list(old)}, and of those has {kept}"
        for key in kept:
            yield from differences(old[key], new[key], f"{path}.{key}")
    elif isinstance(old, list) and isinstance(new, list) and len(old) == len(new):
        for index, pair in enumerate(zip(old, new, strict=True)):
            yield from differences(*pair, f"{path}[{index}]")
    elif path.endswith(_COUNTED_WORK) and isinstance(old, float) and isinstance(new, float):
        if not math.isclose(old, new, rel_tol=1e-4):
            yield f"{path} was {old!r} and is {new!r}"
    elif not _is_same(old, new):
        yield f"{path} was {old!r} and is {new!r}"


def _is_same(old, new):
    if isinstance(old, float) and isinstance(new, float):
        # Processors differ in the last digits, and what should cancel to 0 is nothing but those.
        return math.isclose(old, new, rel_tol=1e-9, abs_tol=1e-11)
    return old == new and isinstance(old, bool) == isinstance(new, bool)
