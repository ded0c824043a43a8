"""A value for each row or column, such as a node or a capacity, with or without a label."""

import re
from collections.abc import Callable
from copy import copy
from typing import Any

import numpy as np
from numpy.typing import NDArray

from warmlap.cli.files.grid import JOIN, Grid, Line
from warmlap.cli.files.labels import column_labels, look_of
from warmlap.cli.files.numbers import read_numbers
from warmlap.cli.files.reading import Labelled, Labels, Listing, Reading, spelled
from warmlap.cli.files.roles.columns import EDGE, columns_of, picked
from warmlap.cli.files.roles.outline import find_the_table
from warmlap.cli.files.spelling import is_text
from warmlap.solver.arrays import Indices
from warmlap.solver.capacities import MOST_CAPACITY

_WHOLE = re.compile(r"\+?(\d{1,19})(\.0{0,2})?", re.ASCII)


def read(
    content: Grid | Labelled,
    is_named: Callable[[str], object],
    is_value: Callable[[str], bool],
    reading: Reading,
    owners: Labels | None = None,
) -> Listing:
    """The values are in the column that is chosen, or else is named like them, or else is last."""
    if not isinstance(content, Grid):
        values = content.costs
        if not isinstance(values, np.ndarray) or min(values.shape) > 1:
            raise ValueError("it is a matrix, not a list")
        labels = content.row_labels if values.shape[1] == 1 else content.col_labels
        return Listing(
            spelled(values.reshape(-1)), labels, lambda k: f"entry {k + 1}", values.ravel
        )
    grid = content
    find_the_table(grid, reading)
    first = grid.lines[0].cells + [""] * (grid.width - grid.lines[0].width)
    named = [k for k, name in enumerate(first) if is_named(name) and not is_value(name)]
    if reading.columns:
        named = [picked(reading.columns, columns_of(grid, grid.lines[0]), "the flag")[0].at]
    if len(first) > 2 and len(named) != 1:
        raise ValueError(
            f"it has the {len(first)} columns {', '.join(first)!r:.80}; "
            "give a value on each line, after its label, or name the column, as in FILE:NAME"
        )
    at = named[-1] if named else len(first) - 1
    if named:
        del grid.lines[0]
    elif is_text(first[at]) and not first[at][0].isdigit() and not is_value(first[at]):
        reading.notes.append(
            f"took {first[at]!r:.40} on line {grid.lines.pop(0).number} for a name"
        )
    if not grid.lines:
        raise ValueError("it has a header, but no values")
    known = set(map(str, owners or ()))
    others = [k for k in range(min(len(first), EDGE)) if k != at]
    best = max(others, key=lambda k: len(known.intersection(grid.column(k))), default=None)
    return of_a_column(grid, at, None if best is None else column_labels(grid, [best]), reading)


def of_a_column(grid: Grid, at: int, labels: Labels | None, reading: Reading) -> Listing:
    return Listing(
        grid.column(at),
        labels,
        lambda k: grid.place(grid.lines[k], at),
        lambda: read_numbers(grid, [at], reading)[:, 0],
    )


def of_a_line(grid: Grid, line: Line, columns: list[int], reading: Reading) -> Listing:
    alone = copy(grid)
    alone.lines, cells = [line], line.between(0, max(columns) + 1).split(JOIN)
    return Listing(
        [cells[at].strip() for at in columns],
        None,
        lambda k: grid.place(line, columns[k]),
        lambda: read_numbers(alone, columns, reading)[0],
    )


def loads_in(listing: Listing, kind: str) -> NDArray[Any]:
    """`kind` is capacity, minimum, supply or demand."""
    if kind not in ("supply", "demand"):
        loads = [load_of(cell, kind, listing.place(k)) for k, cell in enumerate(listing.cells)]
        return np.array(loads, np.int64)
    if not (is_good := np.isfinite(values := listing.numbers()) & (values >= 0)).all():
        first = int(is_good.argmin())
        raise ValueError(
            f"{listing.place(first)}: {listing.cells[first]!r:.40} is no amount from 0 up"
        )
    return values


def order_of(
    listing: Listing,
    owners: Labels | None,
    count: int,
    noun: str,
    may_be_spare: Callable[[int], bool] = lambda _: False,
) -> Indices:
    """The line of each of `count` rows or columns. Where both have labels, it goes by those."""
    cells, labels, place, _ = listing
    plural = re.sub("y$", "ie", noun) + ("es" if noun.endswith("s") else "s")
    if labels is None:
        if len(cells) != count:
            raise ValueError(f"it has {len(cells)} {plural}, but the costs need {count}")
        return np.arange(count)
    wanted = {str(owner): k for k, owner in enumerate(owners or range(count))}
    if len(wanted) < count:
        raise ValueError(f"the costs repeat a label, so give the {plural} in order, with none")
    alike, order = {look_of(label): k for label, k in wanted.items()}, np.full(count, -1)
    for k, label in enumerate(map(str, labels)):
        if (owner := wanted.get(label, alike.get(look_of(label)))) is None:
            if not may_be_spare(k):
                raise ValueError(f"{place(k)}: the costs have no label {label!r:.40}")
        elif order[owner] < 0:
            order[owner] = k
        elif cells[order[owner]] != cells[k]:
            raise ValueError(
                f"{place(k)}: the label {label!r:.40} is also at {place(order[owner])}"
            )
    if order.min(initial=0) < 0:
        raise ValueError(f"it has no {noun} for {list(wanted)[order.argmin()]!r:.40}")
    return order


def load_of(text: str, kind: str, place: str) -> float:
    """A capacity of 1.000 is refused, as it may mean a thousand."""
    if kind in ("supply", "demand"):
        try:
            return float(text)
        except ValueError:
            raise ValueError(
                f"{place} is {text!r:.40}; give a number such as 2.5, or a file"
            ) from None
    if not (whole := _WHOLE.fullmatch(text)) or int(whole[1]) > MOST_CAPACITY:
        raise ValueError(f"{place}: {text!r:.40} is no whole number from 0 to 2**62")
    return int(whole[1])
