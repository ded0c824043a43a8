"""One sheet of an Excel workbook, as it is shown: no hidden cell, and merged ones filled in."""

import posixpath
import re
from collections.abc import Iterator
from urllib.parse import unquote
from xml.etree import ElementTree
from xml.parsers.expat import ExpatError
from zipfile import ZipFile

from warmlap.cli.files import limits, styles
from warmlap.cli.files.binary import BROKEN
from warmlap.cli.files.grid import JOIN, Grid, Line
from warmlap.cli.files.reading import Reading
from warmlap.cli.files.sheet import POINT, TRUE, Book, Sheet, text_of, unescaped
from warmlap.cli.files.spelling import amount_of, is_number, shown_mark

# A sheet has as many cells in each row as any needs.
_EVERY_CELL = 1 << 30
# The other parts are parsed whole.
_PART_BYTES = 1 << 27
_MERGED = "gave each merged cell's value to all that it covers"


def read(archive: ZipFile, reading: Reading) -> Grid:
    try:
        name, sheet = _choose(_Parts(archive), reading)
    except (*BROKEN, ExpatError, LookupError, AttributeError) as error:
        raise ValueError(f"it is not a sound .xlsx workbook: {error}") from None
    reading.decimal = reading.decimal or _typed_mark(sheet)
    _fill_merged_cells(sheet, reading)
    columns = {k for run in sheet.hidden_columns for k in run[: max(sheet.width - run.start, 0)]}
    for noun, hidden in (("row", sheet.hidden_rows), ("column", columns)):
        if hidden and not reading.hidden:
            reading.notes.append(
                f"left out {len(hidden)} hidden {noun}(s) of the sheet {name!r:.40}; "
                "--hidden uses them"
            )
    left_out = (set(), set()) if reading.hidden else (sheet.hidden_rows, columns)
    return Grid(_lines(sheet, *left_out, reading.decimal), "\t", reading)


class _Parts:
    """They are found by their links, and their names have no case."""

    def __init__(self, archive: ZipFile) -> None:
        self.archive = archive
        self.members = {k.filename.replace("\\", "/").lower(): k for k in archive.infolist()}

    def parse(self, path: str) -> ElementTree.Element:
        if path not in self.members:
            return ElementTree.Element("missing")
        limits.check(self.members[path].file_size, _PART_BYTES, f"the size of {path} in bytes")
        return ElementTree.fromstring(self.archive.read(self.members[path]))

    def links_of(self, path: str) -> dict[str, str]:
        """By their ids, and by the last word of their types."""
        folder, name = posixpath.split(path)
        return {
            key: posixpath.normpath(posixpath.join("/", folder, target)).lstrip("/")
            for link in self.parse(posixpath.join(folder, "_rels", f"{name}.rels"))
            for key in (link.get("Id", ""), link.get("Type", "").rpartition("/")[2])
            if (target := unquote(link.get("Target", "")).lower())
        }


def _choose(parts: _Parts, reading: Reading) -> tuple[str, Sheet]:
    path = parts.links_of("").get("officeDocument", "xl/workbook.xml")
    workbook, links = parts.parse(path), parts.links_of(path)

    def is_set(tag: str, attribute: str) -> bool:
        return any(each.get(attribute) in TRUE for each in workbook.iterfind(f"{{*}}{tag}"))

    strings = parts.parse(links.get("sharedStrings", "xl/sharedstrings.xml"))
    formats = parts.parse(links.get("styles", "xl/styles.xml"))
    book = Book(
        [unescaped(text_of(each)) for each in strings],
        styles.read(formats, is_set("workbookPr", "date1904")),
        is_set("calcPr", "fullCalcOnLoad"),
    )
    sheets = {}
    for each in workbook.iterfind("{*}sheets/{*}sheet"):
        name, is_shown = each.get("name", ""), each.get("state", "visible") == "visible"
        if name == reading.part or (reading.part is None and is_shown):
            member = parts.members[links[next((v for k, v in each.items() if k[-3:] == "}id"), "")]]
            limits.check(member.file_size, limits.SHEET_BYTES, "a sheet's size in bytes")
            with parts.archive.open(member) as source:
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
    rows = (text.replace(POINT, ".") for text in sheet.rows.values())
    return any(is_number(cell) for text in rows for cell in text.split(JOIN))


def _typed_mark(sheet: Sheet) -> str:
    """Only a number that was typed as text has one."""
    typed = [amount.digits for amount in map(amount_of, sheet.typed) if amount]
    if not (commas := [digits for digits in typed if "," in digits]):
        return "."
    if mark := shown_mark(commas + typed):
        return mark
    raise ValueError(
        f"the text {commas[0]!r:.40} could have decimals or thousands; "
        "pass --decimal . or --decimal ,"
    )


def _fill_merged_cells(sheet: Sheet, reading: Reading) -> None:
    """A title that spans the table stays one cell."""
    for top, left, bottom, right in sheet.merged:
        cells = sheet.rows.get(top, "").split(JOIN)
        value = cells[left] if left < len(cells) else ""
        is_a_title = sum(map(bool, cells)) == 1 or (right > left and not re.search(r"\d", value))
        if is_a_title or not value:
            continue
        area = (bottom - top + 1) * sheet.width
        limits.check(area, limits.SPANNED_CELLS, "the area of a merged cell")
        for number in filter(sheet.rows.__contains__, range(top, bottom + 1)):
            row = (sheet.rows[number].split(JOIN) + [""] * sheet.width)[: sheet.width]
            row[left : right + 1] = [value] * len(row[left : right + 1])
            sheet.rows[number] = JOIN.join(row)
        if _MERGED not in reading.notes:
            reading.notes.append(_MERGED)


def _lines(sheet: Sheet, no_rows: set[int], no_columns: set[int], mark: str) -> Iterator[Line]:
    for number, text in sheet.rows.items():
        if no_columns:
            text = JOIN.join(k for at, k in enumerate(text.split(JOIN)) if at not in no_columns)
        if number not in no_rows:
            yield Line.of(number, text.replace(POINT, mark), _EVERY_CELL)
