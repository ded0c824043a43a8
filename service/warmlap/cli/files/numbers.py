"""The numbers in some columns of a grid, with one decimal mark and one unit."""

import math
from collections.abc import Iterator, Sequence
from contextlib import suppress

import numpy as np

from warmlap.cli.files import spelling
from warmlap.cli.files.grid import JOIN, Grid, Line
from warmlap.cli.files.reading import Reading
from warmlap.cli.files.spelling import CURRENCIES, SPELLINGS, amount_of
from warmlap.solver.arrays import Floats

_SAMPLED_LINES = 8


def read_numbers(grid: Grid, columns: Sequence[int], reading: Reading) -> Floats:
    """An empty cell, a cross, a dash or `inf` is a forbidden pair."""
    return _Numbers(grid, list(columns), reading).read()


class _Numbers:
    def __init__(self, grid: Grid, columns: list[int], reading: Reading) -> None:
        self._grid, self._columns, self._reading = grid, columns, reading
        self._are_adjacent = columns == list(range(columns[0], columns[-1] + 1))
        self._units: dict[str, str] = {}  # And where each was first seen.

    def read(self) -> Floats:
        lines = self._grid.lines
        mark = self._reading.decimal or self._shown_mark(lines[:_SAMPLED_LINES])
        if mark or self._grid.delimiter != ";":
            # Looking for empty cells takes a while, so the first try hopes for none.
            for has_gaps in (False, True):
                with suppress(ValueError):
                    return self._read_plain(mark or ".", has_gaps)
        mark = mark or self._shown_mark(lines) or self._usual_mark()
        rows = [np.array([self._read(*each, mark) for each in self._cells([k])]) for k in lines]
        self._check_units()
        return np.array(rows)

    def _body(self, line: Line) -> str:
        if self._are_adjacent:
            return line.between(self._columns[0], self._columns[-1] + 1)
        cells = line.between(0, max(self._columns) + 1).split(JOIN)
        return JOIN.join([cells[column] for column in self._columns])

    def _cells(self, lines: Sequence[Line]) -> Iterator[tuple[Line, int, str]]:
        for line in lines:
            for column, cell in zip(self._columns, self._body(line).split(JOIN), strict=True):
                yield line, column, cell.strip()

    def _read_plain(self, mark: str, has_gaps: bool) -> Floats:
        """At NumPy's speed. Raises ValueError if any cell needs a closer look."""

        def bodies() -> Iterator[str]:
            for body in map(self._body, self._grid.lines):
                if mark == ",":
                    body = body.replace(".", "?").replace(",", ".")
                if (
                    not body.strip()
                    or JOIN in (body[0], body[-1])
                    or (has_gaps and 2 * JOIN in body)
                ):
                    body = JOIN.join([cell.strip() or "inf" for cell in body.split(JOIN)])
                spelt_infinities.append(body.count("inf") if "i" in body else 0)
                yield body

        # Counted, or a number that overflows would pass for a forbidden pair.
        spelt_infinities: list[int] = []
        values = np.loadtxt(bodies(), delimiter=JOIN, comments=None, ndmin=2)
        if values.min() > -(2**53) and values.max() < 2**53:
            return values
        for line, row, spelt in zip(self._grid.lines, values, spelt_infinities, strict=True):
            unusual = np.flatnonzero(~(abs(row) < 2**53))
            if np.count_nonzero(row[unusual] == math.inf) == len(unusual) == spelt:
                row[unusual] = self._reading.forbidden
                continue
            cells = list(self._cells([line]))
            row[unusual] = [self._read(*cells[at], mark) for at in unusual.tolist()]
        return values

    def _read(self, line: Line, column: int, cell: str, mark: str) -> float:
        reading, complaint = self._reading, "is not a number; --columns or --range can leave it out"
        if (amount := amount_of(cell)) and SPELLINGS[mark].fullmatch(amount.digits):
            digits = spelling.plain(amount.digits, mark)
            value = float(digits)
            if value and amount.unit not in self._units:
                self._units[amount.unit] = f"{cell!r:.40} at {self._grid.place(line, column)}"
            if abs(value) < 2**53 or (math.isfinite(value) and not _is_rounded(digits, value)):
                return value
            complaint = "is more than float64 holds exactly"
        elif amount:
            complaint = (
                f"does not fit the decimal mark {mark!r}; make them agree, or pass --decimal"
            )
        elif not cell or spelling.CROSSED_OUT.fullmatch(cell):
            return reading.forbidden
        elif spelling.INFINITY.fullmatch(cell):
            if reading.maximize or not cell.startswith("-"):
                return reading.forbidden
            complaint = "would beat any cost; inf is what forbids a pair"
        elif spelling.MISSING.fullmatch(cell):
            if reading.forbid_nan:
                return reading.forbidden
            complaint = "is not a number; pass --nan-policy forbid to take it for a forbidden pair"
        raise ValueError(f"{self._grid.place(line, column)}: {cell!r:.40} {complaint}")

    def _check_units(self) -> None:
        """Only with money do people leave the sign out here and there."""
        units = self._units
        if units.keys() & CURRENCIES:
            units.pop("", None)
        if len(units) > 1:
            raise ValueError(f"its units are mixed: {', and '.join(list(units.values())[:2])}")
        if (unit := next(iter(units), "")).startswith("0:"):
            self._reading.notes.append(f"counted durations in their last unit: {unit[:-1]}1 is 1")

    def _digits(self, lines: Sequence[Line]) -> Iterator[tuple[Line, int, str]]:
        for line, column, cell in self._cells(lines):
            if amount := amount_of(cell):
                yield line, column, amount.digits

    def _shown_mark(self, lines: Sequence[Line]) -> str | None:
        marked = [line for line in lines if "," in line.text or "." in line.text]
        return spelling.shown_mark(digits for _, _, digits in self._digits(marked))

    def _usual_mark(self) -> str:
        """Where every mark is like the one in 1,234. Custom settles only the common cases."""
        delimiter, cells = self._grid.delimiter, list(self._digits(self._grid.lines))
        marked = [each for each in cells if "," in each[2] or "." in each[2]]
        if not marked or (delimiter != ";" and not any("," in cell for _, _, cell in marked)):
            return "."
        line, column, cell = marked[0]
        has_whole_numbers = any(each.lstrip("-").isdigit() for _, _, each in cells)
        if "," in cell and (delimiter, has_whole_numbers) in [(",", True), (";", False)]:
            mark, meaning = (
                (".", "separates thousands") if has_whole_numbers else (",", "is decimal")
            )
            self._reading.notes.append(
                f"took it that the comma in {cell!r} {meaning}; --decimal overrules"
            )
            return mark
        raise ValueError(
            f"{self._grid.place(line, column)}: {cell!r} could have decimals or thousands; "
            "pass --decimal . or --decimal ,"
        )


def _is_rounded(digits: str, value: float) -> bool:
    return digits.lstrip("+-").isdigit() and int(digits) != int(value)
