"""Is the exact engine equal to the DES, to the last bit?

    python validation/equality.py [--real FOLDER]

FOLDER holds the workbook of Willems. Exits with 1 if a run differs.
"""

import argparse
import sys
from contextlib import suppress
from pathlib import Path

import numpy as np
from loky import get_reusable_executor

sys.path.insert(0, str(Path(__file__).parents[1] / "tests" / "leap"))

from random_networks import BEYOND_THE_LEAP, FEATURES, random_models
from random_worlds import WORLDS

import lleap
from lleap.des.course import DesCourse
from lleap.des.simulator import Simulator
from lleap.exact.engine import ExactCourse, ExactEngine
from lleap.model.errors import ModelError
from lleap.model.metrics import Tally, choose_metrics
from lleap.model.settling import settle
from lleap.sampling.replications import draw_replications

NETWORKS, WATCHED, CHAINS = 10_000, 1_000, 38
_WORKBOOK = "MSOM-06-038-R2.xlsx"


def never():
    return False


def any_features(generator):
    chances = dict.fromkeys(FEATURES, 0.25) | dict.fromkeys(BEYOND_THE_LEAP, 0.15)
    return [feature for feature, chance in chances.items() if generator.random() < chance]


def any_world(generator):
    """The same, and calendars, forecasts, buying rules and the like on top."""
    return [*any_features(generator), *(feature for feature in WORLDS if generator.random() < 0.3)]


def differing(features, seeds, *, chance):
    """By seed, the first thing that differs."""
    found = (
        (seed, next(differences(model, seed), None)) for seed, model in random_models(features, seeds, chance=chance)
    )
    return {seed: what for seed, what in found if what}


def differences(model, seed):
    luck, metrics = draw_replications(model, seed, 0, range(1)), choose_metrics(model)
    times_to = [metric for metric in metrics if metric.count]
    try:
        for chosen, watched in ((metrics, False), (metrics, True), (times_to, True)):
            options = {"trace": watched and chosen is metrics, "observe": watched}
            des = Simulator(model, chosen).run(*luck, **options)
            yield from _between(des, ExactEngine(model, chosen).run_one(luck, never, **options), chosen)
    except ModelError:
        return  # An instant without end: the exact engine hands such a run to the DES.
    yield from _between_courses(model, luck)


def _between(des, exact, metrics):
    for metric, one, other in zip(metrics, des.values, exact.values, strict=True):
        if one != other:
            yield f"{metric.name}: {one!r} and {other!r}"
    yield from (field for field in ("unreached", "work", "trace") if getattr(des, field) != getattr(exact, field))
    if not (one := des.observation):
        return
    other = exact.observation
    yield from (key for key in ("times", "stock", "backlog") if not np.array_equal(vars(one)[key], vars(other)[key]))
    if one.piled != other.piled or one.shares.keys() != other.shares.keys():
        yield "the observation"
    for name, shares in one.shares.items():
        for own, others in zip(shares, other.shares[name], strict=True):
            if any(abs(own.get(key, 0) - others.get(key, 0)) > 1e-9 for key in {*own, *others}):
                yield f"the time shares of {name}: {own} and {others}"


def _between_courses(model, luck):
    tallies = [
        Tally(name, process=each) for each in model.processes for name in ("ordered", "under_way", "started", "lots")
    ]
    tallies += [Tally(name, demands=(each,)) for each in model.demands for name in ("backlog", "late_time", "orders")]
    tallies += [Tally("cost"), Tally("window")]
    des, exact = DesCourse(model, tallies, *luck, never, logged=True), ExactCourse(model, tallies, never, logged=True)
    exact.begin(luck)
    for until in (5, 7.77, 99):
        des.advance(until)
        exact.advance(until)
        if not np.array_equal(des.tallies(), exact.tallies()):
            yield f"the tallies at {until}"
        if sorted(des.take_log().tolist()) != sorted(exact.take_log().tolist()):
            yield f"the log at {until}"


def _metrics_differ(model, seed):
    luck, metrics = draw_replications(model, seed, 0, range(1)), choose_metrics(model)
    exact = ExactEngine(model, metrics).run_one(luck, never, trace=False, observe=False)
    return any(_between(Simulator(model, metrics).run(*luck), exact, metrics))


def _network_differs(seed):
    """None if the seed gives no network that can be run. Every other one has chance in it."""
    for _, model in random_models(any_world if seed % 4 > 1 else any_features, [seed], chance=bool(seed % 2)):
        with suppress(ModelError):
            return _metrics_differ(model, seed) or (seed < WATCHED and any(differences(model, seed)))
    return None


def _chain_differs(workbook, chain):
    model = lleap.import_willems(workbook, chain=chain).model
    of_parts = [f"{kind}:{part}" for part in model.parts for kind in ("produced", "mean_stock")]
    metrics = ("fill_rate", "delivered", "mean_backlog", "mean_wait", "total_cost", *of_parts)
    return _metrics_differ(settle(model.model_copy(update={"metrics": metrics})), chain)


def table(real):
    """In Markdown, with whether all were equal."""
    run_each, networks, seed = get_reusable_executor().map, [], 0
    while missing := NETWORKS - len(networks):
        found = run_each(_network_differs, range(seed, seed + missing), chunksize=50)
        networks, seed = networks + [each for each in found if each is not None], seed + missing
    rows = {"random networks": networks}
    if real:
        rows["the chains of Willems"] = list(
            run_each(_chain_differs, [real / _WORKBOOK] * CHAINS, range(CHAINS, 0, -1))
        )
    lines = [f"| {name} | {len(found):,} | {sum(found)} |" for name, found in rows.items()]
    return "\n".join(["| models | compared | that differ |", "| --- | --- | --- |", *lines]), not any(
        map(any, rows.values())
    )


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("--real", type=Path, metavar="FOLDER")
    text, are_equal = table(parser.parse_args().real)
    print(text)
    sys.exit(not are_equal)
