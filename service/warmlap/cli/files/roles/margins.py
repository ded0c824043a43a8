"""What a table says of each row down one edge, and of each column along another."""

from itertools import product
from typing import NamedTuple

import numpy as np

from warmlap.cli.files.grid import Grid, Line
from warmlap.cli.files.reading import Labelled, Reading, axis_of
from warmlap.cli.files.roles import words
from warmlap.cli.files.roles.columns import EDGE, Column, named
from warmlap.cli.files.spelling import is_number


class Margins(NamedTuple):
    """By the option that they are for."""

    columns: dict[str, Column]
    lines: dict[str, Line]


def find_margins(grid: Grid, columns: list[Column], reading: Reading) -> Margins:
    found = Margins({}, {})
    for option, name in reading.margins.items():
        lines = [
            k for k in grid.lines if axis_of(option) and k.cell(0).casefold() == name.casefold()
        ]
        if len(lines) == 1:
            found.lines[option] = lines[0]
        elif len(own := named(name, columns)) == 1:
            found.columns[option] = own[0]
    if not (reading.margins or reading.layout == "pairs"):
        found = _supply_and_demand(grid, columns, reading)
    return found


def names_an_amount(label: str) -> bool:
    return words.HEADS["supply"](label) or words.HEADS["demand"](label)


def _supply_and_demand(grid: Grid, columns: list[Column], reading: Reading) -> Margins:
    """It takes a word on both edges, or on one and an empty corner where they meet."""
    numeric = [column for column in columns if column.is_numeric and column.name]
    headed = [column for column in numeric if names_an_amount(column.name)]
    labels = next((k.cells for k in columns[:EDGE] + columns[-1:] if k.is_text), ())
    # Where several have such a word, as in "Demand 1" and "Demand 2", it says nothing.
    if len(numeric) < 2 or len(headed) > 1 or sum(map(names_an_amount, labels)) > 1:
        return Margins({}, {})
    for at, column in product((-1, 0), headed or (numeric[-1], numeric[0])):
        line, label = grid.lines[at], labels[at] if labels else ""
        is_full = all(is_number(line.cell(k.at)) for k in numeric[:EDGE] if k is not column)
        has_a_corner = not line.cell(column.at) and column.every_cell.count("") == 1
        has_a_corner &= names_an_amount(label) or not words.is_a_total(label)
        if is_full and names_an_amount(label) + len(headed) + has_a_corner > 1:
            reading.notes.append(
                f"took {column} for the rows' amounts, and line {line.number} for the columns'"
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
