"""`lleap new`, `convert`, `schema` and `import`."""

import json
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer
from typer import Argument, Option

import lleap
from lleap.cli.console import answer, plain_errors, say
from lleap.cli.options import AsJson, ModelPath
from lleap.formats.files import spare
from lleap.model.errors import ModelError, shown
from lleap.report.text import counted, wrapped

if TYPE_CHECKING:
    from lleap.formats.importing.imported import Imported

_FORMS = "A name that ends in .yaml, .json, .xlsx, .xls or .ods, or a folder for CSV files."
_Output = Annotated[Path, Option("--output", "-o", metavar="MODEL.yaml", help=_FORMS, show_default=False)]

imports = typer.Typer(help="Make a model from someone else's layout.", no_args_is_help=True, rich_markup_mode=None)


def new(
    file: Annotated[Path, Argument(help=_FORMS, show_default=False)],
    network: Annotated[
        bool, Option("--network", help="Write a workbook of items, locations and lanes, for lleap import network.")
    ] = False,
) -> None:
    """Write a small model with comments, or a planner's workbook, to change into your own."""
    from lleap.formats.starter import write_starter

    with plain_errors():
        write_starter(file, network=network)
    say_written(file, is_book=network)


def say_written(file: Path, *, is_book: bool) -> None:
    if is_book:
        say([f"The tables are in {file}. Try: lleap import network {file} -o {file.with_suffix('.yaml')}"])
    else:
        say([f"The model is in {file}. Try: lleap estimate {file}"])


def convert(
    model: ModelPath, other: Annotated[Path, Argument(help=_FORMS, show_default=False)], as_json: AsJson = False
) -> None:
    """Write a model as YAML, JSON, a workbook or CSV files."""
    from lleap.formats import loading, saving

    with plain_errors():
        loaded = loading.read_model(model)
        saving.convert(loaded, other)
    warnings = [f"Comments and notes are no part of a model, and stay in {model}."] if loaded.has_notes else []
    if as_json:
        typer.echo(json.dumps({"output": str(other), "warnings": warnings}))
    else:
        say([f"The model is in {other}.", *warnings])


def schema() -> None:
    """Print the JSON Schema of model files, for editors."""
    typer.echo(json.dumps(lleap.schema(), indent=2))


@imports.command()
def bom(
    file: Annotated[Path, Argument(help="A CSV file or a workbook.", show_default=False)],
    output: _Output,
    items: Annotated[
        list[Path] | None,
        Option(metavar="FILE", help="A table of stock, lead time, cost and reorder point. May be repeated."),
    ] = None,
    column: Annotated[
        list[str] | None,
        Option(
            metavar="[FILE:]ROLE=NAME_OR_NUMBER",
            help="A column that is not recognised. The roles are parent, child, quantity, base_quantity, level, "
            "start_date and end_date; and for items: item, stock, lead_time, cost, reorder_point and order_quantity. "
            "May be repeated.",
        ),
    ] = None,
    sheet: Annotated[str | None, Option(metavar="NAME", help="If absent, the one whose headings fit best.")] = None,
    product: Annotated[str | None, Option(metavar="NAME", help="What the top rows of a list go into.")] = None,
    as_of: Annotated[
        str | None, Option(metavar="YYYY-MM-DD", help="Take the rows in force then.  [default: today]")
    ] = None,
    decimal_mark: Annotated[str | None, Option(metavar=".|,", help="Decides what 1,000 means.")] = None,
    date_order: Annotated[str | None, Option(metavar="dmy|mdy|ymd", help="Decides what 03/04/2026 means.")] = None,
    as_json: AsJson = False,
) -> None:
    """A bill of materials: rows of parent, child and quantity, or an indented list."""
    notation: dict[str, Any] = {"decimal_mark": decimal_mark, "date_order": date_order}
    with plain_errors():
        spare([file, *(items or ())], output)
        columns = _read_columns(column or [])
        imported = lleap.import_bom(
            file, items=items or (), columns=columns, sheet=sheet, product=product, as_of=as_of, **notation
        )
    _deliver(imported, output, as_json)


@imports.command()
def network(
    book: Annotated[Path, Argument(help="A workbook, or a folder of CSV files.", show_default=False)],
    output: _Output,
    settings: Annotated[
        list[str] | None,
        Option("--set", metavar="SETTING=VALUE", help="In place of that row of the settings. May be repeated."),
    ] = None,
    as_json: AsJson = False,
) -> None:
    """A planner's tables: items, locations, lanes, forecast or sales, stock and open orders.

    To see them, run: lleap new --network BOOK.xlsx
    """
    from lleap.formats.importing.network.book import book_inputs

    with plain_errors():
        spare(book_inputs(book), output)
        imported = lleap.import_network(book, set=_read_changes(settings or []))
    parts = imported.model.parts.values()
    items, places = (len({getattr(part, field) for part in parts}) for field in ("item", "location"))
    size = f"{counted(items, 'item')} at {counted(places, 'location')}, as {counted(len(parts), 'part')}"
    _deliver(imported, output, as_json, size)


@imports.command()
def willems(
    workbook: Annotated[Path, Argument(help="The workbook that Willems published in 2008.", show_default=False)],
    chain: Annotated[int, Option(metavar="N", help="From 1 to 38.", show_default=False)],
    output: _Output,
    as_json: AsJson = False,
) -> None:
    """One of the 38 real supply chains of Willems."""
    with plain_errors():
        spare([workbook], output)
        imported = lleap.import_willems(workbook, chain=chain)
    _deliver(imported, output, as_json)


def _read_columns(entries: Sequence[str]) -> dict[str, str]:
    columns: dict[str, str] = {}
    for entry in entries:
        role, _, column = map(str.strip, entry.partition("="))
        if not column or columns.setdefault(role, column) != column:
            raise ModelError(f"--column is {shown(entry)}. Give each role once, as in --column parent=Assembly.")
    return columns


def _read_changes(entries: Sequence[str]) -> dict[str, str]:
    for entry in entries:
        if not all(map(str.strip, entry.partition("="))):
            raise ModelError(f"--set is {shown(entry)}. Write it as setting=value, such as --set horizon=2027-12-31.")
    return {name.strip(): value for name, _, value in (entry.partition("=") for entry in entries)}


def _deliver(imported: "Imported", output: Path, as_json: bool, size: str = "") -> None:
    from lleap.formats.plain import plain_model
    from lleap.formats.saving import write_model

    with plain_errors():
        write_model(plain_model(imported.model), output, {"format": [*imported.assumptions, *imported.warnings]})
    fields: dict[str, Any] = imported.to_dict() | {"output": str(output)}
    parts, arcs = fields["size"]["parts"], fields["size"]["arcs"]
    assumed = [line for each in imported.assumptions for line in wrapped(each, "- ")]
    size = size or f"{parts:,} parts and {counted(arcs, 'arc')}"
    lines = [f"The model is in {output}, with {size}.", "", "Assumed:", *assumed]
    answer(fields, imported.model.name, lines, as_json)
