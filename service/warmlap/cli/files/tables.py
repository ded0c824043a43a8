"""The third step for costs: a grid, by its roles, as a matrix or as a list of pairs."""

import re
from collections.abc import Sequence

import numpy as np

from warmlap.cli.files import choices, listing
from warmlap.cli.files.grid import Grid, Line
from warmlap.cli.files.labels import column_labels, labels_of, with_one_spelling
from warmlap.cli.files.numbers import read_numbers
from warmlap.cli.files.reading import (
    Labelled,
    Reading,
    RepeatedPair,
    axis_of,
    flag_of,
    listed_pairs,
)
from warmlap.cli.files.roles import words
from warmlap.cli.files.roles.columns import Column, columns_of
from warmlap.cli.files.roles.header import take_the_header
from warmlap.cli.files.roles.margins import find_margins, names_an_amount, refuse_unnamed_margins
from warmlap.cli.files.roles.matrix import find_matrix_roles
from warmlap.cli.files.roles.outline import find_the_table
from warmlap.cli.files.roles.pairs import PairRoles, find_pair_roles
from warmlap.cli.files.roles.totals import sums_up_a_list, without_totals
from warmlap.cli.files.spelling import UNITS


def read(grid: Grid, reading: Reading) -> Labelled:
    if choices.has_choices(grid, reading):
        return choices.read(grid, reading)
    find_the_table(grid, reading)
    last = grid.lines[-1]
    # A total would hide what the columns are: its label is text, and it leaves others empty.
    is_set_aside = len(grid.lines) > 3 and reading.totals is not False and _looks_like_a_total(last)
    grid.lines = grid.lines[: len(grid.lines) - is_set_aside]
    header, columns = take_the_header(grid, reading)
    margins = find_margins(grid, columns, reading)
    taken = {column.at for column in margins.columns.values()}
    if margins.lines:
        grid.lines = [line for line in grid.lines if line not in margins.lines.values()]
        if not grid.lines:
            raise ValueError("it has amounts, but no costs")
        columns = columns_of(grid, header)
    columns = [column for column in columns if column.at not in taken]
    if not margins.lines and (pairs := find_pair_roles(columns, reading)) is not None:
        note_unused(columns, pairs, reading)
        problem = _read_pairs(grid, pairs, last if is_set_aside else None, reading)
        for option, column in margins.columns.items():
            owners = column_labels(grid, [pairs[axis_of(option)].at])
            reading.listings[option] = listing.of_a_column(grid, column.at, owners, reading)
        return problem
    if is_set_aside and last.width > len(columns) + len(taken):
        columns = [k for k in columns_of(grid, header, last.width) if k.at not in taken]
    labels, costs = find_matrix_roles(columns, header is not None, reading)
    note_unused(columns, labels + costs, reading)
    grid.lines += [last] * is_set_aside
    problem, costs = _read_matrix(grid, header, [k.at for k in labels], costs, reading)
    refuse_unnamed_margins(problem, reading)
    for option, column in margins.columns.items():
        if axis_of(option):
            raise ValueError(
                f"{column} has a value for each row, but {flag_of(option)} is for the columns"
            )
        reading.listings[option] = listing.of_a_column(grid, column.at, None, reading)
    for option, line in margins.lines.items():
        reading.listings[option] = listing.of_a_line(grid, line, [k.at for k in costs], reading)
    return problem


def note_unused(columns: Sequence[Column], used: Sequence[Column], reading: Reading) -> None:
    taken = set(used)
    if unused := [k for k in columns if k not in taken and (k.name or not k.is_empty)]:
        more = f" and {len(unused) - 8} more" * (len(unused) > 8)
        reading.notes.append(f"left out {', '.join(map(str, unused[:8]))}{more}")


def _looks_like_a_total(line: Line) -> bool:
    is_named = any(words.is_a_total(line.cell(k)) for k in (0, 1))
    return not (line.cell(0) or line.cell(1)) or (is_named and not names_an_amount(line.cell(0)))


def _read_pairs(grid: Grid, roles: PairRoles, total: Line | None, reading: Reading) -> Labelled:
    grid.lines += [total] if total else []
    costs = read_numbers(grid, [roles.cost.at], reading)[:, 0]
    last = grid.lines[-1]
    # In any language, a total leaves a label out.
    may_be_one = reading.totals is not False and (
        total or not all(last.cell(k.at) for k in roles[:2])
    )
    if may_be_one and (reading.totals or sums_up_a_list(costs)):
        reading.notes.append(f"left out line {grid.lines.pop().number} as a total")
        costs = costs[:-1]
    rows, cols = (column_labels(grid, [column.at]) for column in roles[:2])
    notes: list[str] = []
    joined = with_one_spelling(rows, notes), with_one_spelling(cols, notes)
    # Two that are both paired with one label are no slip.
    if notes and not reading.labels and len(set(zip(*joined, strict=True))) == len(rows):
        rows, cols = joined
        reading.notes += [f"{note}; with --labels, they stay two" for note in notes]
    reading.shape = f"a list of {len(costs):,} pairs, with {roles.cost} as the cost"
    try:
        return listed_pairs(rows, cols, costs)
    except RepeatedPair as repeat:
        lines = grid.lines[repeat.first].number, grid.lines[repeat.second].number
        raise ValueError(
            f"lines {lines[0]} and {lines[1]} are for the same pair of {roles.rows} and "
            f"{roles.cols}; "
            "if other columns hold the labels, name them with --labels"
        ) from None


def _read_matrix(
    grid: Grid, header: Line | None, labels: list[int], costs: list[Column], reading: Reading
) -> tuple[Labelled, list[Column]]:
    """And the columns that are left of `costs`."""
    _check_units(costs, reading)
    values = read_numbers(grid, [column.at for column in costs], reading)
    row_names = grid.column(labels[0]) if labels else None
    col_names = [column.name for column in costs] if header else None
    rows, cols = without_totals(values, row_names, col_names, reading)
    if (len(rows), len(cols)) != values.shape:
        values, grid.lines = values[np.ix_(rows, cols)], [grid.lines[k] for k in rows]
    if header and (unnamed := [costs[k] for k in cols if not costs[k].name]):
        raise ValueError(
            f"{grid.place(header, unnamed[0].at)}: the label is missing; --columns can leave it out"
        )
    problem = Labelled(
        values,
        column_labels(grid, labels) if labels else None,
        labels_of([col_names[k] for k in cols]) if col_names else None,
    )
    return problem, [costs[k] for k in cols]


def _check_units(costs: Sequence[Column], reading: Reading) -> None:
    """As a row of units gives them, or the headings in brackets."""
    found: dict[str, Column] = {}
    for column in costs:
        bracketed = re.findall(r"[(\[]([^()\[\]]*)[)\]]$", column.name.lower())
        for unit in reading.units[column.at : column.at + 1] or bracketed:
            if unit in UNITS:
                found.setdefault(UNITS[unit], column)
    if len(found) > 1:
        (a, first), (b, second), *_ = found.items()
        raise ValueError(f"its units are mixed: {first} is in {a}, and {second} in {b}")
