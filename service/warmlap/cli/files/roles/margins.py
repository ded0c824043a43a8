"""What a table says of each row down one edge, and of each column along another."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from warmlap.cli.files.grid import Grid, Line
from warmlap.cli.files.reading import Labelled, Reading, axis_of
from warmlap.cli.files.roles import words
from warmlap.cli.files.roles.columns import Column, named
from warmlap.cli.files.spelling import is_number


class Margins(NamedTuple):
    """By the option that they are for."""

    columns: dict[str, Column]
    lines: dict[str, Line]


def find_margins(grid: Grid, columns: Sequence[Column], reading: Reading) -> Margins:
    found = Margins({}, {})
    for option, name in reading.margins.items():
        lines = [
            k for k in grid.lines if axis_of(option) and k.cell(0).casefold() == name.casefold()
        ]
        if len(lines) == 1:
            found.lines[option] = lines[0]
        elif len(own := named(name, columns)) == 1:
            found.columns[option] = own[0]
    if not (reading.margins or reading.layout == "pairs") and columns[0].is_text:
        found = _supply_and_demand(grid, columns, reading)
    return found


def names_an_amount(label: str) -> bool:
    return words.HEADS["supply"](label) or words.HEADS["demand"](label)


def _supply_and_demand(grid: Grid, columns: Sequence[Column], reading: Reading) -> Margins:
    """It takes a word on both edges, or on one and an empty corner where they meet."""
    numeric = [column for column in columns if column.is_numeric and column.name]
    if len(numeric) < 2 or len(grid.lines) < 2:
        return Margins({}, {})
    edges = numeric[-1], numeric[0], numeric[1], numeric[-2]
    for line in (grid.lines[-1], grid.lines[0]):
        is_named, cells = names_an_amount(line.cell(0)), line.cells
        for column in edges:
            is_full = all(
                is_number("".join(cells[k.at : k.at + 1])) for k in numeric[:20] if k is not column
            )
            has_a_corner = not line.cell(column.at) and column.every_cell.count("") == 1
            has_a_corner &= is_named or not words.is_a_total(line.cell(0))
            if is_full and is_named + names_an_amount(column.name) + has_a_corner > 1:
                is_a_family = sum(names_an_amount(k.name) for k in numeric) > 1
                if not is_a_family and sum(map(names_an_amount, columns[0].every_cell)) < 2:
                    reading.notes.append(
                        f"took {column} for the rows' amounts, and {line.cell(0)!r:.40} for the "
                        "columns'"
                    )
                    return Margins({"supply": column}, {"demand": line})
    return Margins({}, {})


def refuse_unnamed_margins(problem: Labelled, reading: Reading) -> None:
    """Where what is left of a matrix may still have some."""
    costs, rows, cols = problem
    if not rows or reading.cell_range or not isinstance(costs, np.ndarray):
        return
    for label in (rows[-1], rows[0]):
        if words.is_a_quantity(str(label)):
            raise ValueError(
                f"the row {label!r:.40} could hold costs, or be for a flag such as --col-capacity "
                f"{label!r:.40}; give the table's cells with --range"
            )
    supply, demand, inner = costs[:-1, -1], costs[-1, :-1], costs[:-1, :-1]
    is_balanced = inner.size > 3 and np.isfinite(inner).all() and supply.sum() == demand.sum()
    has_a_corner = np.isinf(costs[-1, -1]) or costs[-1, -1] == supply.sum()
    if cols and is_balanced and has_a_corner and np.isfinite(supply).all():
        raise ValueError(
            "its last column and row have one sum, so they could be amounts or costs; pass "
            f"--supply {cols[-1]!r:.40} --demand {rows[-1]!r:.40}, or give all cells with --range"
        )
