"""From a path, or an example's name, to a model."""

import gc
import os
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from lleap.formats.documents import Document
from lleap.formats.examples import SUFFIX, example_names, example_text
from lleap.formats.histories.filling import Histories
from lleap.formats.histories.reference import Reference
from lleap.formats.syntax import yaml_events
from lleap.formats.tables.cells import CellError
from lleap.formats.tables.expressions import is_expression, read_expression
from lleap.formats.tables.later_tables import is_later_title
from lleap.formats.tables.model_reading import TableModel
from lleap.formats.tables.model_tables import is_table, table_files
from lleap.formats.tables.sheets import DELIMITED, WORKBOOKS
from lleap.formats.tables.table import MOST_FAULTS_SHOWN, NOTATION_READERS, Notation
from lleap.formats.text import UnreadableError, read_bytes, text_of
from lleap.formats.tree import Tree
from lleap.model.errors import (
    MOST_FAULTS,
    Fault,
    ModelError,
    Place,
    PlacedError,
    nearest,
    one_per_line,
    printable,
    refuse_any,
    shown,
)
from lleap.model.fields import read_parameter
from lleap.model.model import Model
from lleap.model.reading import Bare, read_at
from lleap.model.values import Value

DOCUMENTS = (".yaml", ".yml", ".json")
FOR_EDITORS = ("$schema", "$comment")


@dataclass(frozen=True)
class Loaded:
    """A model with what its files hold besides. `files` are all that it was read from."""

    model: Model
    files: list[Path]
    references: Mapping[Place, Reference]
    has_notes: bool


def load(path: str | os.PathLike[str]) -> Model:
    """Read a model from a YAML or JSON file, a workbook or a folder of CSV files, or take the example of that name.

    Raises `ModelError` with the place, the value and the remedy for each fault.
    """
    return read_model(path).model


def read_model(path: str | os.PathLike[str]) -> Loaded:
    if isinstance(path, Mapping):
        raise ModelError("The model is a mapping. Build it with lleap.Model(**mapping), or give the path of a file.")
    if not isinstance(path, str | os.PathLike) or path == "":
        raise ModelError(f"The model is {shown(path)}. Give the path of a file, or the name of an example.")
    name = os.fspath(path)
    try:
        with collector_paused():
            return _built(*_source(name))
    except UnreadableError as error:
        line = "" if error.line is None else f", line {error.line}"
        raise ModelError(f"{printable(name)}{line}: {error.problem}") from None


def parse_value(text: str, name: str) -> Value:
    """A number or a distribution for the parameter `name`, typed as in a file or in a cell."""
    if text.startswith("{"):
        text = text.replace(":", ": ")  # YAML needs the space, but in a shell people leave it out.
    try:
        if is_expression(text) and not text.startswith("{"):
            written = read_expression(text, lambda piece, _: Bare(piece))
        else:
            written = (tree := Tree(yaml_events(text))).root
            refuse_any([fault for fault, _ in tree.repeats])
        histories = Histories(Path(), Notation())
        histories.fill_values(written, ())
        refuse_any(histories.faults)
        histories.cache.faults.refuse_any()
        value: Value = read_parameter(written)
        return value
    except CellError as error:
        raise ModelError(f"The new value of {name}: {error}") from None
    except UnreadableError as error:
        raise ModelError(f"The new value of {name}: {error.problem}") from None
    except PlacedError as error:
        raise ModelError(f"The new value of {error.faults[0].under(name).sentence()}") from None


@contextmanager
def collector_paused() -> Iterator[None]:
    """Pause the garbage collector, which would walk all that has been read again and again."""
    was_on = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_on:
            gc.enable()


def _source(name: str) -> tuple[Document | TableModel, list[Path]]:
    # Unlike those of `Path`, these two tests do not raise for a name that is too long or not allowed.
    exists, is_folder, path = os.path.exists(name), os.path.isdir(name), Path(name)  # noqa: PTH110, PTH112
    tables = list(filter(is_table, table_files(path))) if is_folder else []
    if name.removesuffix(SUFFIX) in example_names() and (
        not exists or (is_folder and all(is_later_title(each.stem) for each in tables))
    ):
        return Document(name, example_text(name)), []
    if not exists:
        raise UnreadableError(f"there is no such file or example. {_remedy_for_missing(path)}")
    if is_folder or path.suffix.lower() in WORKBOOKS:
        return TableModel(path), [path, *tables]
    if path.suffix.lower() in DELIMITED[:2]:
        remedy = "Name the folder that holds a model's tables, or read a bill of materials with lleap import bom."
        raise UnreadableError(f"this is one table, and a model has several. {remedy}")
    return Document(name, text_of(read_bytes(path))), [path]


def _remedy_for_missing(file: Path) -> str:
    beside = []
    with suppress(OSError, ValueError):
        beside = sorted(each.name for each in file.parent.iterdir() if each.suffix.lower() in (*DOCUMENTS, *WORKBOOKS))
    if match := nearest(file.name if file.suffix else file.name + SUFFIX, beside):
        return f'Did you mean "{file.parent / match}"?'
    if match := nearest(file.stem, example_names()):
        return f'Did you mean the example "{match}"?'
    return f"Check the path, or choose an example: {', '.join(example_names())}."


def _built(source: Document | TableModel, files: list[Path]) -> Loaded:
    faults: list[Fault] = []
    home = files[0] if files and (files[0].is_file() or files[0].is_dir()) else Path()  # a pipe is in no folder
    histories = Histories(home, _pop_notation(source.root, faults))
    if isinstance(source.root, dict):
        histories.fill_model(source.root)
    try:
        model = Model.model_validate(source.root)
    except PlacedError as error:
        faults += error.faults
    if told := [*source.told([*histories.faults, *faults]), *histories.cache.faults.told()]:
        has_cells = isinstance(source, TableModel) or histories.cache.faults.found
        raise ModelError(one_per_line(told, MOST_FAULTS_SHOWN if has_cells else MOST_FAULTS))
    others = dict.fromkeys(Path(str(each.file)) for each in histories.references.values())
    return Loaded(model, [*files, *others], histories.references, source.has_notes)


def _pop_notation(root: Any, faults: list[Fault]) -> Notation:
    """Remove the keys that are about the file, and not the model."""
    if not isinstance(root, dict):
        return Notation()
    stated = {}
    for key in FOR_EDITORS:
        root.pop(key, None)
    for key, read in NOTATION_READERS.items():
        try:
            if key in root:
                stated[key] = read_at(key, read, root.pop(key))
        except PlacedError as error:
            faults += error.faults
    return Notation(stated.get("decimal_mark"), stated.get("date_order"))
