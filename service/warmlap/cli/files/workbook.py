"""One sheet of an Excel workbook, as it is shown: no hidden cell, and merged ones filled in."""

import posixpath
import re
from collections.abc import Iterator
from xml.etree import ElementTree
from zipfile import ZipFile

from warmlap.cli.files import limits
from warmlap.cli.files.binary import BROKEN
from warmlap.cli.files.grid import JOIN, Grid, Line
from warmlap.cli.files.reading import Reading
from warmlap.cli.files.sheet import Book, Sheet
from warmlap.cli.files.spelling import is_number

# A sheet has as many cells in each row as any needs.
_EVERY_CELL = 1 << 30
# The other parts are parsed whole.
_PART_BYTES = 1 << 27
_MERGED = "gave each merged cell's value to all that it covers"


def read(archive: ZipFile, reading: Reading) -> Grid:
    try:
        name, sheet = _choose(archive, reading)
    except (*BROKEN, ElementTree.ParseError, IndexError, AttributeError) as error:
        raise ValueError(f"it is not a sound .xlsx workbook: {error}") from None
    reading.decimal = reading.decimal or sheet.decimal_mark()
    _fill_merged_cells(sheet, reading)
    for noun, hidden in (("row", sheet.hidden_rows), ("column", sheet.hidden_columns_in_use())):
        if hidden and reading.hidden is None:
            reading.notes.append(
                f"left out {len(hidden)} hidden {noun}(s) of the sheet {name!r:.40}; "
                "--hidden uses them"
            )
    return Grid(_lines(sheet, bool(reading.hidden)), "\t", reading)


def _choose(archive: ZipFile, reading: Reading) -> tuple[str, Sheet]:
    workbook = _parse(archive, "xl/workbook.xml")
    links = {
        k.get("Id"): k.get("Target", "") for k in _parse(archive, "xl/_rels/workbook.xml.rels")
    }
    is_stale = any(k.get("fullCalcOnLoad") in ("1", "true") for k in workbook.iterfind("{*}calcPr"))
    book = Book(_strings(archive), _formats(archive), is_stale)
    sheets = {}
    for each in workbook.iterfind("{*}sheets/{*}sheet"):
        name, link = (
            each.get("name", ""),
            next((v for k, v in each.items() if k.endswith("}id")), ""),
        )
        is_shown = each.get("state", "visible") == "visible"
        if name == reading.part or (reading.part is None and is_shown):
            path = posixpath.normpath(posixpath.join("/xl", links[link])).lstrip("/")
            limits.check(
                archive.getinfo(path).file_size, limits.SHEET_BYTES, "a sheet's size in bytes"
            )
            with archive.open(path) as source:
                if (sheet := Sheet(source, book)).rows:
                    sheets[name] = sheet
    numeric = [name for name, sheet in sheets.items() if _has_numbers(sheet)]
    if len(sheets) > 1 and len(numeric) == 1:
        reading.notes.append(f"read the sheet {numeric[0]!r:.40}, since no other has numbers")
        return numeric[0], sheets[numeric[0]]
    if len(sheets) > 1:
        raise ValueError(f"it has the sheets {', '.join(sheets)}; pass --part to choose one")
    if not sheets:
        raise ValueError(
            f"it has no sheet {f'{reading.part!r} ' * bool(reading.part)}with anything in it"
        )
    return sheets.popitem()


def _has_numbers(sheet: Sheet) -> bool:
    return any(is_number(cell) for text in sheet.rows.values() for cell in text.split(JOIN))


def _parse(archive: ZipFile, path: str) -> ElementTree.Element:
    if path not in archive.namelist():
        return ElementTree.Element("missing")
    limits.check(archive.getinfo(path).file_size, _PART_BYTES, f"the size of {path} in bytes")
    return ElementTree.fromstring(archive.read(path))


def _strings(archive: ZipFile) -> list[str]:
    """Without the guides to pronunciation."""
    return [
        "".join(run.text or "" for path in ("{*}t", "{*}r/{*}t") for run in each.iterfind(path))
        for each in _parse(archive, "xl/sharedStrings.xml")
    ]


def _formats(archive: ZipFile) -> list[str]:
    from openpyxl.styles.numbers import BUILTIN_FORMATS

    styles = _parse(archive, "xl/styles.xml")
    codes = {str(number): code for number, code in BUILTIN_FORMATS.items()}
    codes |= {
        k.get("numFmtId", ""): k.get("formatCode", "") for k in styles.iterfind("{*}numFmts/*")
    }
    return [codes.get(each.get("numFmtId", ""), "") for each in styles.iterfind("{*}cellXfs/*")]


def _fill_merged_cells(sheet: Sheet, reading: Reading) -> None:
    """A title that spans the table stays one cell."""
    width = max(text.count(JOIN) for text in sheet.rows.values()) + 1
    for top, left, bottom, right in sheet.merged:
        cells = sheet.rows.get(top, "").split(JOIN)
        value = cells[left] if left < len(cells) else ""
        if (
            not value
            or (right > left and not re.search(r"\d", value))
            or sum(map(bool, cells)) == 1
        ):
            continue
        limits.check((bottom - top + 1) * width, limits.SPANNED_CELLS, "the area of a merged cell")
        for number in range(top, bottom + 1):
            if number in sheet.rows:
                row = (sheet.rows[number].split(JOIN) + [""] * width)[:width]
                row[left : right + 1] = [value] * len(row[left : right + 1])
                sheet.rows[number] = JOIN.join(row)
        if _MERGED not in reading.notes:
            reading.notes.append(_MERGED)


def _lines(sheet: Sheet, uses_hidden: bool) -> Iterator[Line]:
    hidden_columns = set() if uses_hidden else sheet.hidden_columns_in_use()
    for number, text in sheet.rows.items():
        if number in sheet.hidden_rows and not uses_hidden:
            continue
        if hidden_columns:
            text = JOIN.join(k for at, k in enumerate(text.split(JOIN)) if at not in hidden_columns)
        yield Line.of(number, text, _EVERY_CELL)
