"""Code and scripts that were written for the release keep working. Additions are free."""

from dataclasses import dataclass
from typing import Annotated

import pytest
import typer
from release_data import command, recorded
from release_surface import breaks, command_surface, facts_of, python_surface


def test_the_python_interface_holds():
    assert breaks(recorded("python"), python_surface()) == []


def test_the_commands_hold():
    assert breaks(recorded("commands"), command_surface()) == []


@pytest.mark.parametrize(
    ("line", "code"),
    [
        ("check push", 0),
        ("run push --workers 1", 0),
        ("--version", 0),
        ("check no-such-model", 2),
        ("check push --no-such-flag", 2),
        ("run push --metric no_such_metric", 2),
        ("estimate push-uncertain --tolerance 1e-9 --max-seconds 1e-9 --seed 1 --workers 1", 3),
    ],
)
def test_exit_codes(line, code):
    result = command(*line.split())
    assert result.exit_code == code
    assert (result.stderr and not result.stdout) if code == 2 else result.stdout


@pytest.mark.parametrize(
    ("later", "is_break"),
    [
        (lambda model, other=None, *, runs=1, more=0: None, False),
        (lambda model=None, other=None, runs=1: None, False),
        (lambda model, other=None: None, True),
        (lambda model, other=None, *, count=1: None, True),
        (lambda model, other=None, *, runs=2: None, True),
        (lambda model, other=None, *, runs=True: None, True),
        (lambda model, other=None, *, runs: None, True),
        (lambda model, other=None, *, runs=1, more: None, True),
        (lambda model, more=0, other=None, *, runs=1: None, True),
        (lambda model, *, other=None, runs=1: None, True),
        (lambda model, /, other=None, *, runs=1: None, True),
    ],
)
def test_a_changed_function_is_noticed(later, is_break):
    released = facts_of("f", lambda model, other=None, *, runs=1: None)
    assert bool(breaks(released, facts_of("f", later))) == is_break


def test_a_changed_class_is_noticed():
    @dataclass
    class Later:
        mean: float
        scv: float = 2.0

    released = {name: facts for name, facts in recorded("python").items() if ".Station" in name}
    assert breaks(released, facts_of("lleap.queueing.Station", Later)) == [
        "lleap.queueing.Station(servers) is gone",
        "lleap.queueing.Station.servers is gone",
        "lleap.queueing.Station(scv): default was 1.0 and is 2.0",
    ]


def test_a_changed_command_is_noticed():
    later = typer.Typer(add_completion=False, context_settings={"help_option_names": ["-h", "--help"]})
    later.callback()(lambda: None)

    @later.command()
    def check(model: str, more: str, setting: Annotated[str | None, typer.Option("--set")] = None, free: int = 0):
        pass

    released = {name: facts for name, facts in recorded("commands").items() if name.startswith("lleap check")}
    assert breaks(released, command_surface(later)) == [
        "lleap check --json is gone",
        "lleap check <argument 2> is now required",
        "lleap check --set: repeats was True and is False",
    ]


def test_choices_may_only_grow():
    few, many = ({"--engine": {"choices": choices}} for choices in (["des"], ["leap", "des"]))
    assert not breaks(few, many)
    assert breaks(many, few)
