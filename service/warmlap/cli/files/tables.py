"""A grid as a matrix, or as a list of pairs."""

import re

import numpy as np

from warmlap.cli.files import headings
from warmlap.cli.files.grid import Grid
from warmlap.cli.files.headings import is_text, is_whole
from warmlap.cli.files.numbers import read_numbers
from warmlap.cli.files.reading import Labelled, Labels, Reading, RepeatedPair, listed_pairs
from warmlap.solver.arrays import Floats

COST_NAMES = re.compile(
    r"(costs?|weight|distance|score|value|price|time|duration|minutes|hours|profit)(\W.*|_.*)?",
    re.IGNORECASE,
)
_TOTAL_NAMES = ("total", "totals", "sum", "grand total")


def read(grid: Grid, reading: Reading) -> Labelled:
    headings.drop_titles(grid, reading)
    is_pairs = reading.layout == "pairs" if reading.layout else _is_pair_list(grid)
    return _read_pairs(grid, reading) if is_pairs else _read_matrix(grid, reading)


def _is_pair_list(grid: Grid) -> bool:
    if grid.lines[0].width not in (3, 4):
        return False
    first = grid.lines[0].cells
    names_a_cost = bool(COST_NAMES.fullmatch(first[-1])) and not COST_NAMES.fullmatch(first[-2])
    if len(first) == 4:
        # pandas puts its index in front.
        return names_a_cost and not first[0]
    if not first[0]:
        return False
    has_header = is_text(first[2])
    rows, cols, costs = (grid.column(column)[has_header:] for column in range(3))
    if names_a_cost or 2 * sum(map(is_text, cols)) > len(cols):
        return True
    could_be_pairs = all(map(is_whole, cols)) and all(is_whole(k) or is_text(k) for k in rows)
    repeats = len(set(rows)) < len(rows) and len(set(zip(rows, cols, strict=True))) == len(rows)
    has_fractions = any("." in cost or "," in cost for cost in costs)
    if rows and could_be_pairs and (has_fractions or (repeats and (len(rows) > 3 or has_header))):
        raise ValueError(
            "its three columns could be a matrix, or pairs of (row, column, cost); "
            "pass --layout matrix or --layout pairs"
        )
    return False


def _read_pairs(grid: Grid, reading: Reading) -> Labelled:
    first = grid.lines[0].cells
    if len(first) != 3 and (len(first), first[0]) != (4, ""):
        raise ValueError(f"a list of pairs has 3 columns (row, column, cost), not {len(first)}")
    start = len(first) - 3
    if is_text(first[-1]) if reading.header is None else reading.header:
        # A mistyped cost on the first line would look like a header's name.
        repeats_labels = any(first[k] in grid.column(k)[1:] for k in (start, start + 1))
        if reading.header or not (repeats_labels or first[-1][0].isdigit()):
            del grid.lines[0]
    if not grid.lines:
        raise ValueError("it has a header, but no pairs")
    rows, cols = (headings.column_labels(grid, start + k, reading, unique=False) for k in (0, 1))
    try:
        return listed_pairs(rows, cols, read_numbers(grid, start + 2, reading)[:, 0])
    except RepeatedPair as repeat:
        lines = grid.lines[repeat.first].number, grid.lines[repeat.second].number
        raise ValueError(f"lines {lines[0]} and {lines[1]} are for the same pair") from None


def _read_matrix(grid: Grid, reading: Reading) -> Labelled:
    header = grid.lines.pop(0) if headings.has_header(grid, reading) else None
    if not grid.lines:
        raise ValueError("it has one line of labels, and no costs")
    start = int(headings.has_row_labels(grid, header and header.cells, reading))
    if grid.lines[0].width == start:
        raise ValueError("it has labels, but no costs; if it has more columns, pass --delimiter")
    values = read_numbers(grid, start, reading)
    rows, cols = headings.column_labels(grid, 0, reading) if start else None, None
    if header:
        places = [grid.place(header, column) for column in range(start, header.width)]
        cols = headings.labels_of(header.cells[start:], places, reading)
    _refuse_totals(values, rows, "row")
    _refuse_totals(values.T, cols, "column")
    return Labelled(values, rows, cols)


def _refuse_totals(values: Floats, labels: Labels | None, noun: str) -> None:
    if labels and str(labels[-1]).lower() in _TOTAL_NAMES:
        sums = values[:-1].sum(axis=0, where=np.isfinite(values[:-1]))
        if np.isclose(values[-1], sums, rtol=0.01).any():
            raise ValueError(f"the last {noun}, {labels[-1]!r}, adds up the others; delete it")
