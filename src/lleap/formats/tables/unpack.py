"""Reads a workbook in a process of its own, and pickles its sheets to standard output.

A few bytes can describe billions of cells, and a library that runs out of memory takes its process with it. This one
has a cap on its memory. It imports nothing of lleap, so that it starts quickly.
"""

import io
import json
import pickle
import re
import sys
import zipfile
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from datetime import date, datetime
from functools import partial
from pathlib import Path
from typing import Any
from xml.etree import ElementTree

Rows = list[list[Any]]
Found = Iterator[tuple[str, bool, Callable[[], Rows]]]  # each sheet's name, whether it is visible, and its rows

_MOST_ROWS = 2**20
_XLSX_INDEX = "workbook.xml", "_rels/workbook.xml.rels"
_XLSX_CELL = re.compile(rb"<((?:\w+:)?)c( [^>]*[^>/])>(.*?)</\1c>", re.DOTALL)
_XLSX_DOUBT = re.compile(rb"""t=["']e["']|<(?:\w+:)?f[ >/]""")
_ODS = "{urn:oasis:names:tc:opendocument:xmlns:table:1.0}"
_ODS_FORMULA = re.compile(rb"<table:table-cell( [^>]*table:formula=[^>]*?)(?:/>|>(.*?)</table:table-cell>)", re.DOTALL)


class RefusedError(Exception):
    pass


def main() -> None:
    asked = json.load(sys.stdin)
    with suppress(ImportError, ValueError, OSError):  # Windows has no such cap, and a lower one may be in force
        import resource

        resource.setrlimit(resource.RLIMIT_AS, (asked["memory"], asked["memory"]))
    answer: object
    try:
        answer = _sheets(asked)
    except RefusedError as error:
        answer = str(error)
    except MemoryError:
        sys.exit(1)
    except BaseException as error:  # a panic in Rust is no `Exception`
        if "limit exceeded" in str(error):  # some versions of calamine count the cells first
            sys.exit(1)
        answer = (
            f"it is damaged, protected by a password, or no workbook ({str(error)[:80]}). Open it, and save a copy."
        )
    pickle.dump(answer, sys.stdout.buffer)


def _sheets(asked: dict[str, Any]) -> list[tuple[str, bool, Rows | None]]:
    raw, sheets, cells = Path(asked["path"]).read_bytes(), [], 0
    for name, visible, read in _zipped(raw, asked) if raw.startswith(b"PK") else _binary(raw):
        is_wanted = asked["sheets"] is None or re.sub(r"[\W_]+", "", name.casefold()) in asked["sheets"]
        rows = read() if is_wanted else None
        cells += sum(map(len, rows or ()))
        if cells > asked["cells"]:
            raise MemoryError
        sheets.append((name, visible, rows))
    return sheets


def _zipped(raw: bytes, asked: dict[str, Any]) -> Found:
    from python_calamine import CalamineWorkbook, SheetVisibleEnum

    archive = zipfile.ZipFile(io.BytesIO(raw))
    if (size := sum(member.file_size for member in archive.infolist())) > asked["unpacked"]:
        most = asked["unpacked"] // 10**6
        raise RefusedError(f"it unpacks to {size // 10**6:,} MB, and the most is {most}. Keep only the sheets in use.")
    book = CalamineWorkbook.from_filelike(_spelt_out(archive, asked["no_value"].encode()))

    def read(name: str) -> Rows:
        sheet = book.get_sheet_by_name(name)
        rows: Rows = sheet.to_python(skip_empty_area=False)
        rows += [[]] * (min(_stated_height(archive, name), _MOST_ROWS) - len(rows))
        rows = [[cell if type(cell) in (str, float) else _plain(cell) for cell in _trimmed(row)] for row in rows]
        if "content.xml" in archive.namelist():
            return _unmerged(rows, _ods_merges(archive, name))
        return _unmerged(rows, ((top, end + 1, left) for (top, left), (end, _) in sheet.merged_cell_ranges or ()))

    for sheet in book.sheets_metadata:
        yield sheet.name, sheet.visible == SheetVisibleEnum.Visible, partial(read, sheet.name)


def _unmerged(rows: Rows, merges: Iterable[tuple[int, int, int]]) -> Rows:
    """A merged cell holds for each of its rows that has anything else. A merge is its first row, end and column."""
    for top, end, column in merges:
        if top < len(rows) and column < len(rows[top]) and rows[top][column] != "":
            for cells in filter(None, rows[top + 1 : end]):
                cells += [""] * (column + 1 - len(cells))
                cells[column] = rows[top][column]
    return rows


def _ods_merges(archive: zipfile.ZipFile, sheet: str) -> Iterator[tuple[int, int, int]]:
    """The merged cells, which calamine does not report."""
    content = archive.read("content.xml")
    if not re.search(rb'number-rows-spanned="(?!1")', content):
        return
    tables = ElementTree.fromstring(content).iter(f"{_ODS}table")
    row = 0
    for line in next(each for each in tables if each.get(f"{_ODS}name") == sheet).iter(f"{_ODS}table-row"):
        column = 0
        for cell in line:
            if (height := int(cell.get(f"{_ODS}number-rows-spanned", 1))) > 1:
                yield row, row + height, column
            column += int(cell.get(f"{_ODS}number-columns-repeated", 1))
        row += int(line.get(f"{_ODS}number-rows-repeated", 1))


def _stated_height(archive: zipfile.ZipFile, sheet: str) -> int:
    """An xlsx sheet's number of rows, with those at its end that are formatted but empty."""
    with suppress(KeyError, StopIteration, TypeError):
        book, links = (ElementTree.fromstring(archive.read(f"xl/{name}")) for name in _XLSX_INDEX)
        entry = next(each for each in book.iterfind("{*}sheets/{*}sheet") if each.get("name") == sheet)
        link = next(value for key, value in entry.items() if key.endswith("}id"))
        target = next(each.attrib["Target"] for each in links if each.get("Id") == link)
        with archive.open(target[1:] if target.startswith("/") else f"xl/{target}") as content:
            return int(next(re.finditer(rb'dimension ref="\w+:[A-Z]+(\d{1,7})"', content.read(4096)))[1])
    return 0


def _spelt_out(archive: zipfile.ZipFile, no_value: bytes) -> io.BytesIO:
    """A copy with text for what calamine would take as blank or unpadded: failed formulas, and 00123 by its format."""
    copy, widths = io.BytesIO(), _padded_styles(archive)
    with zipfile.ZipFile(copy, "w") as unpacked:
        for name in archive.namelist():
            content = archive.read(name) if name.endswith((".xml", ".rels", "mimetype")) else b""
            if name == "content.xml":
                content = _ODS_FORMULA.sub(partial(_ods_cell, no_value), content)
            elif "worksheets/" in name and (widths or _XLSX_DOUBT.search(content)):
                content = _XLSX_CELL.sub(partial(_xlsx_cell, no_value, widths), content)
            unpacked.writestr(name, content)
    copy.seek(0)
    return copy


def _padded_styles(archive: zipfile.ZipFile) -> dict[bytes, int]:
    if "xl/styles.xml" not in archive.namelist():
        return {}
    styles = ElementTree.fromstring(archive.read("xl/styles.xml"))
    codes = {each.get("numFmtId"): each.get("formatCode", "") for each in styles.iterfind("{*}numFmts/{*}numFmt")}
    used = (codes.get(each.get("numFmtId"), "") for each in styles.iterfind("{*}cellXfs/{*}xf"))
    return {b"%d" % style: len(code) for style, code in enumerate(used) if re.fullmatch("00+", code)}


def _xlsx_cell(no_value: bytes, widths: dict[bytes, int], cell: re.Match[bytes]) -> bytes:
    prefix, tag, inside = cell.groups()
    attributes = dict(re.findall(rb""" (\w+)=["']([^"']*)""", tag))
    value, kind = re.search(rb"v>([^<]+)<", inside), attributes.get(b"t", b"n")
    if value and kind == b"e":
        text = value[1]
    elif value and kind == b"n" and value[1].isdigit() and attributes.get(b"s") in widths:
        text = value[1].zfill(widths[attributes[b"s"]])
    elif not value and kind not in (b"str", b"inlineStr") and _XLSX_DOUBT.search(inside):
        text = no_value
    else:
        return cell[0]
    place = b' r="%s"' % attributes[b"r"] if b"r" in attributes else b""
    return b'<%sc%s t="str"><%sv>%s</%sv></%sc>' % (prefix, place, prefix, text, prefix, prefix)


def _ods_cell(no_value: bytes, cell: re.Match[bytes]) -> bytes:
    tag, inside = cell[1], cell[2] or b""
    if b'value-type="error"' not in tag and (b"office:value-type=" in tag or b"<text:p" in inside):
        return cell[0]
    repeated = b"".join(re.findall(rb' table:number-columns-repeated="\d+"', tag))
    text = inside or b"<text:p>%s</text:p>" % no_value
    return b'<table:table-cell%s office:value-type="string">%s</table:table-cell>' % (repeated, text)


def _binary(raw: bytes) -> Found:
    """Read .xls with xlrd, which unlike calamine tells a failed formula from a blank, and gives formats."""
    import xlrd

    book = xlrd.open_workbook(file_contents=raw, formatting_info=True, ragged_rows=True, logfile=sys.stderr)

    def plain(cell: Any) -> Any:
        if cell.ctype == xlrd.XL_CELL_ERROR:
            return xlrd.error_text_from_code[cell.value]
        if cell.ctype == xlrd.XL_CELL_DATE:
            moment = xlrd.xldate_as_datetime(cell.value, book.datemode)
            return moment if cell.value >= 1 else str(moment.time())
        if cell.ctype == xlrd.XL_CELL_NUMBER and cell.value % 1 == 0:
            code = getattr(book.format_map.get(book.xf_list[cell.xf_index].format_key), "format_str", None) or ""
            return str(int(cell.value)).zfill(len(code)) if re.fullmatch("00+", code) else cell.value
        return _plain(bool(cell.value)) if cell.ctype == xlrd.XL_CELL_BOOLEAN else cell.value

    def read(sheet: Any) -> Rows:
        rows = [_trimmed(list(map(plain, row))) for row in sheet.get_rows()]
        return _unmerged(rows, (merge[:3] for merge in sheet.merged_cells))

    for sheet in book.sheets():
        yield sheet.name, sheet.visibility == 0, partial(read, sheet)


def _plain(cell: object) -> object:
    if isinstance(cell, date):
        return cell if isinstance(cell, datetime) else datetime(cell.year, cell.month, cell.day)
    return float(cell) if type(cell) is int else str(cell).upper()


def _trimmed(row: list[Any]) -> list[Any]:
    while row and row[-1] == "":
        row.pop()
    return row


if __name__ == "__main__":
    main()
