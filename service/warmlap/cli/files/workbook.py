"""One sheet of an Excel workbook, as a grid."""

import io
import warnings
from typing import Any

from warmlap.cli.files.grid import JOIN, Grid, Line
from warmlap.cli.files.reading import Reading


def read(data: bytes, reading: Reading) -> Grid:
    sheets = _load(data, values=True)
    if reading.part is None and len(sheets) > 1:
        raise ValueError(f"it has the sheets {', '.join(sheets)}; pass --part to choose one")
    name = reading.part or next(iter(sheets), "")
    if name not in sheets:
        raise ValueError(f"it has no sheet {name!r} with anything in it")
    rows = sheets[name]
    if any(cell is None for row in rows for cell in row):
        _refuse_unevaluated(rows, _load(data, values=False)[name])
    width = max(map(len, rows))
    texts = [JOIN.join(map(_spell, row)) + JOIN * (width - max(len(row), 1)) for row in rows]
    return Grid(map(Line, range(1, len(rows) + 1), texts), "\t", reading)


def _load(data: bytes, values: bool) -> dict[str, list[tuple[Any, ...]]]:
    import openpyxl

    sheets = {}
    try:
        with warnings.catch_warnings():
            # They are about styles and extensions.
            warnings.simplefilter("ignore")
            book: Any = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=values)
            for sheet in book.worksheets:
                # Some programs record a wrong size, which would cut the table short.
                sheet.reset_dimensions()
                sheets[sheet.title] = list(sheet.iter_rows(values_only=True))
    except Exception as error:
        raise ValueError(f"it is not a sound .xlsx workbook: {error}") from None
    return {k: rows for k, rows in sheets.items() if any(set(row) - {None} for row in rows)}


def _refuse_unevaluated(rows: list[tuple[Any, ...]], formulas: list[tuple[Any, ...]]) -> None:
    for line, (row, written) in enumerate(zip(rows, formulas, strict=True), 1):
        for column, (value, formula) in enumerate(zip(row, written, strict=True), 1):
            # A formula that can give "" is how a sheet leaves a cell empty.
            if value is None and formula and '""' not in str(formula):
                raise ValueError(
                    f"line {line}, column {column}: the formula has no saved value; "
                    "open the workbook in a spreadsheet, and save it"
                )


def _spell(cell: object) -> str:
    return "" if cell is None else str(cell)
