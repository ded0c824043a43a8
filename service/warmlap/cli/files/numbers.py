"""The numbers of a grid, with either decimal mark and any separator of thousands."""

import math
import re
from collections.abc import Iterator
from contextlib import suppress

import numpy as np

from warmlap.cli.files.grid import JOIN, Grid, Line
from warmlap.cli.files.reading import Reading
from warmlap.solver.arrays import Floats

_INFINITY = re.compile(r"[+-]?(inf|infinity|∞)", re.IGNORECASE)
_MISSING = re.compile(r"[+-]?nan|#?n/?a|null|none", re.IGNORECASE)
_SPACERS = " '\u2019\xa0\u2009\u202f"
_SAMPLED_LINES = 8


def _spelling(mark: str, other: str) -> re.Pattern[str]:
    western = rf"[1-9]\d{{0,2}}([{other}{_SPACERS}])\d{{3}}(\1\d{{3}})*"
    grouped = rf"{western}|[1-9]\d?([{other}]\d\d)+[{other}]\d{{3}}"  # Or as in India.
    return re.compile(
        rf"[+-]?(?=[{mark}]?\d)(?:{grouped}|\d*)([{mark}]\d*)?([eE][+-]?\d+)?", re.ASCII
    )


_SPELLINGS = {".": _spelling(".", ","), ",": _spelling(",", ".")}


def is_number(cell: str) -> bool:
    cell = _plain_sign(cell)
    return any(form.fullmatch(cell) for form in (*_SPELLINGS.values(), _INFINITY, _MISSING))


def read_numbers(grid: Grid, first_column: int, reading: Reading) -> Floats:
    """From that column on. An empty cell or `inf` is a forbidden pair."""
    mark = reading.decimal or _shown_mark(grid.lines[:_SAMPLED_LINES], first_column)
    if mark or grid.delimiter != ";":
        # Looking for empty cells takes a while, so the first try hopes for none.
        for has_gaps in (False, True):
            with suppress(ValueError):
                return _read_plain(grid, first_column, mark or ".", has_gaps, reading)
    mark = mark or _shown_mark(grid.lines, first_column) or _usual_mark(grid, first_column, reading)
    rows = [
        np.array([_read_cell(grid, *each, mark, reading) for each in _cells([line], first_column)])
        for line in grid.lines
    ]
    return np.array(rows)


def _read_plain(
    grid: Grid, first_column: int, mark: str, has_gaps: bool, reading: Reading
) -> Floats:
    """At NumPy's speed. Raises ValueError if any cell needs a closer look."""

    def bodies() -> Iterator[str]:
        for line in grid.lines:
            body = line.text.split(JOIN, first_column)[-1]
            if mark == ",":
                body = body.replace(".", "?").replace(",", ".")
            if not body or JOIN in (body[0], body[-1]) or (has_gaps and 2 * JOIN in body):
                body = JOIN.join([cell or "inf" for cell in body.split(JOIN)])
            spelt_infinities.append(body.count("inf") if "i" in body else 0)
            yield body

    # Counted, or a number that overflows would pass for a forbidden pair.
    spelt_infinities: list[int] = []
    values = np.loadtxt(bodies(), delimiter=JOIN, comments=None, ndmin=2)
    for line, row, spelt in zip(grid.lines, values, spelt_infinities, strict=True):
        unusual = np.flatnonzero(~(abs(row) < 2**53))
        if np.count_nonzero(row[unusual] == math.inf) == len(unusual) == spelt:
            row[unusual] = reading.forbidden
            continue
        cells = line.cells
        for at in (unusual + first_column).tolist():
            row[at - first_column] = _read_cell(grid, line, at, cells[at], mark, reading)
    return values


def _read_cell(
    grid: Grid, line: Line, column: int, cell: str, mark: str, reading: Reading
) -> float:
    plain, complaint = _plain_sign(cell), "is not a number"
    if _SPELLINGS[mark].fullmatch(plain):
        digits = re.sub(rf"[^\d{mark}eE+-]", "", plain).replace(",", ".")
        value = float(digits)
        if abs(value) < 2**53 or (math.isfinite(value) and not _is_rounded_integer(digits, value)):
            return value
        complaint = "is more than float64 holds exactly"
    elif not plain or _INFINITY.fullmatch(plain):
        if reading.maximize or not plain.startswith("-"):
            return reading.forbidden
        complaint = "would beat any cost; inf is what forbids a pair"
    elif _MISSING.fullmatch(plain):
        if reading.forbid_nan:
            return reading.forbidden
        complaint = "is not a number; pass --nan-policy forbid to take it for a forbidden pair"
    elif is_number(plain):
        complaint = f"does not fit the decimal mark {mark!r}; make them agree, or pass --decimal"
    raise ValueError(f"{grid.place(line, column)}: {cell!r:.40} {complaint}")


def _is_rounded_integer(digits: str, value: float) -> bool:
    return digits.lstrip("+-").isdigit() and int(digits) != int(value)


def _shown_mark(lines: list[Line], first_column: int) -> str | None:
    """From the first cell that is a number under only one mark."""
    for _, _, cell in _cells(lines, first_column):
        if "," in cell or "." in cell:
            fits = [mark for mark, form in _SPELLINGS.items() if form.fullmatch(_plain_sign(cell))]
            if len(fits) == 1:
                return fits[0]
    return None


def _usual_mark(grid: Grid, first_column: int, reading: Reading) -> str:
    """Where every mark is like the one in 1,234. Custom settles only the common cases."""
    cells = [each for each in _cells(grid.lines, first_column) if is_number(each[2])]
    marked = [each for each in cells if "," in each[2] or "." in each[2]]
    if not marked or (grid.delimiter != ";" and not any("," in cell for _, _, cell in marked)):
        return "."
    line, column, cell = marked[0]
    has_whole_numbers = any(each.lstrip("-").isdigit() for _, _, each in cells)
    if "," in cell and (grid.delimiter, has_whole_numbers) in [(",", True), (";", False)]:
        mark, meaning = (".", "separates thousands") if has_whole_numbers else (",", "is decimal")
        reading.notes.append(f"took it that the comma in {cell!r} {meaning}; --decimal overrules")
        return mark
    raise ValueError(
        f"{grid.place(line, column)}: {cell!r} could have decimals or thousands; "
        "pass --decimal . or --decimal ,"
    )


def _cells(lines: list[Line], first_column: int) -> Iterator[tuple[Line, int, str]]:
    for line in lines:
        for column, cell in enumerate(line.cells[first_column:], first_column):
            yield line, column, cell


def _plain_sign(cell: str) -> str:
    return cell.replace("\u2212", "-")
