"""lleap beside other ways to the same answer, on push-uncertain."""

import importlib.util
import json
import statistics
import tempfile
from collections.abc import Mapping
from typing import NamedTuple

import agreement
import entrants
import numpy as np
import push_sobol
from entrants import Answer, Entrant, plain_answer
from push_parameters import plain_runs
from tables import Row, figure, print_table, print_targets
from timing import FEW_ROUNDS, ROUNDS, a_run, baseline_run, fresh_process, ratio

import lleap

_LOOSE, _TIGHT = 2, 0.5
_SOBOL_PILOT = push_sobol.Design(scrambles=64, length=512)
_BASELINE = "the baseline: tuned SimPy (projected)"
_SOBOL = "cimba with Sobol points"
_LLEAP = "lleap, `--truth des`"

Field = Mapping[str, Entrant]


class Finish(NamedTuple):
    baseline_runs: float  # the time that it took, in that unit
    answer: Answer


def report() -> bool:
    has_cimba = importlib.util.find_spec("cimba") is not None
    if not has_cimba:
        print('The rows for cimba are left out. To have them, run `pip install ".[peers]"`.\n')
    _report_agreement(has_cimba)
    designs = _sobol_designs() if has_cimba else {}
    fields = {half_width: _field(half_width, designs.get(half_width)) for half_width in (_LOOSE, _TIGHT)}
    finishes = {width: {name: _race(each) for name, each in field.items()} for width, field in fields.items()}
    unit = statistics.median(map(baseline_run, range(ROUNDS)))
    print(f"Times are measured in baseline runs, and shown in seconds at {figure(unit * 1e3)} ms a run.\n")
    for half_width, finished in finishes.items():
        _report_race(half_width, finished, unit)
    _report_cold_starts(fields[_LOOSE], finishes[_LOOSE], unit)
    if not has_cimba:
        return True
    rival, ours = fields[_TIGHT][_SOBOL], fields[_TIGHT][_LLEAP]
    lead = ratio(lambda seed: rival.timed(seed)[0], lambda seed: ours.timed(seed)[0])
    cimba = fields[_TIGHT]["cimba (projected)"]
    per_run = plain_runs(_TIGHT) * ratio(
        a_run(lleap.load("push-uncertain"), engine="exact"), lambda seed: cimba.timed(seed)[0]
    )
    return print_targets(
        [
            Row("a run on the exact engine, times faster than one of cimba", 1 / per_run, "at least", 1.5),
            Row(f"--tolerance {_TIGHT} --truth des, times faster than {_SOBOL}", lead, "at least", 10),
        ]
    )


def _report_agreement(has_cimba: bool) -> None:
    peers = {"textbook": agreement.textbook, "baseline": agreement.baseline}
    if has_cimba:
        peers["cimba"] = agreement.cimba
    points = agreement.trial_points(within=49, wide=50)
    truths = agreement.true_counts(points)
    for name, peer in peers.items():
        agreement.require_agreement(name, peer, points, truths)
    print(f"On {len(points)} sets of parameters, each peer ({', '.join(peers)}) gave exactly the count of the DES.\n")


def _sobol_designs() -> dict[float, push_sobol.Design]:
    """The rival is given its pilot for nothing, while lleap pays for its own."""
    import push_cimba

    pilot = push_sobol.run_design(push_cimba.run_all, _SOBOL_PILOT, np.random.default_rng(0))
    designs = {half_width: push_sobol.cheapest_design(pilot, half_width) for half_width in (_LOOSE, _TIGHT)}
    plans = (f"{each.scrambles} scrambles of {each.length} points for ±{width}" for width, each in designs.items())
    print(f"From an untimed pilot of {_SOBOL_PILOT.runs:,} runs, cimba starts with {', and '.join(plans)}.\n")
    return designs


def _field(half_width: float, design: push_sobol.Design | None) -> Field:
    methods = {"textbook SimPy (projected)": ("textbook", {"runs": 15}), _BASELINE: ("baseline", {"runs": 40})}
    if design:
        methods["cimba (projected)"] = ("cimba", {"runs": 1_000})
        methods[_SOBOL] = ("cimba with Sobol", design._asdict())
    methods["the paper's method"] = ("lleap", {"engine": "bucket", "truth": "extrapolate"})
    methods[_LLEAP] = ("lleap", {"truth": "des"})
    methods["lleap, `--truth extrapolate`"] = ("lleap", {"truth": "extrapolate"})
    return {name: Entrant(method, half_width, options) for name, (method, options) in methods.items()}


def _race(entrant: Entrant) -> Finish:
    entrant.answer(0)  # imports and compiles
    times, answers = [], []
    for seed in range(1, ROUNDS + 1):
        seconds, answer = entrant.timed(seed)
        times.append(seconds / baseline_run(seed))
        answers.append(answer)
    if entrant.projected:
        answers = [plain_answer([sample for answer in answers for sample in answer.samples])]
    # The baseline is the unit, so against itself it could show only noise.
    is_unit = entrant.method == "baseline"
    return Finish(plain_runs(entrant.half_width) if is_unit else statistics.median(times), answers[0])


def _report_race(half_width: float, finished: Mapping[str, Finish], unit: float) -> None:
    plain = finished[_BASELINE].baseline_runs
    print_table(
        [f"to ±{half_width}", "seconds", "times faster than the baseline", "answer"],
        [
            [name, figure(time * unit), figure(plain / time), _words(answer)]
            for name, (time, answer) in finished.items()
        ],
    )


def _words(answer: Answer) -> str:
    if answer.samples:
        return f"{answer.value:.0f} ± {answer.half_width:.0f}, from {len(answer.samples):,} runs"
    return f"{answer.value:.2f} ± {answer.half_width:.2f}"


def _report_cold_starts(field: Field, finished: Mapping[str, Finish], unit: float) -> None:
    lines = []
    for name, entrant in field.items():
        # Plain Monte Carlo is started with one run, and the rest are projected.
        started = entrant._replace(options={"runs": 1}) if entrant.projected else entrant
        rest = finished[name].baseline_runs if entrant.projected else 0
        with tempfile.TemporaryDirectory() as cache:
            first = _cold_start(started, 0, cache) + rest
            if (
                entrant.method == "lleap" and entrant.options["truth"] == "des"
            ):  # wait for the compiler that it left running
                fresh_process("-m", "lleap", "run", "push", "--engine", "exact", LLEAP_CACHE_DIR=cache)
            later = [_cold_start(started, seed, cache) + rest for seed in range(1, FEW_ROUNDS + 1)]
        lines.append([name, figure(first * unit), figure(statistics.median(later) * unit)])
    print_table([f"from a fresh process to ±{_LOOSE}", "seconds, with an empty cache", "seconds, later"], lines)


def _cold_start(entrant: Entrant, seed: int, cache: str) -> float:
    caches = {"LLEAP_CACHE_DIR": cache, "NUMBA_CACHE_DIR": cache}
    seconds, _ = fresh_process(entrants.__file__, json.dumps(entrant), str(seed), **caches)
    return seconds / baseline_run(seed)
