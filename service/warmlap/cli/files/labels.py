"""The names of rows and columns, as they are shown again."""

import unicodedata
from collections.abc import Sequence

from warmlap.cli.files.grid import Grid
from warmlap.cli.files.reading import Labels
from warmlap.cli.files.spelling import is_whole


def labels_of(cells: Sequence[str]) -> Labels:
    cells = [unicodedata.normalize("NFC", cell).replace("\xa0", " ") for cell in cells]
    if all(is_whole(cell) and len(cell) < 16 and str(int(cell)) == cell for cell in set(cells)):
        return [int(cell) for cell in cells]
    return cells


def column_labels(grid: Grid, columns: Sequence[int]) -> Labels:
    cells = [
        " ".join(filter(None, parts)) for parts in zip(*map(grid.column, columns), strict=True)
    ]
    if not all(cells):
        place = grid.place(grid.lines[cells.index("")], columns[0])
        raise ValueError(f"{place}: the label is missing; --range can leave the line out")
    return labels_of(cells)


def look_of(label: str | int) -> str:
    """Without its case, spacing and width."""
    return "".join(unicodedata.normalize("NFKC", str(label)).casefold().rstrip(".").split())


def with_one_spelling(labels: Labels, notes: list[str]) -> Labels:
    """In a list, a slip of the pen would make one worker into two."""
    first_by_look: dict[str, str | int] = {}
    firsts = {k: first_by_look.setdefault(look_of(k), k) for k in dict.fromkeys(labels)}
    notes += [f"took {k!r:.40} for {first!r:.40}" for k, first in firsts.items() if k != first]
    return [firsts[label] for label in labels]


def span_of(count: int, noun: str, labels: Labels | None) -> str:
    ends = (
        " to ".join(f"{label!r:.30}" for label in dict.fromkeys([*labels[:1], *labels[-1:]]))
        if labels
        else ""
    )
    return f"{count:,} {noun}{'s' * (count != 1)}" + f" ({ends})" * bool(ends)
