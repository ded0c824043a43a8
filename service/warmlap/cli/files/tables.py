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
_SAMPLED_LINES = 4
_TOTAL_NAMES = ("total", "totals", "sum", "grand total")


def read(grid: Grid, reading: Reading) -> Labelled:
    headings.drop_titles(grid, reading)
    is_pairs = reading.layout == "pairs" if reading.layout else _is_pair_list(grid)
    return _read_pairs(grid, reading) if is_pairs else _read_matrix(grid, reading)


def _is_pair_list(grid: Grid) -> bool:
    first = grid.lines[0].cells
    if len(first) == 4:
        # pandas puts its index in front.
        return not first[0] and _named_cost(first[1:]) == 2
    if len(first) != 3 or not first[0]:
        return False
    at = _cost_column(grid, 0)
    has_header = is_text(first[at])
    rows, cols = (grid.column(column)[has_header:] for column in range(3) if column != at)
    costs = grid.column(at)[has_header:]
    if _named_cost(first) == 2 or _is_mostly_text(cols) or (at == 0 and _is_mostly_text(rows)):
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


def _cost_column(grid: Grid, start: int) -> int:
    """Of the three from `start` on. It is the last, unless the header names another."""
    named = _named_cost(grid.lines[0].cells[start:])
    if named is None or _is_mostly_text(grid.column(start + named)[1:]):
        return start + 2
    return start + named


def _named_cost(names: list[str]) -> int | None:
    """A matrix may have its columns named cost 1, cost 2 and so on."""
    named = [k for k, name in enumerate(names) if COST_NAMES.fullmatch(name)]
    if 2 in named and 1 not in named:
        return 2
    return named[0] if len(named) == 1 else None


def _is_mostly_text(cells: list[str]) -> bool:
    return 2 * sum(map(is_text, cells)) > len(cells)


def _read_pairs(grid: Grid, reading: Reading) -> Labelled:
    first = grid.lines[0].cells
    if len(first) != 3 and (len(first), first[0]) != (4, ""):
        raise ValueError(f"a list of pairs has 3 columns (row, column, cost), not {len(first)}")
    start = len(first) - 3
    at = _cost_column(grid, start)
    sides = [column for column in range(start, start + 3) if column != at]
    if is_text(first[at]) if reading.header is None else reading.header:
        # A mistyped cost on the first line would look like a header's name.
        repeats_labels = any(first[k] in grid.column(k)[1:] for k in sides)
        if reading.header or not (repeats_labels or first[at][0].isdigit()):
            del grid.lines[0]
    if not grid.lines:
        raise ValueError("it has a header, but no pairs")
    if at != start + 2:
        reading.notes.append(f"took column {grid.margin + at + 1} for the costs")
    costs = grid.only(at)
    _refuse_text_columns(costs, 0, 'put the costs last, or head their column "cost"')
    rows, cols = (headings.column_labels(grid, k, reading, unique=False) for k in sides)
    try:
        return listed_pairs(rows, cols, read_numbers(costs, 0, reading)[:, 0])
    except RepeatedPair as repeat:
        lines = grid.lines[repeat.first].number, grid.lines[repeat.second].number
        raise ValueError(f"lines {lines[0]} and {lines[1]} are for the same pair") from None


def _read_matrix(grid: Grid, reading: Reading) -> Labelled:
    header = grid.lines.pop(0) if headings.has_header(grid, reading) else None
    if not grid.lines:
        raise ValueError("it has one line of labels, and no costs")
    start = int(headings.has_row_labels(grid, header.cells if header else None, reading))
    if grid.lines[0].width == start:
        raise ValueError("it has labels, but no costs; if it has more columns, pass --delimiter")
    _refuse_text_columns(
        grid,
        start,
        "a matrix has labels in its first column alone, and a list of pairs has just 3 columns",
    )
    values = read_numbers(grid, start, reading)
    rows, cols = headings.column_labels(grid, 0, reading) if start else None, None
    if header:
        places = [grid.place(header, column) for column in range(start, header.width)]
        cols = headings.labels_of(header.cells[start:], places, reading)
    _refuse_totals(values, rows, "row")
    _refuse_totals(values.T, cols, "column")
    return Labelled(values, rows, cols)


def _refuse_text_columns(grid: Grid, start: int, advice: str) -> None:
    lines = [line.cells for line in grid.lines[:_SAMPLED_LINES]]
    for column in range(start, len(lines[0]) if len(lines) > 1 else 0):
        if all(is_text(cells[column]) and cells[column][0].isalpha() for cells in lines):
            raise ValueError(
                f"{grid.place(grid.lines[0], column)}: {lines[0][column]!r:.40} begins a column of "
                f"text; {advice}"
            )


def _refuse_totals(values: Floats, labels: Labels | None, noun: str) -> None:
    if labels and str(labels[-1]).lower() in _TOTAL_NAMES:
        sums = values[:-1].sum(axis=0, where=np.isfinite(values[:-1]))
        if np.isclose(values[-1], sums, rtol=0.01).any():
            raise ValueError(f"the last {noun}, {labels[-1]!r}, adds up the others; delete it")
