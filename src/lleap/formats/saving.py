"""From a model to a file, in the form that its name asks for."""

import os
from collections.abc import Mapping, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

from lleap.formats.emitting import json_text, yaml_text
from lleap.formats.files import drafting_folder, real_output, replacing, spare
from lleap.formats.histories.reference import Orders, Reference
from lleap.formats.loading import DOCUMENTS, Loaded, collector_paused, read_model
from lleap.formats.plain import plain, plain_model
from lleap.formats.tables.later_tables import is_later_title
from lleap.formats.tables.model_tables import folder_sheets, is_table, users_own
from lleap.formats.tables.model_writing import TableRows
from lleap.formats.tables.sheets import DELIMITED, read_sheets
from lleap.formats.tables.writers import WRITERS, Rows, csv_text, write_workbook
from lleap.model.errors import ModelError, Place, listed, shown
from lleap.model.model import Model
from lleap.model.reading import read_text

Comments = Mapping[str, Sequence[str]]
"""By the key of the model, or the table, that they are about. Those for `format` are about the whole."""


def save(model: Model | str | os.PathLike[str], path: str | os.PathLike[str]) -> None:
    """Write a model as .yaml, .json, .xlsx, .xls or .ods or, if the name has no such ending, as a folder of CSV files.

    Given the path of a model, it converts that, and keeps its references to histories. It writes all or nothing.
    """
    if not isinstance(path, str | os.PathLike) or path == "":
        raise ModelError(f"The path to save to is {shown(path)}. Give one such as model.yaml.")
    if isinstance(model, Model):
        write_model(plain_model(model), Path(path))
    else:
        convert(read_model(model), Path(path))


def convert(loaded: Loaded, path: Path) -> None:
    real_output(path)  # refuses a name that no file can have
    spare(loaded.files, path)
    written = plain_model(loaded.model)
    for place, reference in loaded.references.items():
        _refer(written, place, reference, path if _is_folder(path) else path.parent)
    write_model(written, path)


def write_model(model: Mapping[str, Any], path: Path, comments: Comments | None = None) -> None:
    suffix, comments = path.suffix.lower(), comments or {}
    with collector_paused():
        if _is_folder(path):
            _write_folder(TableRows(model, comments).sheets, path)
        elif suffix in WRITERS:
            _spare_own_sheets(path)
            write_workbook(TableRows(model, comments).sheets, path)
        else:
            notes = {"$comment": [each for key in model for each in comments.get(key, ())]} if comments else {}
            text = json_text({**notes, **model}) if suffix == ".json" else yaml_text(model, comments)
            with replacing(path) as file:
                file.write(text)


def _is_folder(path: Path) -> bool:
    suffix = path.suffix.lower()
    if suffix in (*DOCUMENTS, *WRITERS):
        return False
    if suffix[1:2].isalpha() and not os.path.isdir(path):  # noqa: PTH112
        remedy = "For CSV files, name a folder" if suffix in DELIMITED else "Or name a folder, for CSV files"
        endings = ", ".join((*DOCUMENTS, *WRITERS))
        raise ModelError(f"{path}: a model cannot be written as {suffix}. End the name in one of {endings}. {remedy}.")
    return True


def _spare_own_sheets(path: Path) -> None:
    sheets = []
    with suppress(ModelError):  # there is no such workbook
        sheets = read_sheets(path)
    if own := [each.name for each in users_own(sheets, path) if each.delimiter is None and any(each.rows)]:
        raise ModelError(f"{path} holds {listed(own)}, which would be lost. Name a new file.")


def _own_files(folder: Path) -> list[str]:
    files = list(folder.iterdir())
    others = [file.name for file in files if not (is_table(file) and file.is_file())]
    if others or not any(is_later_title(file.stem) for file in files):
        return others
    return [Path(sheet.label).name for sheet in users_own(folder_sheets(folder), folder)]


def _write_folder(sheets: Mapping[str, Rows], path: Path) -> None:
    with drafting_folder(path) as draft:
        if path.exists() and (others := _own_files(path)):
            raise ModelError(f"{path} holds {listed(sorted(others))}, which would be lost. Name a new or empty folder.")
        if path.exists() and any(path.iterdir()) and not (path / "settings.csv").exists():
            raise ModelError(f"{path} holds tables that are no model, which would be lost. Name a new or empty folder.")
        for name, rows in sheets.items():
            # Without the mark, Excel takes UTF-8 for the local code page.
            (draft / f"{name}.csv").write_text(csv_text(rows), encoding="utf-8-sig", newline="")


def _refer(model: dict[str, Any], place: Place, reference: Reference, folder: Path) -> None:
    """Put the reference in place of the numbers that were read through it."""
    holder: Any = model
    if "over_time" in place[2:]:
        return  # A step's time is spelt otherwise by now, so its values stay in the model.
    for step in place[:-1]:
        holder = holder[read_text(step) if isinstance(step, str) else step]
    file = os.path.realpath(str(reference.file))
    with suppress(ValueError):  # on another drive
        file = os.path.relpath(file, os.path.realpath(folder))
    if isinstance(reference, Orders):
        del holder["at"]
        if reference.earlier:
            holder.pop("waiting", None)
        if isinstance(holder.get("quantity"), list):
            del holder["quantity"]
    holder[place[-1]] = plain(reference.written() | {"file": Path(file).as_posix()})
