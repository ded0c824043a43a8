"""Which columns of a matrix are labels, costs, or neither."""

from collections.abc import Sequence
from typing import NamedTuple

from warmlap.cli.files.reading import Reading
from warmlap.cli.files.roles import words
from warmlap.cli.files.roles.columns import (
    EDGE,
    Column,
    counts_up,
    is_sorted,
    picked,
    stands_apart,
    tell_lines_apart,
)
from warmlap.cli.files.roles.header import looks_like_an_index
from warmlap.cli.files.spelling import Kind


class MatrixRoles(NamedTuple):
    labels: list[Column]
    costs: list[Column]


def find_matrix_roles(columns: Sequence[Column], has_header: bool, reading: Reading) -> MatrixRoles:
    labels = picked(reading.labels, columns, "--labels") if reading.labels else []
    if reading.columns:
        costs = picked(reading.columns, columns, "--columns")
        others = [k for k in columns if k not in costs]
        return MatrixRoles(
            labels or best_label([k for k in others if k.is_text or not k.at]), costs
        )
    rest = [column for column in columns if column not in labels]
    if has_header:
        rest = _before_a_side_block(rest)
    start, stop = _count_leading_labels(rest, has_header, bool(labels), reading), len(rest)
    while stop > start and _is_no_cost(rest[stop - 1], has_header):
        stop -= 1
    if start == stop:
        raise ValueError(
            "it has labels, but no costs; pass --layout choices if they are ranked choices, "
            "or --delimiter if it has more columns"
        )
    costs = rest[start:stop]
    for column in costs[:EDGE] + costs[-EDGE:]:
        _refuse_if_in_doubt(column, costs)
    trailing = [k for k in rest[stop:] if k.is_full and not words.is_a_remark(k.name)]
    return MatrixRoles(labels or best_label(rest[:start] or trailing), costs)


def best_label(columns: Sequence[Column]) -> list[Column]:
    """Names before numbers, with a second column where it takes that to tell the rows apart."""
    columns = [column for column in columns[: 4 * EDGE] if not column.is_empty]
    ranked = sorted(
        columns, key=lambda k: (not k.is_full, k.distinct == 1, not k.is_text, -k.distinct)
    )
    if ranked and ranked[0].repeats:
        for other in ranked[1:]:
            if other.is_full and tell_lines_apart(ranked[0], other):
                return sorted([ranked[0], other], key=lambda k: k.at)
    return ranked[:1]


def _is_no_cost(column: Column, has_header: bool) -> bool:
    if not column.kinds[Kind.NUMBER]:
        return column.is_text or (column.is_empty and words.is_a_remark(column.name))
    is_a_remark = words.is_a_remark(column.name) and len(column.values) < len(column.cells)
    return has_header and (is_a_remark or _is_named_as_an_id(column))


def _is_named_as_an_id(column: Column) -> bool:
    return words.is_an_id(column.name) and column.is_full and not column.repeats


def _before_a_side_block(columns: list[Column]) -> list[Column]:
    """A column with nothing in it, not even a name, parts the table from what stands beside it."""
    gaps = [k for k, column in enumerate(columns) if k > 1 and not column.name and column.is_empty]
    if not gaps:
        return columns
    table, beside = columns[: gaps[0]], [k for k in columns[gaps[0] :] if k.name or not k.is_empty]
    if any(column.is_numeric for column in table) and any(k.name and k.is_numeric for k in beside):
        numbers = [
            ",".join(str(k.number) for k in each if k.is_numeric)
            for each in (table, table + beside)
        ]
        raise ValueError(
            f"beyond an empty column, {beside[0]} could be more costs, or something else; "
            f"pass --columns {numbers[0]:.60} or --columns {numbers[1]:.60}"
        )
    return table if any(column.is_numeric for column in table) else table + beside


def _count_leading_labels(
    columns: Sequence[Column], has_header: bool, are_known: bool, reading: Reading
) -> int:
    if reading.row_labels is False or not columns:
        return 0
    count = int(reading.row_labels or (not are_known and _is_a_label(columns, has_header)))
    for at, column in enumerate(columns[:EDGE]):
        is_followed = any(not k.is_text and not k.is_empty for k in columns[at + 1 : at + EDGE])
        is_words = column.is_text and not column.kinds[Kind.NUMBER]
        # One column of ids may come before the names.
        follows_ids = at == 1 and not count and columns[0].is_whole and not columns[0].repeats
        is_named = _is_named_as_an_id(column) or (
            words.is_a_row_key(column.name) and column.is_whole
        )
        if is_followed and ((at == count and (is_words or is_named)) or (follows_ids and is_words)):
            count = at + 1
    return count


def _is_a_label(columns: Sequence[Column], has_header: bool) -> bool:
    first, *others = columns
    if first.is_text or not others:
        return first.is_text
    if (others[0].is_text and first.is_whole) or words.is_a_total(first.name):
        return False
    if has_header and (not first.name or first.name == "#" or words.names_a_key(first.name)):
        return True
    if first.units - {""} and first.is_full and all(k.units == {""} for k in others[:EDGE]):
        return min(first.units)[:1] == "0"
    costs = [k for k in others if EDGE <= k.at < len(others) - EDGE or not k.is_text]
    lines = len(first.every_cell)
    is_square_without = len(costs) == lines
    if has_header:
        stems = [words.stem_of(k.name) for k in columns[:3] if not k.is_text]
        if len(set(stems)) == 1 or not first.is_full or not costs:
            return False
        is_odd_one_out = len(stems) == 3 and stems[1] == stems[2]
        is_like_ids = first.is_whole and (not first.repeats or is_sorted(first.values))
        is_in_doubt = is_odd_one_out or (
            is_square_without and (is_like_ids or is_sorted(first.values))
        )
        is_chance = lines < 3 and others[-1].is_text and _are_of_one_size(first, costs[0])
        is_in_doubt |= first.is_whole and stands_apart(first.values, costs) and not is_chance
        is_in_doubt |= lines > 2 and counts_up(first.cells)
        is_in_doubt |= is_like_ids and lines > 3 and is_sorted(first.values)
        is_in_doubt |= (
            is_like_ids
            and lines > 1
            and all(any(k % 1 for k in each.values) for each in costs[:EDGE])
        )
    else:
        is_a_distance = lines == len(columns) and all(k.cells[k.at] == "0" for k in columns[:3])
        is_in_doubt = looks_like_an_index(first.every_cell, costs, is_square_without, is_a_distance)
        is_in_doubt |= (
            is_square_without and lines > 1 and first.is_whole and stands_apart(first.values, costs)
        )
    if is_in_doubt:
        raise ValueError(
            f"{first} could hold costs or row labels; pass --no-row-labels or --row-labels"
        )
    return False


def _are_of_one_size(a: Column, b: Column) -> bool:
    return max(a.values + b.values, default=0) < 10 * min(a.values + b.values, default=0)


def _refuse_if_in_doubt(column: Column, costs: Sequence[Column]) -> None:
    is_serial = column is costs[0] and column.at > 0 and len(column.cells) > 2
    is_serial = is_serial and counts_up(column.cells) and stands_apart(column.values, costs[1:])
    if column.is_text and not column.kinds[Kind.NUMBER] and len(column.cells) > 1:
        fault = "is text between the costs"
    elif words.is_a_quantity(column.name):
        fault = f"could hold costs, or be for a flag such as --row-capacity {column}"
    elif words.is_an_id(column.name) or words.is_a_remark(column.name) or is_serial:
        fault = "could be a column of costs, or say something of each row"
    else:
        return
    others = ",".join(str(k.number) for k in costs if k is not column)
    raise ValueError(f"{column} {fault}; name the costs, as in --columns {others:.60}")
