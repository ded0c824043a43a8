"""A table of text cells that remembers where each came from."""

import copy
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property

from warmlap.cli.files.reading import Reading

# Joins the cells of a line. A large table is never split into millions of strings.
JOIN = "\x01"


@dataclass(frozen=True)
class Line:
    number: int
    text: str

    @property
    def cells(self) -> list[str]:
        return [cell.strip() for cell in self.text.split(JOIN)]

    @cached_property
    def width(self) -> int:
        return self.text.count(JOIN) + 1

    def cell(self, column: int) -> str:
        cells = self.text.split(JOIN, column + 1)
        return cells[column].strip() if column < len(cells) else ""


class Grid:
    """Empty lines are dropped, and so are empty columns at either edge."""

    def __init__(self, lines: Iterable[Line], delimiter: str, reading: Reading) -> None:
        self.delimiter, self.margin = delimiter, 0
        self.lines: list[Line] = []
        for line in lines:
            if line.text.strip(f"{JOIN} \t\xa0"):
                self.lines.append(line)
            elif JOIN in line.text and self.lines:
                reading.notes.append(f"skipped line {line.number}, whose cells are all empty")
        if not self.lines:
            raise ValueError("it is empty")

    def trim(self, reading: Reading) -> None:
        width = max(line.width for line in self.lines)
        while not any(line.cell(0) for line in self.lines):
            self.lines = [Line(k.number, k.text.partition(JOIN)[2]) for k in self.lines]
            self.margin += 1
        # Lines that end with a spare delimiter may sit beside lines that do not.
        last = width - self.margin
        while all(k.width < last or not k.text.rpartition(JOIN)[2].strip() for k in self.lines):
            self.lines = [
                Line(k.number, k.text.rpartition(JOIN)[0]) if k.width == last else k
                for k in self.lines
            ]
            last -= 1
        if last < width:
            reading.notes.append(f"skipped {width - last} empty column(s) at the table's edge")

    def column(self, column: int) -> list[str]:
        return [line.cell(column) for line in self.lines]

    def only(self, column: int) -> "Grid":
        narrow = copy.copy(self)
        narrow.lines = [Line(line.number, line.cell(column)) for line in self.lines]
        narrow.margin += column
        return narrow

    def place(self, line: Line, column: int) -> str:
        return f"line {line.number}, column {self.margin + column + 1}"

    def check_width(self, width: int) -> None:
        for line in self.lines:
            if line.width != width:
                raise ValueError(
                    f"line {line.number} has {line.width} cell(s), but the table has {width} "
                    "columns; if the delimiter was misjudged, pass --delimiter"
                )
