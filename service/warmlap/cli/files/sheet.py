"""A worksheet's XML, as rows of text. Only values take room, however far the formatting goes.

The libraries for workbooks do not tell what is hidden, what was never calculated, and what is shown
as a percentage, or else take ten times as long.
"""

import re
from collections.abc import Callable
from functools import cache
from itertools import repeat
from typing import IO, Any, NamedTuple
from xml.etree.ElementTree import Element, TreeBuilder
from xml.parsers import expat

from warmlap.cli.files import limits
from warmlap.cli.files.grid import JOIN, column_of, letters_of
from warmlap.cli.files.styles import number_in

# The decimal mark of a numeric cell, which has no spelling of its own. XML cannot hold this.
POINT = "\x02"
TRUE = ("1", "true")
_ADDRESS = re.compile(r"([A-Z]{1,3})(\d{1,7})")
_PIECE_BYTES, _LONGEST_ROW, _COLUMNS = 1 << 18, 1 << 23, 1 << 14


class Book(NamedTuple):
    strings: list[str]
    styles: dict[str | None, Callable[[str], str]]  # Those that show more than a number.
    is_stale: bool  # Whether it asks for its formulas to be calculated when it is opened.


class Sheet:
    def __init__(self, source: IO[bytes], book: Book) -> None:
        self.rows: dict[int, str] = {}
        self.width = 0
        self.hidden_rows: set[int] = set()
        self.hidden_columns: list[range] = []
        self.merged: list[tuple[int, int, int, int]] = []
        self.typed: list[str] = []  # The text cells that have a comma or a point.
        self._book, self._number, self._is_hidden, self._row_start = book, 0, False, 0
        # The current row: each cell's attributes, and then the pieces of its value.
        self._events: list[Any] = []
        self._parser = parser = expat.ParserCreate()
        parser.buffer_text, parser.StartElementHandler = True, self._start_the_root
        rest = b""
        while piece := source.read(_PIECE_BYTES):
            # A value that is cut in two would send its row the slow way.
            whole = max(piece.rfind(b"<"), 0)
            parser.Parse(rest + piece[:whole])
            rest = piece[whole:]
            if self._events:
                size = parser.CurrentByteIndex - self._row_start
                limits.check(size, _LONGEST_ROW, "the size of one row in bytes")
        parser.Parse(rest, True)
        self._end_the_row()

    def _start_the_root(self, root: str, _: object) -> None:
        prefix, add = root.removesuffix("worksheet"), self._events.append
        cell, value = f"{prefix}c", f"{prefix}v"

        # This runs twice for each of millions of cells.
        def start(tag: str, attributes: dict[str, str]) -> None:
            if tag == cell:
                add(attributes)
            elif tag != value:
                self._start_another(tag.rpartition(":")[2], attributes)

        self._handle(start, add, None)

    def _handle(self, start: Any, text: Any, end: Any) -> None:
        parser = self._parser
        parser.StartElementHandler, parser.CharacterDataHandler = start, text
        parser.EndElementHandler = end

    def _start_another(self, tag: str, attributes: dict[str, str]) -> None:
        if tag == "row":
            self._end_the_row()
            self._number = int(number_in(attributes.get("r", str(self._number + 1))))
            self._is_hidden = attributes.get("hidden") in TRUE
        elif tag == "col" and attributes.get("hidden") in TRUE:
            first, last = (int(number_in(attributes[end])) for end in ("min", "max"))
            self.hidden_columns.append(range(max(first - 1, 0), min(last, _COLUMNS)))
        elif tag == "mergeCell" and len(ends := _ADDRESS.findall(attributes["ref"])) == 2:
            (left, top), (right, bottom) = ends
            self.merged.append((int(top), column_of(left), int(bottom), column_of(right)))
        elif tag in ("f", "is"):
            self._read_whole(tag)
        else:
            self._end_the_row()

    def _read_whole(self, tag: str) -> None:
        """Text inside a cell is its value, but for what stands in these."""
        builder, usual = TreeBuilder(), self._parser.StartElementHandler
        whole = builder.start(tag, {})

        def end(_: str) -> None:
            if builder.end("") is whole:
                self._events.append(text_of(whole) if tag == "is" else whole)
                self._handle(usual, self._events.append, None)

        self._handle(lambda name, _: builder.start(name.rpartition(":")[2], {}), builder.data, end)

    def _end_the_row(self) -> None:
        """Any other markup ends it too, so that its text is no cell's. The row may then go on."""
        start, events = 0, self._events
        cells = self.rows[self._number].split(JOIN) if events and self._number in self.rows else []
        while start < len(events):
            if type(events[start]) is not dict:
                start += 1
            elif len(cells) < 3 and (rest := self._plain(events[start:], len(cells))):
                cells.append(rest)
                break
            else:
                start = self._place(start, cells)
        events.clear()
        self._row_start = self._parser.CurrentByteIndex
        if text := JOIN.join(cells).rstrip(JOIN):
            self.rows[self._number], self.width = text, max(self.width, text.count(JOIN) + 1)
            self.hidden_rows.update([self._number] * self._is_hidden)
            limits.check(len(self.rows) * self.width, limits.SPANNED_CELLS, "its number of cells")

    def _plain(self, events: list[Any], column: int) -> str | None:
        """If they are plain numbers, with no gap from `column` on. Most of a large sheet is."""
        cells, values = events[::2], events[1::2]
        try:
            styles, kinds = (set(map(dict.get, cells, repeat(name))) for name in "st")
            text = JOIN.join(values)
        except TypeError:
            return None
        is_plain = kinds <= {None, "n"} and styles.isdisjoint(self._book.styles)
        is_dense = _column_of(cells[-1], -1) == column + len(cells) - 1 == column + len(values) - 1
        return text.replace(".", POINT) if is_plain and is_dense else None

    def _place(self, start: int, cells: list[str]) -> int:
        """Puts one cell in its column, and gives the start of the next."""
        events, stop, value, has_a_formula = self._events, start + 1, "", False
        while stop < len(events) and type(piece := events[stop]) is not dict:
            value += piece if type(piece) is str else ""
            has_a_formula |= type(piece) is not str and piece.tag == "f"
            stop += 1
        own, value = events[start], value.strip()
        kind, column = own.get("t", "n"), _column_of(own, len(cells))
        # Programs that cannot calculate leave nothing there, or a zero.
        if has_a_formula and (
            (not value and kind != "str") or (value in ("", "0") and self._book.is_stale)
        ):
            raise ValueError(
                f"line {self._number}, column {letters_of(column)}: the formula has no saved "
                "value; open the workbook in a spreadsheet, and save it"
            )
        if value and kind == "n":
            value = self._book.styles.get(own.get("s"), str)(value).replace(".", POINT)
        elif value and kind == "b":
            value = str(value in TRUE).upper()
        elif value:
            value = self._book.strings[int(number_in(value))] if kind == "s" else unescaped(value)
            self.typed += [value] * ("," in value or "." in value)
        limits.check(column + 1, _COLUMNS, "a row's number of cells")
        if value or "r" not in own:
            cells += [""] * (column + 1 - len(cells))
            cells[column] = value
        return stop


def text_of(string: Element) -> str:
    """Without the guides to pronunciation."""
    runs = [*string.iterfind("{*}t"), *string.iterfind("{*}r/{*}t")]
    return "".join(run.text or "" for run in runs)


def unescaped(text: str) -> str:
    def character(escape: re.Match[str]) -> str:
        return found if (found := chr(int(escape[1], 16))).isprintable() else " " * (found != "\r")

    return re.sub(r"_x([0-9A-Fa-f]{4})_", character, text).strip()


def _column_of(cell: dict[str, str], usual: int) -> int:
    return _from_letters(cell["r"].rstrip("0123456789")) if "r" in cell else usual


@cache
def _from_letters(letters: str) -> int:
    if not _ADDRESS.fullmatch(f"{letters}1"):
        raise KeyError(letters[:20])
    return column_of(letters)
