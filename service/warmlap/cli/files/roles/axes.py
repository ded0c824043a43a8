"""Which columns of a list of points are their coordinates, and in what order."""

import re
from collections.abc import Callable, Sequence
from typing import Literal, NamedTuple

from warmlap.cli.files.reading import Reading
from warmlap.cli.files.roles import words
from warmlap.cli.files.roles.columns import EDGE, Column, picked, stands_apart
from warmlap.cli.files.roles.matrix import best_label
from warmlap.solver.box_formats import AXES, BoxFormat


class AxisRoles(NamedTuple):
    labels: list[Column]
    axes: list[Column]
    # How their order is known: latitude first, x first, as told, or not at all.
    order: Literal["globe", "plane", "told", "open"]


def find_axis_roles(columns: Sequence[Column], are_boxes: bool, reading: Reading) -> AxisRoles:
    labels = picked(reading.labels, columns, "--labels") if reading.labels else []
    labels = labels or list(columns[:1] if reading.row_labels else [])
    numeric = [k for k in columns if k.is_numeric and k not in labels]
    order: Literal["globe", "plane", "told", "open"]
    if reading.columns:
        axes, order = picked(reading.columns, columns, "--columns"), "told"
        if globe := len(axes) == 2 and _named(axes, [words.is_a_latitude, words.is_a_longitude]):
            axes, order = globe, "globe"
    elif are_boxes:
        axes, order = _of_boxes(numeric, reading), "told"
    elif axes := _named(numeric, [words.is_a_latitude, words.is_a_longitude]):
        order = "globe"
    elif axes := _named(numeric, words.PLANE) or _named(numeric, words.PLANE[:2]):
        order = "plane"
    else:
        axes, order = _unnamed(numeric, reading), "open"
    if not axes:
        raise ValueError("it has no columns of numbers; give each coordinate a column of its own")
    taken = set(axes)
    others = [k for k in columns if k not in taken and k.is_full]
    likely = best_label([k for k in others if k.is_text or not k.at or words.is_an_id(k.name)])
    if len(likely) == 1 and likely[0].repeats_often:
        # Such as the state of each tract. Any number that tells them apart says more.
        likely = best_label([*likely, *(k for k in others if k.is_whole and not k.repeats)])
        likely = [k for k in likely if k.distinct > 1]
    return AxisRoles(labels or likely, axes, order)


def _named(columns: Sequence[Column], hints: Sequence[Callable[[str], object]]) -> list[Column]:
    found = [[column for column in columns[: 4 * EDGE] if hint(column.name)] for hint in hints]
    if not all(found) or len({each[0] for each in found}) < len(found):
        return []
    if any(len(each) > 1 for each in found):
        first, second = (",".join(each[k].name for each in found) for k in (0, -1))
        raise ValueError(
            f"it has several places on each line; pass --columns {first} or --columns {second}"
        )
    return [each[0] for each in found]


def _of_boxes(numeric: Sequence[Column], reading: Reading) -> list[Column]:
    def named(format: BoxFormat) -> list[Column]:
        patterns = (rf"(.*[\W_])?({axis.replace('_?', '[ _]?')})" for axis in AXES[format])
        return _named(numeric, [re.compile(pattern, re.I).fullmatch for pattern in patterns])

    if axes := named(reading.box_format):
        return axes
    if others := list(filter(named, AXES)):
        raise ValueError(f"by its columns' names, it needs --box-format {' or '.join(others)}")
    return _unnamed(numeric, reading)


def _unnamed(numeric: Sequence[Column], reading: Reading) -> list[Column]:
    has_names = any(column.name for column in numeric)
    axes = [
        column
        for column in numeric
        if reading.row_labels is False
        or not (has_names and (not column.name or _is_no_axis(column, numeric)))
    ]
    is_a_family = has_names and len({words.stem_of(column.name) for column in axes}) == 1
    if len(axes) < 3 or len(axes) > EDGE or is_a_family or reading.row_labels is False:
        return axes
    fractional = [column for column in axes if any(value % 1 for value in column.values)]
    whole = [k for k in axes if k.is_whole and len(k.cells) > 1]
    odd = (
        whole
        if len(fractional) > 1
        else [k for k in axes[:1] if k.is_an_index and len(k.cells) > 2]
    )
    if odd:
        rest = ",".join(str(k.number) for k in axes if k not in odd)
        raise ValueError(
            f"{odd[0]} could be a coordinate, or an id or an amount; pass --columns {rest} or "
            f"--columns {','.join(str(k.number) for k in axes)}"
        )
    return axes


def _is_no_axis(column: Column, numeric: Sequence[Column]) -> bool:
    """Its name is not enough, since genes are called IDS and SRC too."""
    if not (words.names_a_key(column.name) or words.is_a_quantity(column.name)):
        return False
    others = [k for k in numeric if k is not column]
    have_fractions = all(any(value % 1 for value in k.values) for k in others[-EDGE:][:2])
    is_unlike = have_fractions or column.is_an_index or stands_apart(column.values, others)
    if not (column.at or column.repeats) or (column.is_whole and is_unlike):
        return True
    if len(numeric) > EDGE:
        return False
    without, every = (",".join(str(k.number) for k in each) for each in (others, numeric))
    raise ValueError(
        f"{column} could be a coordinate, or an id or an amount; "
        f"pass --columns {without} or --columns {every}"
    )
