"""Writes a table as the least workbook that spreadsheets open."""

import re
from collections.abc import Sequence
from pathlib import Path
from xml.sax.saxutils import escape
from zipfile import ZIP_DEFLATED, ZipFile

from warmlap.cli.files.grid import letters_of
from warmlap.cli.terminal import printable

_MOST_ROWS = 1 << 20
_SCHEMAS = "http://schemas.openxmlformats.org"
_MAIN, _LINKS = (
    f"{_SCHEMAS}/spreadsheetml/2006/main",
    f"{_SCHEMAS}/officeDocument/2006/relationships",
)
_TYPE = "application/vnd.openxmlformats-{}+xml"


def write_workbook(path: Path, name: str, table: Sequence[Sequence[object]]) -> None:
    if len(table) > _MOST_ROWS:
        raise ValueError(f"a sheet cannot hold {len(table):,} rows; write a .csv")
    rows = "".join(
        f'<row r="{number}">{"".join(_cell(number, *each) for each in enumerate(row))}</row>'
        for number, row in enumerate(table, 1)
    )
    overrides = "".join(
        f'<Override PartName="/xl/{part}.xml" '
        f'ContentType="{_TYPE.format(f"officedocument.spreadsheetml.{kind}")}"/>'
        for part, kind in (("workbook", "sheet.main"), ("worksheets/sheet1", "worksheet"))
    )
    parts = {
        "[Content_Types].xml": f'<Types xmlns="{_SCHEMAS}/package/2006/content-types"><Default '
        f'Extension="rels" ContentType="{_TYPE.format("package.relationships")}"/>'
        f"{overrides}</Types>",
        "_rels/.rels": _link("officeDocument", "xl/workbook.xml"),
        "xl/workbook.xml": f'<workbook xmlns="{_MAIN}" xmlns:r="{_LINKS}"><sheets>'
        f'<sheet name="{name}" sheetId="1" r:id="rId1"/></sheets></workbook>',
        "xl/_rels/workbook.xml.rels": _link("worksheet", "worksheets/sheet1.xml"),
        "xl/worksheets/sheet1.xml": f'<worksheet xmlns="{_MAIN}"><sheetData>{rows}</sheetData>'
        "</worksheet>",
    }
    with ZipFile(path, "w", ZIP_DEFLATED) as archive:
        for part, xml in parts.items():
            archive.writestr(
                part, f'<?xml version="1.0" encoding="UTF-8" standalone="yes"?>\n{xml}'
            )


def _link(kind: str, target: str) -> str:
    return (
        f'<Relationships xmlns="{_SCHEMAS}/package/2006/relationships">'
        f'<Relationship Id="rId1" Type="{_LINKS}/{kind}" Target="{target}"/></Relationships>'
    )


def _cell(row: int, column: int, value: object) -> str:
    """Text is typed as such, so a label that starts with = is no formula."""
    start = f'<c r="{letters_of(column)}{row}"'
    if isinstance(value, str):
        text = re.sub("_(?=x[0-9A-Fa-f]{4}_)", "_x005F_", escape(printable(value)))
        return f'{start} t="inlineStr"><is><t xml:space="preserve">{text}</t></is></c>'
    return "" if value is None else f"{start}><v>{value}</v></c>"
