"""A real Dask cluster, with worker processes on this machine."""

import json
import os
import signal
import socket
import sys

import pytest
from distributed import Client, LocalCluster
from study_cases import LINE, LINE_FIELDS, answer, make_the_des_costly
from typer.testing import CliRunner

import lleap
from lleap import Hooks
from lleap.cli.commands import app
from lleap.execution.workers import cluster as cluster_module


def local_cluster(workers):
    quiet = {"dashboard_address": None, "scheduler_kwargs": {"dashboard": False, "dashboard_address": "127.0.0.1:0"}}
    return LocalCluster(n_workers=workers, threads_per_worker=1, processes=True, host="127.0.0.1", **quiet)


@pytest.fixture(scope="module")
def client():
    with local_cluster(2) as cluster, Client(cluster, set_as_default=False) as client:
        yield client


@pytest.fixture
def command(tmp_path):
    model = tmp_path / "line.json"
    model.write_text(json.dumps(LINE_FIELDS))
    return lambda name, *words: CliRunner().invoke(app, [name, str(model), *words], catch_exceptions=False)


@pytest.mark.slow
@pytest.mark.parametrize(
    "words", [("estimate", "--tolerance", "0.2"), ("run", "--runs", "50"), ("validate", "--runs", "4")]
)
def test_the_command_gives_the_same_answer_on_a_cluster(words, client, command, monkeypatch):
    make_the_des_costly(monkeypatch)
    here = json.loads(command(*words, "--seed", "1", "--json").stdout)
    monkeypatch.setattr("lleap.execution.runner.Runner.run", None)  # in this process only
    there = json.loads(command(*words, "--seed", "1", "--json", "--cluster", client.scheduler.address).stdout)
    assert there | {"seconds": 0} == here | {"seconds": 0}


def test_workers_that_lack_lleap_are_explained(client, command):
    def hide():
        sys.hidden = {name: sys.modules[name] for name in sys.modules if name.startswith("lleap")}
        sys.modules.update(dict.fromkeys(["lleap", *sys.hidden]))

    def restore():
        del sys.modules["lleap"]
        sys.modules.update(sys.hidden)

    client.run(hide)
    try:
        done = command("run", "--cluster", client.scheduler.address)
    finally:
        client.run(restore)
    assert done.exit_code == 2
    assert "ModuleNotFoundError" in done.stderr
    assert "have the same lleap" in done.stderr


@pytest.mark.slow
def test_a_worker_killed_midway_changes_nothing(client, monkeypatch):
    make_the_des_costly(monkeypatch)
    hooks = Hooks(lead_time={"make": lambda state: state.plain + state.rng.random()})
    options = {"hooks": hooks, "method": "mc", "tolerance": 0.3, "seed": 1}
    victim, shares = min(client.run(os.getpid).values()), []

    def kill_once(share):
        shares.append(share)
        if len(shares) == 40:
            os.kill(victim, getattr(signal, "SIGKILL", signal.SIGTERM))

    there = lleap.estimate(LINE, executor=client.get_executor(), progress=kill_once, **options)
    assert len(shares) > 80
    assert victim not in client.run(os.getpid).values()
    assert answer(there) == answer(lleap.estimate(LINE, workers=1, **options))


def test_a_scheduler_with_no_workers_is_explained(command, monkeypatch):
    monkeypatch.setattr(cluster_module, "_SECONDS_FOR_A_WORKER", 0.2)
    with local_cluster(0) as cluster:
        done = command("run", "--cluster", cluster.scheduler_address)
    assert (done.exit_code, "has had no workers" in done.stderr) == (2, True)


def test_an_address_where_nothing_listens_is_explained(command, monkeypatch):
    monkeypatch.setattr(cluster_module, "_SECONDS_TO_CONNECT", 0.2)
    with socket.socket() as closed:
        closed.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{closed.getsockname()[1]}"
        done = command("estimate", "--cluster", address)
    assert (done.exit_code, f"No Dask scheduler answers at {address}" in done.stderr) == (2, True)


@pytest.mark.parametrize("address", ["", "8786", "tcp://", "127.0.0.1:port", "127.0.0.1:99999", "a b:1"])
def test_what_is_not_an_address_is_explained(address, command, monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    done = command("estimate", "--cluster", address)
    assert (done.exit_code, "such as tcp://HOST:8786" in done.stderr) == (2, True)


def test_a_missing_dask_is_explained(client, command, monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    done = command("estimate", "--cluster", client.scheduler.address)
    assert (done.exit_code, "lleap[cluster]" in done.stderr) == (2, True)
