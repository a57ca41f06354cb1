"""One seed gives one answer on any executor, and an executor's troubles are explained."""

import multiprocessing
import os
import signal
import sys
import threading
import types
from concurrent.futures import Executor, Future, ProcessPoolExecutor, ThreadPoolExecutor
from itertools import count

import loky
import pytest
from study_cases import LINE, answer, make_the_des_costly

import lleap
from lleap import Hooks
from lleap.execution.context import Execution
from lleap.execution.runner import Runner
from lleap.execution.workers import remote


class Inline(Executor):
    """Has only `submit`, and keeps each call."""

    def __init__(self):
        self.calls = []

    def submit(self, function, *arguments):
        self.calls.append(arguments)
        future = Future()
        try:
            future.set_result(function(*arguments))
        except Exception as error:
            future.set_exception(error)
        return future


class Idle(Executor):
    """Never runs anything."""

    def __init__(self):
        self.futures = []

    def submit(self, *_):
        self.futures.append(Future())
        return self.futures[-1]


def stdlib_pool(start_method):
    if start_method not in multiprocessing.get_all_start_methods():
        pytest.skip(f"this system cannot {start_method}")
    return ProcessPoolExecutor(1, multiprocessing.get_context(start_method))


EXECUTORS = {
    "bare": Inline,
    "threads": lambda: ThreadPoolExecutor(3),
    "fork": lambda: stdlib_pool("fork"),
    "spawn": lambda: stdlib_pool("spawn"),
    "loky": lambda: loky.ProcessPoolExecutor(1),
}
DELAYED = Hooks(lead_time={"make": lambda state: state.plain + state.rng.random()})


@pytest.fixture(autouse=True)
def _costly_des(monkeypatch):
    make_the_des_costly(monkeypatch)


@pytest.fixture
def as_if_elsewhere(monkeypatch):
    """Tasks in this process are then served as another process would serve them."""

    class Forgetful(dict):
        def __setitem__(self, *_):
            pass

    monkeypatch.setattr(remote, "own_runners", Forgetful())


@pytest.mark.slow
@pytest.mark.parametrize("kind", EXECUTORS)
def test_answers_and_errors_are_those_of_one_worker_and_the_executor_lives_on(kind):
    failing = Hooks(lead_time={"make": lambda state: 1 / (state.time < 3)})
    with EXECUTORS[kind]() as executor:
        there = lleap.estimate(LINE, hooks=DELAYED, tolerance=0.3, seed=1, executor=executor)
        with pytest.raises(lleap.ModelError) as error_there:
            lleap.simulate(LINE, hooks=failing, runs=9, seed=1, executor=executor)
        assert executor.submit(abs, -1).result() == 1
    with pytest.raises(lleap.ModelError, match="raised ZeroDivisionError") as error_here:
        lleap.simulate(LINE, hooks=failing, runs=9, seed=1, workers=1)
    assert len(there.levels) > 1
    assert answer(there) == answer(lleap.estimate(LINE, hooks=DELAYED, tolerance=0.3, seed=1, workers=1))
    assert str(error_there.value) == str(error_here.value)
    assert "in <lambda>" in str(error_there.value.__cause__)


@pytest.mark.parametrize(
    ("study", "model", "options"),
    [
        (lleap.estimate, LINE, {"truth": "extrapolate", "tolerance": 0.002}),
        (lleap.estimate, LINE, {"hooks": Hooks(metrics={"kept": lambda run: len(run.memory) + 1}), "tolerance": 1}),
        (lleap.estimate, "push", {}),
        (lleap.simulate, "bike-shop", {"engine": "leap", "runs": 5000}),
        (lleap.simulate, "pull-poisson", {"engine": "bucket", "bucket": 50, "runs": 600}),
        (lleap.validate, LINE, {"runs": 8}),
    ],
)
def test_every_run_is_made_by_the_executor(study, model, options, monkeypatch, as_if_elsewhere):
    alone, threads, run = study(model, seed=1, workers=1, **options), set(), Runner.run
    monkeypatch.setattr(Runner, "run", lambda *given: threads.add(threading.current_thread()) or run(*given))
    with ThreadPoolExecutor(3) as executor:
        assert answer(study(model, seed=1, executor=executor, **options)) == answer(alone)
    assert threads
    assert threading.current_thread() not in threads


def test_a_worker_gets_the_model_once_and_keeps_only_a_few(as_if_elsewhere):
    executor = Inline()
    for _ in range(6):
        lleap.simulate(LINE, runs=30, executor=executor)
    assert len(executor.calls) > 60
    parcel = remote.packed(Execution(seed=1, workers=1).study(LINE), None)
    assert sum(len(sent) > len(parcel) for (sent,) in executor.calls) == 6
    assert remote._cached.cache_info().currsize < 6


@pytest.mark.slow
def test_a_large_cluster_is_found_and_filled():
    """The workers hold their replies until 64 are busy at once, or until no more work comes."""
    lock, busy, most, full = threading.Lock(), [0], [0], threading.Event()

    class Slow(ThreadPoolExecutor):
        def submit(self, function, *arguments):
            def held():
                with lock:
                    busy[0] += 1
                    most[0] = max(most[0], busy[0])
                    if busy[0] >= 64:
                        full.set()
                full.wait(1)
                with lock:
                    busy[0] -= 1
                return function(*arguments)

            return super().submit(held)

    with Slow(64) as executor:
        there = lleap.simulate(LINE, runs=1500, seed=1, workers=1, executor=executor)
    assert most == [64]
    assert there.samples().equals(lleap.simulate(LINE, runs=1500, seed=1, workers=1).samples())


def test_time_runs_out_on_an_executor_that_never_answers_and_its_tasks_are_cancelled():
    executor = Idle()
    assert lleap.estimate(LINE, method="mc", max_seconds=0.3, executor=executor).status == "out_of_time"
    assert {future.cancelled() for future in executor.futures} == {True}
    assert 1 < len(executor.futures) < 16


def test_so_they_are_on_ctrl_c():
    class Interrupting(Idle):
        def submit(self, *_):
            signal.raise_signal(signal.SIGINT)
            return super().submit()

    executor, before = Interrupting(), signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        assert lleap.simulate(LINE, runs=100, executor=executor).status == "interrupted"
    finally:
        signal.signal(signal.SIGINT, before)
    assert [future.cancelled() for future in executor.futures] == [True]


def test_a_pool_that_breaks_or_is_shut_is_explained_and_the_checkpoint_holds(tmp_path):
    here, calls = os.getpid(), count()
    hooks = Hooks(cost={"make": lambda state: os._exit(1) if os.getpid() != here and next(calls) > 999 else 0})
    options = {"hooks": hooks, "method": "mc", "tolerance": 0.5, "seed": 1}
    with stdlib_pool("fork") as pool, pytest.raises(lleap.ModelError, match="failed with BrokenProcessPool"):
        lleap.estimate(LINE, executor=pool, checkpoint=tmp_path / "study.json", **options)
    with pytest.raises(lleap.ModelError, match="Check that they are running"):
        lleap.estimate(LINE, executor=pool, **options)
    resumed = lleap.estimate(LINE, checkpoint=tmp_path / "study.json", **options)
    assert resumed.resumed
    assert answer(resumed) == answer(lleap.estimate(LINE, **options))


def test_workers_with_other_code_are_refused(monkeypatch):
    with stdlib_pool("fork") as pool:
        pool.submit(int).result()
        monkeypatch.setattr(remote, "code_fingerprint", lambda: "newer")
        with pytest.raises(lleap.ModelError, match="their lleap is not this one"):
            lleap.simulate(LINE, executor=pool)


def test_workers_that_lack_the_hooks_module_say_so(monkeypatch):
    module = types.ModuleType("only_here")
    exec("def lead_time(state): return 1", vars(module))
    with stdlib_pool("fork") as pool:
        pool.submit(int).result()
        monkeypatch.setitem(sys.modules, "only_here", module)
        with pytest.raises(lleap.ModelError, match="cannot load the hooks: No module named 'only_here'"):
            lleap.simulate(LINE, hooks=Hooks(lead_time={"make": module.lead_time}), executor=pool)


def test_hooks_that_cannot_be_pickled_reach_threads_but_not_processes():
    lock = threading.Lock()
    hooks = Hooks(lead_time={"make": lambda state: 3 + lock.locked()})
    with ThreadPoolExecutor(2) as threads:
        assert lleap.simulate(LINE, hooks=hooks, executor=threads).status == "done"
    with stdlib_pool("fork") as pool, pytest.raises(lleap.ModelError, match="hooks cannot be sent"):
        lleap.simulate(LINE, hooks=hooks, executor=pool)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"executor": 4}, "executor is 4. Give one from concurrent.futures"),
        ({"executor": ThreadPoolExecutor}, r"such as ProcessPoolExecutor\(\)"),
        ({"executor": Idle(), "trace": True}, "A trace is made in this process"),
    ],
)
def test_a_slip_is_explained(options, message):
    with pytest.raises(lleap.ModelError, match=message):
        lleap.simulate(LINE, **options)
