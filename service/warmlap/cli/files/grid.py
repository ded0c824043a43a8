"""A table of text cells that remembers where each came from."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property

from warmlap.cli.files.reading import Reading

# Joins the cells of a line. A large table is never split into millions of strings.
JOIN = "\x01"
BLANK = JOIN + "".join(filter(str.isspace, map(chr, range(0x3001))))
_RANGE = re.compile(r"([A-Z]{1,4})?(\d{1,9})?:([A-Z]{1,4})?(\d{1,9})?")


@dataclass
class Line:
    number: int
    text: str  # With no empty cell at its end.
    written: int  # How many cells the file gave it, empty or not.

    @classmethod
    def of(cls, number: int, text: str, written: int | None = None) -> "Line":
        line = cls(number, text.rstrip(BLANK), 0)
        spare = text.count(JOIN, len(line.text))
        line.written = line.width + spare if written is None else written
        return line

    @cached_property
    def width(self) -> int:
        return self.text.count(JOIN) + 1

    @property
    def cells(self) -> list[str]:
        return [cell.strip() for cell in self.text.split(JOIN)]

    def cell(self, column: int) -> str:
        cells = self.text.split(JOIN, column + 1)
        return cells[column].strip() if column < len(cells) else ""

    def between(self, start: int, stop: int) -> str:
        """Exactly those cells."""
        if start >= self.width:
            return JOIN * (stop - start - 1)
        text = self.text.split(JOIN, start)[-1]
        if stop < self.width:
            return text.rsplit(JOIN, self.width - stop)[0]
        return text + JOIN * (stop - self.width)


class Grid:
    """It has no empty line, and no empty column at its left edge."""

    def __init__(self, lines: Iterable[Line], delimiter: str, reading: Reading) -> None:
        self.delimiter, self.margin, self.lines = delimiter, 0, list(lines)
        if reading.cell_range:
            self._cut_out(reading.cell_range)
        self.blank = {line.number for line in self.lines if not line.text}
        self.lines = [line for line in self.lines if line.text]
        if not self.lines:
            raise ValueError("it is empty" + " in that --range" * bool(reading.cell_range))
        self.drop_the_margin()

    @property
    def width(self) -> int:
        return max(line.width for line in self.lines)

    def drop_the_margin(self) -> None:
        empty = []
        for line in self.lines:
            empty.append(line.text.count(JOIN, 0, len(line.text) - len(line.text.lstrip(BLANK))))
            if not empty[-1]:
                return
        self._keep_columns(min(empty), self.width)

    def column(self, column: int) -> list[str]:
        return [line.cell(column) for line in self.lines]

    def place(self, line: Line, column: int) -> str:
        return f"line {line.number}, column {self.margin + column + 1}"

    def area(self, lines: Sequence[Line]) -> str:
        """As --range takes it."""
        first, last = letters_of(self.margin), letters_of(self.margin + self.width - 1)
        return f"{first}{lines[0].number}:{last}{lines[-1].number}"

    def _cut_out(self, area: str) -> None:
        if not (corners := _RANGE.fullmatch(area.upper().replace("$", ""))):
            raise ValueError(f"--range is {area!r}; give two corners, such as B2:E9")
        left, top, right, bottom = corners.groups()
        first, last = int(top or 0), int(bottom or 10**9)
        self.lines = [line for line in self.lines if first <= line.number <= last]
        widest = max((line.width for line in self.lines), default=1)
        start, stop = column_of(left or "A"), min(column_of(right) + 1 if right else widest, widest)
        self._keep_columns(start, max(stop, start + 1))

    def _keep_columns(self, start: int, stop: int) -> None:
        self.margin += start
        self.lines = [
            Line.of(
                k.number, k.between(start, min(stop, max(k.width, start + 1))), k.written - start
            )
            for k in self.lines
        ]


def column_of(letters: str) -> int:
    return sum((ord(each) - 64) * 26**k for k, each in enumerate(reversed(letters))) - 1


def letters_of(column: int) -> str:
    return (letters_of(column // 26 - 1) if column >= 26 else "") + chr(65 + column % 26)
