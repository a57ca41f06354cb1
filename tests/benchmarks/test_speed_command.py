"""The benchmark's own checks can fail. Clocks are replaced by sums, so nothing is timed."""

from types import SimpleNamespace

import growth
import pytest
import speed
import two_workers
import vectors
from networks import chain
from tables import Row, figure


@pytest.mark.parametrize(
    ("row", "code", "line"),
    [
        (Row("gain", 2_345.6, "at least", 2_000), 0, "| gain | 2,350 | at least 2,000 |"),
        (Row("gain", 1_999.9, "at least", 2_000), 1, "| gain | 2,000 | at least 2,000: MISSED |"),
        (Row("cost", 0.25, "at most", 0.2), 1, "| cost | 0.25 | at most 0.2: MISSED |"),
        (Row("cost", float("nan"), "at most", 0.2), 1, "| cost | nan | at most 0.2: MISSED |"),
    ],
)
def test_a_missed_target_is_marked_and_sets_the_exit_code(row, code, line, monkeypatch, capsys):
    monkeypatch.setattr("growth.rows", lambda: [row, Row("another", 1, "at most", 1)])
    assert speed.main(["growth"]) == code
    assert line in capsys.readouterr().out.splitlines()


@pytest.mark.parametrize(
    ("words", "message"),
    [(["pears"], "pears is not a section"), (["real"], "needs --real"), (["--real", "nowhere"], "holds no willems-10")],
)
def test_bad_arguments_are_refused_before_any_work(words, message, capsys):
    with pytest.raises(SystemExit, match="2"):
        speed.main(words)
    assert message in capsys.readouterr().err


def test_figures_have_no_exponent():
    assert [figure(number) for number in (0.00001234, 100, 1_234_567)] == ["0.0000123", "100", "1,230,000"]


@pytest.mark.parametrize(("power", "flat", "linear"), [(0, True, True), (1, False, True), (1.5, False, False)])
def test_the_bounds_tell_orders_of_growth_apart(power, flat, linear, monkeypatch):
    def simulate(model, runs, **_):
        return SimpleNamespace(seconds=1e-3 + runs * 1e-6 * len(model.parts) ** power)

    monkeypatch.setattr("lleap.simulate", simulate)
    measured = growth.time_growth(lambda times: chain(stages=2 * times))
    assert measured == pytest.approx(10**power, rel=0.01)
    assert (measured <= growth.FLAT, measured <= growth.LINEAR) == (flat, linear)


@pytest.mark.parametrize(
    "assembly",
    [
        "vaddpd %ymm0, %ymm1, %ymm2\nvminsd %xmm0, %xmm1, %xmm2\nmulsd %xmm0, %xmm1\nvmovupd %ymm0\nsubsd %xmm0",
        "fadd v0.2d, v1.2d, v2.2d\nfminnm d0, d1, d2\nfmul d0, d1, d2\nfmov d0, d1\nfsub d0, d1, d2",
    ],
)
def test_scalar_arithmetic_is_told_from_vector(assembly):
    assert vectors.vector_share(assembly) == 1 / 4


def test_the_memory_of_a_trace_is_seen_to_grow():
    def sized(times):
        return chain(stages=2, horizon=100 * times)

    assert growth.des_memory_growth(sized, trace=True) > growth.FLAT


def test_two_workers_are_timed_only_on_work_that_took_one_ten_seconds(monkeypatch):
    shared = []

    def converged(model, tolerance, workers=1, **_):
        if workers == 2:
            shared.append(1 / tolerance**2)
        return SimpleNamespace(seconds=1 / tolerance**2 / workers)

    monkeypatch.setattr(two_workers, "converged", converged)
    assert [row.measured for row in two_workers.rows()] == [2, 2]
    assert min(shared) >= 10
