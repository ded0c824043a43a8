"""What a column's cells show of it."""

import re
from collections import Counter
from collections.abc import Sequence
from functools import cached_property
from itertools import groupby, pairwise

from warmlap.cli.files.grid import Grid, Line, column_of
from warmlap.cli.files.spelling import Kind, amount_of, is_whole, kind_of, roughly

# A large table is judged by about this many cells, from its first and last lines. Only this many
# columns at either edge are looked into, since no labels or remarks lie in the middle of thousands.
_SAMPLED_CELLS, EDGE = 20_000, 12
_FEWEST_SAMPLED_LINES = 12


class Column:
    def __init__(self, at: int, name: str, cells: Sequence[str], grid: Grid) -> None:
        self.at, self.name, self.cells, self._grid = at, name, cells, grid

    def __str__(self) -> str:
        return f"{self.name!r:.40}" if self.name else f"column {self.number}"

    @property
    def number(self) -> int:
        return self._grid.margin + self.at + 1

    @cached_property
    def kinds(self) -> Counter[Kind]:
        return Counter(map(kind_of, self.cells))

    @cached_property
    def values(self) -> list[float]:
        return [roughly(cell) for cell in self.cells if amount_of(cell)]

    @cached_property
    def units(self) -> set[str]:
        return {amount.unit for amount in map(amount_of, self.cells) if amount}

    @cached_property
    def every_cell(self) -> list[str]:
        return self._grid.column(self.at)

    @cached_property
    def distinct(self) -> int:
        return len(set(self.every_cell))

    @property
    def is_text(self) -> bool:
        return self.kinds[Kind.TEXT] > self.kinds[Kind.NUMBER]

    @property
    def is_numeric(self) -> bool:
        return self.kinds[Kind.NUMBER] > 0 and not self.is_text

    @property
    def is_empty(self) -> bool:
        return self.kinds[Kind.EMPTY] == len(self.cells)

    @property
    def is_full(self) -> bool:
        return not self.kinds[Kind.EMPTY]

    @property
    def is_whole(self) -> bool:
        return all(map(is_whole, self.cells))

    @property
    def repeats(self) -> bool:
        return self.distinct < len(self.every_cell)

    @property
    def repeats_often(self) -> bool:
        return 3 * self.distinct <= 2 * len(self.every_cell)

    @property
    def is_grouped(self) -> bool:
        """Equal cells come together, as in a sorted list."""
        return self.repeats_often and sum(1 for _ in groupby(self.every_cell)) == self.distinct

    @property
    def is_an_index(self) -> bool:
        return self.is_whole and len(self.cells) > 1 and counts_up(self.every_cell, (0, 1))


def columns_of(grid: Grid, header: Line | None, least_width: int = 0) -> list[Column]:
    """`grid` has lost its header."""
    width = max(grid.width, header.width if header else 0, least_width)
    half = max(_SAMPLED_CELLS // width, _FEWEST_SAMPLED_LINES) // 2
    lines = grid.lines if len(grid.lines) <= 2 * half else grid.lines[:half] + grid.lines[-half:]
    rows = [(line.cells + [""] * width)[:width] for line in lines]
    names = ((header.cells if header else []) + [""] * width)[:width]
    return [Column(at, names[at], cells, grid) for at, cells in enumerate(zip(*rows, strict=True))]


def counts_up(cells: Sequence[str], starts: Sequence[int] = ()) -> bool:
    """By one, from any of `starts`, or with none from anywhere."""
    if not all(map(is_whole, cells)) or (starts and int(cells[0]) not in starts):
        return False
    return all(int(b) - int(a) == 1 for a, b in pairwise(cells))


def tell_lines_apart(a: Column, b: Column) -> bool:
    return len(set(zip(a.every_cell, b.every_cell, strict=True))) == len(a.every_cell)


def is_sorted(values: Sequence[float]) -> bool:
    return all(a <= b for a, b in pairwise(values))


def stands_apart(values: Sequence[float], others: Sequence[Column]) -> bool:
    """Whether all of them lie well beyond the other columns' numbers."""
    rest = [value for column in others[:EDGE] for value in column.values]
    if not (rest and values):
        return False
    reach = max(rest) - min(rest)
    return min(values) > max(rest) + reach / 2 or max(values) < min(rest) - reach / 4


def picked(given: str, columns: Sequence[Column], flag: str) -> list[Column]:
    """By names, numbers from 1, runs of numbers, or a sheet's letters, in that order."""
    chosen = []
    for word in [given] if named(given, columns) else map(str.strip, given.split(",")):
        found = named(word, columns)
        if len(found) > 1:
            raise ValueError(f"{flag} has {word!r:.40}, which heads several columns; give a number")
        if not found and (
            run := re.fullmatch(r"(\d{1,9}|[A-Z]{1,3})(?:[-:](\d{1,9}|[A-Z]{1,3}))?", word)
        ):
            first, last = (
                int(k) if k.isdigit() else column_of(k) + 1 for k in (run[1], run[2] or run[1])
            )
            found = [column for column in columns if first <= column.number <= last]
        if not found:
            known = ", ".join(map(str, columns[:EDGE]))
            raise ValueError(f"{flag} has {word!r:.40}, but the table has: {known}")
        chosen += found
    if len(set(chosen)) < len(chosen):
        raise ValueError(f"{flag} has one column twice")
    return chosen


def named(name: str, columns: Sequence[Column]) -> list[Column]:
    return [column for column in columns if name and column.name.casefold() == name.casefold()]
