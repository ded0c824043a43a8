"""Tells a table's titles, header and row labels from its numbers."""

import re
import unicodedata
from collections.abc import Iterable, Sequence

from warmlap.cli.files.grid import JOIN, Grid, Line
from warmlap.cli.files.numbers import is_number
from warmlap.cli.files.reading import Labels, Reading

_ID_NAMES = re.compile(r"|#|no\.?|nr\.?|index|name|label|(.*[ _])?id|unnamed: 0", re.IGNORECASE)


def is_text(cell: str) -> bool:
    return bool(cell) and not is_number(cell)


def is_whole(cell: str) -> bool:
    return cell.isascii() and cell.isdigit()


def drop_titles(grid: Grid, reading: Reading) -> None:
    """Leaves a grid whose lines are all as wide as each other."""
    grid.trim(reading)
    widths = [line.width for line in grid.lines]
    width = max(reversed(widths[-50:]), key=widths[-50:].count)

    def is_title(line: Line, following: Line) -> bool:
        cells = line.cells
        filled = [cell for cell in cells if cell]
        if len(filled) == 1 and cells[0] and width > 1:
            return is_text(cells[0]) or (line.width == 1 and _has_no_number(following))
        if line.width == width - 1 and _has_no_number(line):
            corner, *others = following.cells
            is_labelled = is_text(corner) or (
                _could_be_ids(grid.column(0)[1:]) and corner in ("0", "1")
            )
            return any(map(is_text, others)) or not (is_labelled or reading.header)
        if line.width != width:
            return _has_no_number(line) or _has_no_number(following)
        return _has_no_number(line) and len(filled) < width - 1 and _has_no_number(following)

    while len(grid.lines) > 1 and is_title(*grid.lines[:2]):
        reading.notes.append(f"skipped line {grid.lines.pop(0).number} as a title")
    first = grid.lines[0]
    # R, and aligned text, leave the corner out.
    if first.width == width - 1 and (reading.header or _has_no_number(first)):
        grid.lines[0] = Line(first.number, JOIN + first.text)
    grid.check_width(width)
    grid.trim(reading)


def has_header(grid: Grid, reading: Reading) -> bool:
    if reading.header is not None:
        return reading.header
    corner, *names = first = grid.lines[0].cells
    if not names:
        return is_text(corner)
    if any(map(is_text, names)) and not any(map(is_number, names)):
        return True
    below = grid.column(0)[1:]
    could_be_names = bool(below) and all(names) and len(set(names)) == len(names)
    if could_be_names and not corner and any(map(is_text, below)):
        return True
    heads_labels = is_text(corner) and (any(map(is_text, below)) or _could_be_ids(below))
    heads_ids = not corner and all(map(is_whole, names)) and _could_be_ids(below)
    counts_up = _counts_up(first, grid, len(below) == len(first))
    if could_be_names and (heads_labels or heads_ids or counts_up):
        raise ValueError(
            f"line {grid.lines[0].number}, which starts with {corner!r:.40}, could hold numbers or "
            "column labels; pass --header or --no-header"
        )
    return False


def has_row_labels(grid: Grid, header: Sequence[str] | None, reading: Reading) -> bool:
    """`grid` has lost its header."""
    if reading.row_labels is not None:
        return reading.row_labels
    cells, width = grid.column(0), grid.lines[0].width
    if header and width > 1 and _ID_NAMES.fullmatch(header[0]):
        return True
    texts = sum(map(is_text, cells))
    if texts > len(cells) / 2:
        return True
    is_square_without = width == len(cells) + 1
    if width > 1 and (
        _could_be_ids(cells) if header else _counts_up(cells, grid, is_square_without)
    ):
        raise ValueError(
            f"column {grid.margin + 1} could hold numbers or row labels; "
            "pass --row-labels or --no-row-labels"
        )
    return False


def labels_of(
    cells: Sequence[str], places: Sequence[str], reading: Reading, unique: bool = True
) -> Labels:
    cells = [unicodedata.normalize("NFC", cell).replace("\xa0", " ") for cell in cells]
    seen: dict[str, str] = {}
    for cell, place in zip(cells, places, strict=True):
        if not cell:
            raise ValueError(f"{place}: the label is missing")
        if unique and cell in seen:
            raise ValueError(f"{place}: the label {cell!r:.40} is also at {seen[cell]}")
        seen[cell] = place
    if not unique:
        _note_look_alikes(seen, reading)
    if all(is_whole(cell) and len(cell) < 16 and str(int(cell)) == cell for cell in seen):
        return [int(cell) for cell in cells]
    return cells


def column_labels(grid: Grid, column: int, reading: Reading, unique: bool = True) -> Labels:
    places = [grid.place(line, column) for line in grid.lines]
    return labels_of(grid.column(column), places, reading, unique)


def _note_look_alikes(labels: Iterable[str], reading: Reading) -> None:
    """In a list of pairs, a slip of the pen makes one worker into two."""
    first_by_look: dict[str, str] = {}
    for label in labels:
        look = " ".join(unicodedata.normalize("NFKC", label).casefold().rstrip(".").split())
        if (first := first_by_look.setdefault(look, label)) != label:
            reading.notes.append(f"{first!r} and {label!r} look alike, but count as two labels")


def _has_no_number(line: Line) -> bool:
    return not any(map(is_number, line.cells))


def _could_be_ids(cells: Sequence[str]) -> bool:
    return all(map(is_whole, cells)) and len(set(cells)) == len(cells)


def _counts_up(cells: Sequence[str], grid: Grid, is_square_without: bool) -> bool:
    """0, 1, 2 are plausible costs, unless the table's shape or its other numbers say otherwise."""
    counts = [[str(k + start) for k in range(len(cells))] for start in (0, 1)]
    has_fractions = any(cell and not is_whole(cell.lstrip("-")) for cell in grid.lines[-1].cells)
    return len(cells) > 2 and list(cells) in counts and (is_square_without or has_fractions)
