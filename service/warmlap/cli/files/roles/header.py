"""Whether a table's first line holds names or numbers."""

import statistics
from collections.abc import Sequence

from warmlap.cli.files.grid import Grid, Line
from warmlap.cli.files.reading import Reading
from warmlap.cli.files.roles import words
from warmlap.cli.files.roles.columns import (
    EDGE,
    Column,
    columns_of,
    counts_up,
    is_sorted,
    stands_apart,
)
from warmlap.cli.files.spelling import amount_of, is_number, is_text, is_whole, roughly

YEARS = range(1900, 2100)


def take_the_header(grid: Grid, reading: Reading) -> tuple[Line | None, list[Column]]:
    """And the columns of what is left."""
    first, *body = grid.lines
    if reading.header is not False and body:
        grid.lines = body
        columns = columns_of(grid, first)
        if reading.header or _is_a_header(first, columns, reading):
            return first, columns
        grid.lines = [first, *body]
    elif reading.header or (
        reading.header is None and not any(map(is_number, first.cells)) and is_text(first.cells[-1])
    ):
        raise ValueError(
            "it has one line of labels, and no numbers; if they are ranked, pass --layout choices"
        )
    return None, columns_of(grid, None)


def _is_a_header(first: Line, columns: list[Column], reading: Reading) -> bool:
    corner = columns[0]
    below_numbers = [k for k in columns[:EDGE] + columns[EDGE:][-EDGE:] if not k.is_text]
    named = [k for k in below_numbers if _is_a_name(k)]
    valued = [k for k in below_numbers if is_number(k.name) and k not in named]
    if not valued:
        # A mistyped cost would look like a name, but its line's labels come again.
        comes_again = sum(k.name in k.every_cell for k in columns[:3] if k.is_text and k.name) > 1
        names_an_axis = all(map(words.PLANE[0], [k.name for k in below_numbers if k.name][:1]))
        return not comes_again and (
            bool(named) or (names_an_axis and words.names_a_key(corner.name))
        )
    if corner.is_text and (not corner.name or words.names_a_key(corner.name)):
        return corner.name not in corner.every_cell
    if any(k is not corner for k in named) and not counts_up([k.name for k in valued], YEARS):
        is_a_total = words.is_a_total(named[-1].name) or words.is_a_remark(named[-1].name)
        return len(named) > len(valued) or (len(named) == len(valued) > 1) or is_a_total
    if reading.purpose != "costs" or reading.layout == "pairs":
        return (
            reading.purpose == "points"
            and counts_up([k.name for k in valued], (0,))
            and len(valued) > 1
            and _refuse(first)
        )
    return _heads_by_numbers(first, columns, valued)


def _is_a_name(column: Column) -> bool:
    if amount := amount_of(column.name):
        # Such as times of day, above plain costs.
        return (
            bool(amount.unit)
            and bool(column.units)
            and amount.unit not in column.units
            and column.units == {""}
            and amount.unit[0] == "0"
        )
    is_mistyped = column.name[:1].isdigit() and len(column.name) < 5 and column.name.isalnum()
    return is_text(column.name) and not is_mistyped


def _heads_by_numbers(first: Line, columns: list[Column], valued: list[Column]) -> bool:
    corner, cells = columns[0], first.cells
    start, stop = corner.is_text or not is_number(corner.name), max(k.at for k in valued) + 1
    labelled = [k for k in columns[:EDGE] if k.is_text]
    names = [k.name for k in columns[start:stop] if not is_text(k.name) and k not in labelled]
    if not names or not all(map(is_number, names)):
        return False
    values = list(map(roughly, names))
    is_a_run = len(names) > 1 and is_sorted(values) and len(set(names)) == len(names)
    is_apart = stands_apart(values, [k for k in valued if k is not corner] or valued)
    are_years = is_a_run and is_apart and counts_up(names, YEARS)
    if are_years and (corner.is_text or (not is_number(corner.name) and corner.is_whole)):
        return True
    if corner.is_text:
        rest = [value for column in valued for value in column.values]
        is_like_the_rest = bool(rest) and min(rest) <= statistics.median(values) <= max(rest)
        is_like_a_row = words.stem_of(corner.name) in map(words.stem_of, corner.cells)
        is_a_sample = is_like_the_rest and len(names) > 3 and not is_sorted(values)
        return not (is_like_a_row or is_a_sample) and _refuse(first)
    if not is_number(corner.name):
        could_head_ids = (
            corner.is_numeric and corner.is_full and (corner.is_whole or bool(corner.name))
        )
        if not could_head_ids or (corner.name and not is_text(corner.name)):
            return False
        if words.names_a_key(corner.name) or (corner.is_an_index and counts_up(names, (0, 1))):
            return True
        has_other_gaps = not all(column.is_full for column in valued)
        is_unlike_names = not corner.name and (corner.repeats or not all(map(is_whole, names)))
        return not (is_unlike_names or (has_other_gaps and not is_a_run)) and _refuse(first)
    is_square_without = len(corner.every_cell) == len(cells)
    return looks_like_an_index(
        names, columns, is_square_without, _has_a_zero_diagonal(columns)
    ) and _refuse(first)


def looks_like_an_index(
    cells: Sequence[str], others: Sequence[Column], is_square_without: bool, is_a_distance: bool
) -> bool:
    """0, 1, 2 are plausible costs, unless the table's shape or its other numbers say otherwise."""
    if len(cells) < 2 or not counts_up(cells) or is_a_distance:
        return False
    values = list(map(float, cells))
    has_fractions = any(value % 1 for column in others[:EDGE] for value in column.values)
    is_odd = has_fractions or stands_apart(values, others) or len(cells) > 3
    if len(cells) == 2:
        return (values[0] in YEARS and is_odd) or (values[0] == 0 and not _all_count_up(others))
    return (
        values[0] == 0
        or (is_odd and (values[0] > 1 or not _all_count_up(others) or has_fractions))
        or (values[0] == 1 and is_square_without)
    )


def _all_count_up(columns: Sequence[Column]) -> bool:
    """As in an example that counts through its cells."""
    rows = list(zip(*(column.cells for column in columns[:EDGE]), strict=True))
    return all(map(counts_up, rows)) or all(counts_up(column.cells) for column in columns[:EDGE])


def _has_a_zero_diagonal(columns: Sequence[Column]) -> bool:
    """`columns` lack the first line."""
    diagonal = [k.cells[k.at - 1] for k in columns[1:4] if k.at <= len(k.cells)]
    return (
        columns[0].name == "0"
        and len(columns) == len(columns[0].every_cell) + 1
        and set(diagonal) == {"0"}
    )


def _refuse(first: Line) -> bool:
    raise ValueError(
        f"line {first.number}, {' '.join(first.cells[:4])!r:.50}, could hold numbers or column "
        "labels; pass --no-header or --header"
    )
