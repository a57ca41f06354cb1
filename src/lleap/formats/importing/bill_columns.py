"""Resolves ambiguous headings in a bill of materials, and warns of unused columns."""

from lleap.formats.importing.outline import is_outline
from lleap.formats.importing.roles import ANY_PART, OF_ITEMS, Export
from lleap.formats.tables.cells import folded, text_in
from lleap.formats.tables.columns import what_it_holds
from lleap.formats.tables.dates import looks_like_date
from lleap.formats.tables.numbers import looks_like_number
from lleap.model.errors import ModelError, listed

_POSITIONS = ("itemno", "item", "itemnumber", "no", "pos", "position", "number", "line", "")
_NAMES = ("name", "itemname", "filename", "title")
_UNITS = ("uom", "um", "unit", "units", "unitofmeasure", "unitofmeasurecode", "componentunit", "einheit")
_HIGHEST_FIRST_POSITION = 100
_SAMPLE = 1000


def settle_roles(table: Export) -> None:
    """A heading such as Item may stand over children, parents or outline numbers."""
    roles = table.roles
    if "parent" not in roles and "level" not in roles:
        for place in table.free(_POSITIONS):
            if is_outline(table, place) and ("child" in roles or set(table.free(ANY_PART)) - {place}):
                roles.setdefault("level", place)
    if "child" in roles and "level" not in roles:
        for place in table.free(ANY_PART):
            if not _counts_rows(table, place):
                roles.setdefault("parent", place)
    if "child" not in roles and (places := table.free(ANY_PART) or table.free(["no"] if "parent" in roles else [])):
        roles["child"] = _likeliest_part(table, places[0])
    has_numbers = any(all(map(looks_like_number, _sample(table, place) or [""])) for place in table.unused())
    needed = ["child", "quantity"] if has_numbers else ["child"]
    if lacking := [role for role in needed if role not in roles]:
        remedy = "Say which, as in --column parent=2 --column child=3 --column quantity=Qty."
        problem = f"no column is known to be the {' or the '.join(lacking)}."
        raise ModelError(f"{table.sheet.label}: {problem} {remedy} {what_it_holds(table)}")


def doubt_flat_list(table: Export) -> list[str]:
    """With no parents and no levels, an unknown heading may hide either."""
    children = list(map(text_in, table.column(table.roles["child"])))
    names, repeating = set(children), []
    for place in table.unused():
        texts = list(map(text_in, table.column(place)))
        if _counts_rows(table, place) or len(set(texts) - {""}) < 2:
            continue
        if any(text != child and text in names for text, child in zip(texts, children, strict=True)):
            raise ModelError(
                f"{table.sheet.label}: {table.column_shown(place)} names parts too. If they are the parents, say so "
                f"with --column parent={place + 1}. If all rows go into one product, name it with --product."
            )
        if len(set(texts)) < len(texts):
            repeating.append(place)
    columns = ", ".join(map(table.column_shown, repeating))
    return [f"No column has parents or levels. If one of {columns} does, give it that role."] if repeating else []


def doubts_about_columns(table: Export, has_items: bool) -> list[str]:
    doubts = []
    dated = [place for place in table.unused() if any(map(looks_like_date, _sample(table, place)))]
    if dated and "end_date" not in table.roles:
        columns = ", ".join(map(table.column_shown, dated))
        doubts.append(f"Every row is taken to be in force. If one of {columns} ends rows, give it the role end_date.")
    facts = table.free([heading for role, headings in OF_ITEMS.items() if role != "item" for heading in headings])
    if facts and not has_items:
        columns = ", ".join(map(table.column_shown, facts))
        doubts.append(f"Not read: {columns}. To use such columns, name the same file with --items too.")
    for place in table.free(_UNITS)[:1]:
        units: dict[str, set[str]] = {}
        for part, unit in zip(table.column(table.roles["child"]), table.column(place), strict=True):
            units.setdefault(text_in(part), set()).update(filter(None, [folded(text_in(unit))]))
        if mixed := [part for part, own in units.items() if len(own) > 1]:
            doubts.append(f"Units are not converted, and there are several for {listed(mixed)}. Give each in one.")
    if table.rivals:
        doubts.append(f"Only {table.sheet.label} is read, and not {listed(table.rivals)}. Choose with --sheet.")
    return doubts


def _likeliest_part(table: Export, first: int) -> int:
    """In a drawing's list, Material is what a part is made of, and so repeats more than its name."""
    rivals = table.free(_NAMES) if folded(table.heading(first)) == "material" else []
    return max([first, *rivals], key=lambda place: len(set(table.texts(place))))


def _counts_rows(table: Export, column: int) -> bool:
    texts = list(map(text_in, table.column(column)))
    if not (len(set(texts)) == len(texts) > 1 and all(text.isdecimal() and len(text) < 19 for text in texts)):
        return False
    numbers = list(map(int, texts))
    return numbers == sorted(numbers) and numbers[0] <= _HIGHEST_FIRST_POSITION


def _sample(table: Export, column: int) -> list[str]:
    return [text for row in table.rows[:_SAMPLE] if (text := text_in(table.cell(row, column)))]
