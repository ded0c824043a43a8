"""Whether a table lists pairs, and then which columns have their two labels and their cost."""

from collections.abc import Sequence
from itertools import combinations
from typing import NamedTuple

from warmlap.cli.files.reading import Reading
from warmlap.cli.files.roles import words
from warmlap.cli.files.roles.columns import EDGE, Column, picked, tell_lines_apart
from warmlap.cli.files.spelling import Kind

# Numbers could be ids if their pairs fill these shares of a table: with one other column, or more.
_DENSE, _FULL = 0.5, 0.7


class PairRoles(NamedTuple):
    rows: Column
    cols: Column
    cost: Column


def find_pair_roles(columns: Sequence[Column], reading: Reading) -> PairRoles | None:
    """None if it is a matrix."""
    if reading.layout == "matrix":
        return None
    costs = picked(reading.columns, columns, "--columns") if reading.columns else []
    keys = picked(reading.labels, columns, "--labels") if reading.labels else []
    is_told = reading.layout == "pairs" or (len(keys) == 2 and len(costs) == 1)
    if not is_told and (len(costs) > 1 or len(keys) == 1 or not 3 <= len(columns) <= 2 * EDGE):
        return None
    usable = [
        k for k in columns if k not in costs and not k.is_empty and not words.is_a_remark(k.name)
    ]
    if (
        len(usable) + len(costs) > 3
        and usable[0].is_an_index
        and not words.is_a_row_key(usable[0].name)
    ):
        del usable[0]
    keys = keys or _keys(usable, len(costs), is_told)
    if len(keys) != 2 or len(costs) > 1:
        if is_told:
            raise ValueError(
                "a list of pairs needs two columns of labels and one of costs; "
                "name them with --labels and --columns"
            )
        return None
    costs = costs or [
        k for k in usable if k not in keys and _could_be_costs(k) and not words.is_an_id(k.name)
    ]
    if not costs:
        if is_told:
            raise ValueError("it has no column of costs; name one with --columns")
        return None
    if not is_told and not _lists_pairs(keys, costs):
        return None
    if words.is_a_column_key(keys[0].name) and words.is_a_row_key(keys[1].name):
        keys.reverse()
    return PairRoles(keys[0], keys[1], _the_cost(costs))


def _could_be_costs(column: Column) -> bool:
    return not column.is_text and column.kinds[Kind.EMPTY] < len(column.cells)


def _is_words(column: Column) -> bool:
    return column.is_full and (column.is_text or not column.kinds[Kind.NUMBER])


def _keys(columns: Sequence[Column], known_costs: int, is_told: bool) -> list[Column]:
    could_be = [
        k for k in columns if _is_words(k) or (k.is_whole and not words.is_a_measure(k.name))
    ]
    grids = [list(pair) for pair in combinations(could_be[:6], 2) if _fill_a_table(*pair)]
    if len(grids) == 1 and any(_could_be_costs(k) for k in columns if k not in grids[0]):
        return grids[0]
    # A last column of plain numbers is the cost, if no other is left for that.
    if not known_costs and all(k in could_be for k in columns if _could_be_costs(k)):
        numeric = [k for k in could_be if k.is_whole and not words.names_a_key(k.name)]
        could_be = [k for k in could_be if k not in numeric[-1:]]
    if is_told and len(could_be) < 2:
        return list(columns[:2])
    if len(could_be) <= 2:
        return could_be
    varying = [k for k in could_be if k.distinct > 1] or could_be
    found = [list(pair) for pair in combinations(varying[:6], 2) if tell_lines_apart(*pair)]

    # Text and names say more than numbers do, and keys that repeat more than a serial number.
    def strength(pair: list[Column]) -> tuple[int, ...]:
        is_named = [_is_words(k) or words.names_a_key(k.name) for k in pair]
        return (
            sum(is_named),
            sum(k.repeats for k in pair),
            -pair[0].distinct * pair[1].distinct,
            sum(map(_is_words, pair)),
        )

    if found:
        return max(found, key=strength)
    return [k for k in varying if _is_words(k) or is_told][:2]


def _fill_a_table(a: Column, b: Column) -> bool:
    is_dense = len(a.every_cell) >= _DENSE * a.distinct * b.distinct
    return a.repeats_often and b.repeats_often and is_dense and tell_lines_apart(a, b)


def _lists_pairs(keys: Sequence[Column], costs: Sequence[Column]) -> bool:
    a, b = keys
    lines, are_words = len(a.every_cell), all(map(_is_words, keys))
    are_measures = any(words.is_a_measure(k.name) for k in costs)
    both_repeat = a.repeats and b.repeats
    # An id and a name are two labels of one row.
    are_two_sides = both_repeat or not any(words.is_an_id(k.name) for k in keys)
    if are_words and len(costs) == 1 and (b.is_text or b.name):
        return True
    are_named = all(_is_words(k) or words.names_a_key(k.name) for k in keys)
    if are_named and are_two_sides and (are_measures or (both_repeat and len(costs) == 1)):
        return True
    has_an_empty_corner = a.is_text and not (a.at or a.name or a.repeats) and bool(b.name)
    if has_an_empty_corner or (are_words and b.is_text and not both_repeat):
        return False
    is_narrow, is_grouped = len(costs) == 1, a.is_grouped or b.is_grouped
    # Among many columns of small costs, some two repeat by chance.
    is_full = lines >= _FULL * a.distinct * b.distinct and a.repeats_often and b.repeats_often
    is_listed = both_repeat and (is_full or (is_grouped and lines > 7) or is_narrow or are_words)
    is_listed |= is_narrow and (a.repeats and (lines > 3 or bool(a.name)))
    if is_listed and tell_lines_apart(a, b) and is_narrow and words.is_the_cost(costs[0].name):
        return True
    has_fractions = is_narrow and any(value % 1 for value in costs[0].values)
    is_hinted = is_narrow and (are_measures or are_words)
    if tell_lines_apart(a, b) and lines > 1 and (is_listed or has_fractions or is_hinted):
        raise ValueError(
            f"it could be a matrix, or a list of pairs of {a} and {b}; "
            "pass --layout matrix or --layout pairs"
        )
    return False


def _the_cost(costs: Sequence[Column]) -> Column:
    named = [column for column in costs if words.is_the_cost(column.name)]
    if len(costs) > 1 and len(named) != 1:
        choices = " or ".join(f"--columns {column.name or column.number}" for column in costs)
        raise ValueError(
            f"it lists pairs with {len(costs)} numbers each; choose the cost: {choices}"
        )
    return (named or costs)[0]
