"""The names of rows and columns, as they are shown again."""

import unicodedata
from collections.abc import Iterable, Sequence

from warmlap.cli.files.grid import Grid
from warmlap.cli.files.reading import Labels, Reading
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


def note_look_alikes(labels: Iterable[str | int], reading: Reading) -> None:
    """In a list of pairs, a slip of the pen makes one worker into two."""
    first_by_look: dict[str, str] = {}
    for label in map(str, dict.fromkeys(labels)):
        look = " ".join(unicodedata.normalize("NFKC", label).casefold().rstrip(".").split())
        if (first := first_by_look.setdefault(look, label)) != label:
            reading.notes.append(f"{first!r} and {label!r} look alike, but count as two labels")


def span_of(count: int, noun: str, labels: Labels | None) -> str:
    ends = (
        " to ".join(f"{label!r:.30}" for label in dict.fromkeys([*labels[:1], *labels[-1:]]))
        if labels
        else ""
    )
    return f"{count:,} {noun}{'s' * (count != 1)}" + f" ({ends})" * bool(ends)
