"""From a path, or an example's name, to a model."""

import os
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path

from lleap.formats.examples import SUFFIX, example_names, example_text
from lleap.formats.syntax import Events, json_events, yaml_events
from lleap.formats.text import UnreadableError, read_text
from lleap.formats.tree import Tree
from lleap.model.errors import (
    MOST_FAULTS,
    Fault,
    ModelError,
    PlacedError,
    nearest,
    one_per_line,
    refuse_any,
    shown,
)
from lleap.model.network import Model
from lleap.model.values import Value, read_value

_SUFFIXES = (".yaml", ".yml", ".json")


def load(path: str | os.PathLike[str]) -> Model:
    """Read a model from a YAML or JSON file or, if there is no such file, take the example of that name.

    Raises `ModelError` with the file, the line, the value and the remedy for each fault.
    """
    if isinstance(path, Mapping):
        raise ModelError("The model is a mapping. Build it with lleap.Model(**mapping), or give the path of a file.")
    if not isinstance(path, str | os.PathLike) or path == "":
        raise ModelError(f"The model is {shown(path)}. Give the path of a file, or the name of an example.")
    name = os.fspath(path)
    try:
        return _model(Tree(_events(name, _text(name))), name)
    except UnreadableError as error:
        line = "" if error.line is None else f", line {error.line}"
        raise ModelError(f"{name}{line}: {error.problem}") from None


def parse_value(text: str, name: str) -> Value:
    """A number or a distribution for the parameter `name`, typed as in a file: `{uniform: [1, 2]}`."""
    if text.startswith("{"):
        text = text.replace(":", ": ")  # YAML needs the space, but in a shell people leave it out.
    try:
        tree = Tree(yaml_events(text))
        refuse_any(fault for fault, _ in tree.repeats)
        return read_value(tree.root)
    except UnreadableError as error:
        raise ModelError(f"The new value of {name}: {error.problem}") from None
    except PlacedError as error:
        raise ModelError(f"The new value of {error.faults[0].under(name).sentence()}") from None


def _text(name: str) -> str:
    # Unlike those of `Path`, these two tests do not raise for a name that is too long or not allowed.
    exists, is_folder = os.path.exists(name), os.path.isdir(name)  # noqa: PTH110, PTH112
    if exists and not is_folder:
        return read_text(Path(name))
    if name.removesuffix(SUFFIX) in example_names():
        return example_text(name)
    if is_folder:
        raise UnreadableError("this is a folder. Name a YAML or JSON file.")
    raise UnreadableError(f"there is no such file or example. {_remedy_for_missing(Path(name))}")


def _remedy_for_missing(file: Path) -> str:
    beside = []
    with suppress(OSError, ValueError):
        beside = sorted(each.name for each in file.parent.iterdir() if each.suffix.lower() in _SUFFIXES)
    if match := nearest(file.name if file.suffix else file.name + SUFFIX, beside):
        return f'Did you mean "{file.parent / match}"?'
    if match := nearest(file.stem, example_names()):
        return f'Did you mean the example "{match}"?'
    return f"Check the path, or choose an example: {', '.join(example_names())}."


def _events(name: str, text: str) -> Events:
    if not text.strip():
        return iter(())
    if name.lower().endswith(".json"):
        return json_events(text)
    if text.lstrip().startswith("{"):  # Not all JSON is YAML 1.1, and a pipe has no suffix to go by.
        with suppress(UnreadableError):
            return json_events(text)
    return yaml_events(text)


def _model(tree: Tree, name: str) -> Model:
    if tree.root is None:
        raise UnreadableError('the file is empty. A model needs at least "horizon" and "parts".')
    if tree.repeats:
        raise _located(name, tree.repeats)
    try:
        return Model.model_validate(tree.root)
    except PlacedError as error:
        raise _located(name, [(fault, tree.line_of(fault)) for fault in error.faults]) from None


def _located(name: str, faults: list[tuple[Fault, int]]) -> ModelError:
    # The first faults are the ones with suggestions, so they are the ones to show.
    faults = sorted(faults[:MOST_FAULTS], key=lambda pair: pair[1]) + faults[MOST_FAULTS:]
    return ModelError(one_per_line([f"{name}, line {line}: {fault.sentence()}" for fault, line in faults]))
