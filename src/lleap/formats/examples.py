"""The models that ship with the package. One is a YAML file, or a folder of a planner's tables."""

from functools import cache
from importlib.resources import files
from pathlib import Path

from lleap.formats.emitting import yaml_text
from lleap.formats.plain import plain_model
from lleap.formats.tables.delimited import delimited_rows
from lleap.formats.tables.sheets import Sheet
from lleap.model.errors import ModelError, shown, suggestion

_FOLDER = files("lleap") / "examples"
SUFFIX = ".yaml"


def example_names() -> list[str]:
    """The names that `load` takes in place of a file, in alphabetical order."""
    entries = (each for each in _FOLDER.iterdir() if each.name.endswith(SUFFIX) or (each / "settings.csv").is_file())
    return sorted(each.name.removesuffix(SUFFIX) for each in entries)


def example_text(name: str) -> str:
    """The YAML of an example, named with or without its suffix."""
    stem = _known(name)
    return _imported(stem) if (_FOLDER / stem).is_dir() else (_FOLDER / f"{stem}{SUFFIX}").read_text(encoding="utf-8")


def example_tables(name: str) -> dict[str, str]:
    """The CSV text of each of the planner's tables, by title. Empty for an example that is a model."""
    folder = _FOLDER / _known(name)
    tables = [file for file in folder.iterdir() if file.name.endswith(".csv")] if folder.is_dir() else []
    return {file.name.removesuffix(".csv"): file.read_text(encoding="utf-8") for file in tables}


def _known(name: str) -> str:
    stem, names = name.removesuffix(SUFFIX), example_names()
    if stem not in names:
        raise ModelError(f"{shown(name)} is not an example. {suggestion(stem, names)}")
    return stem


@cache
def _imported(name: str) -> str:
    from lleap.formats.importing.network.building import network_of  # with NumPy and SciPy, which `check` can spare

    sheets = {title: Sheet(title, title, *delimited_rows(text)) for title, text in example_tables(name).items()}
    imported = network_of(Path(name), sheets, [], {})
    origin = f"This is imported from a planner's workbook. To have that: lleap examples {name} -o {name}.xlsx"
    return yaml_text(plain_model(imported.model), {"format": [origin, *imported.assumptions]})
