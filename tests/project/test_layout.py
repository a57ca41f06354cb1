"""The rules of the source's layout that import-linter does not hold."""

import ast
from collections import Counter
from graphlib import TopologicalSorter
from pathlib import Path

import pytest
import typer

import lleap
from lleap.cli.commands import app
from lleap.model.frozen import marks_of

SOURCE = Path(lleap.__file__).parent
MODULES = {
    ".".join(path.relative_to(SOURCE.parent).with_suffix("").parts).removesuffix(".__init__"): ast.parse(
        path.read_text("utf-8")
    )
    for path in SOURCE.rglob("*.py")
}
TYPES = (lleap.Model, lleap.Part, lleap.Policy, lleap.Process, lleap.Outcome, lleap.Demand, lleap.Disruption)


def imported_by(tree):
    """Inside functions too, and for annotations alone."""
    for node in ast.walk(tree):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            inner = (f"{node.module}.{alias.name}" for alias in node.names)
            yield from (name if name in MODULES else node.module for name in inner)


def test_no_imports_go_round_in_a_circle():
    graph = {name: set(imported_by(tree)) & set(MODULES) for name, tree in MODULES.items()}
    assert len(list(TopologicalSorter(graph).static_order())) == len(MODULES)


def test_no_import_is_hidden_in_a_string():
    names = {getattr(node, "id", getattr(node, "attr", None)) for tree in MODULES.values() for node in ast.walk(tree)}
    assert not names & {"import_module", "__import__"}


def test_only_the_command_line_imports_the_package_as_a_whole():
    """Its names load lazily, which would hide a circle."""
    assert {name.split(".")[1] for name, tree in MODULES.items() if "lleap" in imported_by(tree)} == {"cli"}


def test_the_studies_are_named_for_their_commands():
    studies = {name.split(".")[2] for name in MODULES if name.startswith("lleap.studies.")}
    assert studies == set(typer.main.get_command(app).commands) - {"new", "convert", "schema", "import", "examples"}


def test_no_two_classes_have_one_name():
    names = Counter(node.name for tree in MODULES.values() for node in tree.body if isinstance(node, ast.ClassDef))
    assert [name for name, count in names.items() if count > 1 and not name.startswith("_")] == []


@pytest.mark.parametrize("kind", TYPES)
def test_every_field_is_declared_in_full(kind):
    assert [name for name, field in kind.model_fields.items() if not (field.description and marks_of(kind)[name])] == []
