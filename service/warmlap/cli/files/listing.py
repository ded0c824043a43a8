"""A file with one value on each line, such as a node or a capacity, with or without a label."""

import re
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from warmlap.cli.files.grid import Grid
from warmlap.cli.files.labels import column_labels
from warmlap.cli.files.numbers import read_numbers
from warmlap.cli.files.reading import Labelled, Labels, Reading, spelled
from warmlap.cli.files.roles.outline import find_the_table
from warmlap.cli.files.spelling import is_number, is_text, is_whole
from warmlap.solver.arrays import Indices, Matrix
from warmlap.solver.capacities import MOST_CAPACITY

LOAD_NAMES = {
    kind: re.compile(rf"(.*[ _])?({names})([ _].*)?", re.IGNORECASE)
    for kind, names in {
        "capacity": "capacity|capacities|room|seats|slots|max|maximum|most",
        "minimum": "min|minimum|least",
        "supply": "supply|supplies|stock|available|capacity",
        "demand": "demand|demands|required|requirement|need",
    }.items()
}
_WHOLE = re.compile(r"\+?(\d{1,19})(\.0{0,2})?", re.ASCII)


class Listing(NamedTuple):
    cells: list[str]
    labels: Labels | None
    place: Callable[[int], str]
    numbers: Callable[[], Matrix]


def read(
    content: Grid | Labelled,
    names: re.Pattern[str],
    is_value: Callable[[str], bool],
    reading: Reading,
) -> Listing:
    """The values are in the column whose header is one of `names`, or else in the last."""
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
    named = [k for k, name in enumerate(first) if names.fullmatch(name) and not is_value(name)]
    if len(first) > 2 and len(named) != 1:
        raise ValueError(f"it has {len(first)} columns; give a value on each line, after its label")
    at = named[-1] if named else len(first) - 1
    if named:
        del grid.lines[0]
    elif is_text(first[at]) and not first[at][0].isdigit() and not is_value(first[at]):
        reading.notes.append(
            f"took {first[at]!r:.40} on line {grid.lines.pop(0).number} for a name"
        )
    labels = column_labels(grid, [int(at == 0)]) if len(first) > 1 else None
    return Listing(
        grid.column(at),
        labels,
        lambda k: grid.place(grid.lines[k], at),
        lambda: read_numbers(grid, [at], reading)[:, 0],
    )


def read_loads(
    content: Grid | Labelled, kind: str, owners: Labels | None, count: int, reading: Reading
) -> NDArray[Any]:
    """`kind` is capacity, minimum, supply or demand."""
    is_an_amount = kind in ("supply", "demand")
    listing = read(content, LOAD_NAMES[kind], is_number if is_an_amount else is_whole, reading)
    values: NDArray[Any]
    if not is_an_amount:
        values = np.array(
            [load_of(cell, kind, listing.place(k)) for k, cell in enumerate(listing.cells)],
            np.int64,
        )
    elif not (is_good := np.isfinite(values := listing.numbers()) & (values >= 0)).all():
        first = int(is_good.argmin())
        raise ValueError(
            f"{listing.place(first)}: {listing.cells[first]!r:.40} is no amount from 0 up"
        )
    return values[order_of(listing, owners, count, "amount" if is_an_amount else kind)]


def order_of(listing: Listing, owners: Labels | None, count: int, noun: str) -> Indices:
    """The line of each of `count` rows or columns. Where both have labels, it goes by those."""
    cells, labels, place, _ = listing
    plural = noun.replace("ty", "tie") + ("es" if noun.endswith("s") else "s")
    if labels is None:
        if len(cells) != count:
            raise ValueError(f"it has {len(cells)} {plural}, but the costs need {count}")
        return np.arange(count)
    wanted = {str(owner): k for k, owner in enumerate(owners or range(count))}
    if len(wanted) < count:
        raise ValueError(f"the costs repeat a label, so give the {plural} in order, with none")
    order = np.zeros(count, np.int64)
    for k, label in enumerate(map(str, labels)):
        if label not in wanted and label in map(str, labels[:k]):
            raise ValueError(
                f"{place(k)}: the label {label!r:.40} is also at {place(labels.index(labels[k]))}"
            )
        if label not in wanted:
            raise ValueError(f"{place(k)}: the costs have no label {label!r:.40}")
        order[wanted.pop(label)] = k
    if wanted:
        raise ValueError(f"it has no {noun} for {next(iter(wanted))!r:.40}")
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
