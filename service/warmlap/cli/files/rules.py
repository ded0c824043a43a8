"""Files of rules: a priority, a limit or a class for each row or column, and forbidden pairs."""

import re

import numpy as np

from warmlap.cli.files import listing
from warmlap.cli.files.grid import Grid
from warmlap.cli.files.labels import column_labels, labels_of
from warmlap.cli.files.reading import Labelled, Labels, Reading
from warmlap.cli.files.roles.outline import find_the_table
from warmlap.cli.files.spelling import is_number
from warmlap.solver.arrays import Matrix
from warmlap.solver.rules import Pairs

_NAMES = {
    noun: re.compile(f"(.*[ _])?({names})", re.IGNORECASE)
    for noun, names in {
        "priority": "priority|bonus",
        "limit": "limit|deadline",
        "class": "class|type|kind|group|zone",
    }.items()
}


def read_amounts(
    content: Grid | Labelled, noun: str, owners: Labels | None, count: int, reading: Reading
) -> Matrix:
    listed = listing.read(content, _NAMES[noun], is_number, reading)
    amounts = listed.numbers()
    if not (is_finite := np.isfinite(amounts)).all():
        raise ValueError(f"{listed.place(int(is_finite.argmin()))}: the {noun} is missing")
    return amounts[listing.order_of(listed, owners, count, noun)]


def read_classes(
    content: Grid | Labelled, owners: Labels | None, count: int, reading: Reading
) -> list[str]:
    """A class may be any text, so only a telling name or one line too many shows a header."""
    if has_a_header := isinstance(content, Grid):
        find_the_table(content, reading)
        has_a_header = len(content.lines) > count
    listed = listing.read(content, _NAMES["class"], lambda _: not has_a_header, reading)
    if "" in listed.cells:
        raise ValueError(f"{listed.place(listed.cells.index(''))}: the class is missing")
    classes = list(map(str, labels_of(listed.cells)))
    return [classes[k] for k in listing.order_of(listed, owners, count, "class")]


def read_forbidden(content: Grid | Labelled, problem: Labelled, reading: Reading) -> Pairs:
    if isinstance(content, Grid):
        find_the_table(content, reading)
    if not isinstance(content, Grid) or content.width != 2:
        raise ValueError("give a row's label and a column's on each line")
    sides = zip((problem.row_labels, problem.col_labels), problem.costs.shape, strict=True)
    known = [
        {str(label): k for k, label in enumerate(labels or range(count))} for labels, count in sides
    ]
    if tuple(map(len, known)) != problem.costs.shape:
        raise ValueError("the costs repeat a label, so a pair cannot be named")
    pairs = set()
    given = zip(*(map(str, column_labels(content, [side])) for side in (0, 1)), strict=True)
    for line, labels in zip(content.lines, given, strict=True):
        unknown = [side for side in (0, 1) if labels[side] not in known[side]]
        if len(unknown) == 2 and line is content.lines[0] and len(content.lines) > 1:
            reading.notes.append(f"took line {line.number} of the forbidden pairs for a header")
        elif unknown:
            side, noun = unknown[0], ("row", "column")[unknown[0]]
            raise ValueError(
                f"{content.place(line, side)}: the costs have no {noun} {labels[side]!r:.40}"
            )
        else:
            pairs.add((known[0][labels[0]], known[1][labels[1]]))
    return Pairs([row for row, _ in pairs], [col for _, col in pairs], np.inf)
