"""A worksheet's XML, as rows of text. Only values take room, however far the formatting goes.

The libraries either take ten times as long, or do not tell what is hidden, what was never
calculated, and what is shown as a percentage.
"""

import html
import io
import math
import re
from collections.abc import Callable, Iterator
from contextlib import suppress
from datetime import datetime, timedelta
from functools import cache
from typing import IO, NamedTuple

from warmlap.cli.files import limits
from warmlap.cli.files.grid import JOIN, column_of, letters_of
from warmlap.cli.files.spelling import UNITS

_CELL = re.compile(
    r'<c(?: r="([A-Z]{1,3})\d+")?((?:\s[^>/]*)?)'
    r"(?:/>|>(?:<v>([^<&]*)</v></c>|([^<]*(?:<(?!/c>|c[ >])[^<]*)*)</c>))"
)
_ATTRIBUTE = re.compile(r"""(\w+)\s*=\s*["']([^"']*)""")
_AREA = re.compile(r"([A-Z]{1,3})(\d{1,7}):([A-Z]{1,3})(\d{1,7})")
_PIECE_CHARACTERS = 1 << 20
_LONGEST_ROW = 1 << 26
_COLUMNS = 1 << 14
_TRUE = ("1", "true")
_ROW = "\x02"  # Stands for a row's number.


class Book(NamedTuple):
    strings: list[str]
    formats: list[str]  # By style.
    is_stale: bool  # Whether it asks for its formulas to be calculated when it is opened.


class _Shape(NamedTuple):
    markup: str  # Of a row, between its values.
    letters: tuple[str, ...]
    settings: tuple[str, ...]
    unusual: dict[int, str]  # The cells that are no plain numbers, and any markup inside them.


class Sheet:
    def __init__(self, source: IO[bytes], book: Book) -> None:
        self.rows: dict[int, str] = {}
        self.hidden_rows: set[int] = set()
        self.merged: list[tuple[int, int, int, int]] = []
        self._book, self._hidden_columns, self._width = book, set[int](), 0
        self._has_typed_commas, self._shape = False, _Shape(_ROW, (), (), {})
        self._spell_by = cache(self._speller)
        number = 0
        for piece in _rows_of(source):
            before, found, row = piece.rpartition("<row")
            self._read_settings(before if found else piece)
            if found and row[:1] in " >\n\t\r":
                settings, _, cells = row.partition(">")
                own = dict(_ATTRIBUTE.findall(settings))
                number = int(_number(own.get("r", str(number + 1))))
                self._add(number, cells, own.get("hidden") in _TRUE)
            self._read_settings(row if not row.endswith("</row>") and found else "")

    def hidden_columns_in_use(self) -> set[int]:
        return {column for column in self._hidden_columns if column < self._width}

    def decimal_mark(self) -> str | None:
        """A cell that is a number has a point. One that was typed as text may have a comma."""
        return None if self._has_typed_commas else "."

    def _read_settings(self, xml: str) -> None:
        for tag, settings in re.findall(r"<(col|mergeCell)(\s[^<>]*)>", xml):
            own = dict(_ATTRIBUTE.findall(settings))
            if tag == "col" and own.get("hidden") in _TRUE:
                self._hidden_columns.update(
                    range(
                        max(int(_number(own["min"])) - 1, 0),
                        min(int(_number(own["max"])), _COLUMNS),
                    )
                )
            elif area := _AREA.fullmatch(own.get("ref", "")):
                self.merged.append(
                    (int(area[2]), column_of(area[1]), int(area[4]), column_of(area[3]))
                )

    def _add(self, number: int, xml: str, is_hidden: bool) -> None:
        if not ("<v" in xml or "<is" in xml or "<f" in xml):
            return
        parts = xml.replace("</v>", "<v>").split("<v>")
        markup, cells = JOIN.join(parts[::2]), parts[1::2]
        # Most rows are marked up like the one before, and then need no closer look.
        if "&" in xml or markup != self._shape.markup.replace(_ROW, str(number)):
            self._shape, cells = self._shape_of(number, xml, markup)
        _, letters, settings, unusual = self._shape
        for k, other in unusual.items():
            cells[k] = self._spell(
                settings[k], cells[k], other, f"line {number}, column {letters[k]}"
            )
        if letters != _letters()[: len(letters)]:
            cells = _placed(cells, letters, settings)
        if text := JOIN.join(cells).rstrip(JOIN):
            self.rows[number], self._width = text, max(self._width, text.count(JOIN) + 1)
            self.hidden_rows.update([number] * is_hidden)
            limits.check(len(self.rows) * self._width, limits.SPANNED_CELLS, "its number of cells")

    def _shape_of(self, number: int, xml: str, markup: str) -> tuple[_Shape, list[str]]:
        found = _CELL.findall(xml)
        if not found or len(found) != xml.count("<c ") + xml.count("<c>") + xml.count("<c/"):
            raise ValueError(f"row {number} is not written as a spreadsheet writes it")
        letters, settings, values, others = zip(*found, strict=True)
        styled = {each for each in set(settings) if self._spell_by(each)}
        unusual = {k: other for k, other in enumerate(others) if other or settings[k] in styled}
        is_simple = all(values) and markup.count(JOIN) == len(values)
        markup = re.sub(rf'(?<=[A-Z]){number}"', f'{_ROW}"', markup) if is_simple else _ROW
        return _Shape(markup, letters, settings, unusual), list(values)

    def _spell(self, settings: str, value: str, other: str, place: str) -> str:
        if other:
            other = re.sub(r"<rPh.*?</rPh>", "", other, flags=re.DOTALL)
            value = html.unescape("".join(re.findall(r"<[vt](?:\s[^>/]*)?>([^<]*)", other)))
            is_text = dict(_ATTRIBUTE.findall(settings)).get("t") == "str"
            # Programs that cannot calculate leave nothing there, or a zero.
            if "<f" in other and (
                (not value and not is_text) or (value in ("", "0") and self._book.is_stale)
            ):
                raise ValueError(
                    f"{place}: the formula has no saved value; "
                    "open the workbook in a spreadsheet, and save it"
                )
        spell = self._spell_by(settings)
        cell = spell(value) if spell and value else value
        self._has_typed_commas |= bool(re.fullmatch(r"\D{0,4}[\d. ]+,\d+\D{0,4}", cell))
        return cell.replace(JOIN, " ")

    def _speller(self, settings: str) -> Callable[[str], str] | None:
        """None for a plain number."""
        own = dict(_ATTRIBUTE.findall(settings))
        kind, style = own.get("t", "n"), int(_number(own.get("s", "0")))
        if kind == "s":
            return lambda value: self._book.strings[int(_number(value))]
        if kind != "n":
            return (lambda value: str(value == "1").upper()) if kind == "b" else str
        code = "".join(self._book.formats[style : style + 1]).lower()
        shown = re.sub(r'"[^"]*"|\\.|_.|\[(?![hms]+\])[^\]]*\]|general|e[+-]', "", code)
        if "%" in shown:
            return lambda value: f"{100 * _number(value):.15g}%"
        if re.search("[dy]", shown):
            return _as_a_date
        if re.search("[hs]", shown):
            return lambda value: f"{round(1440 * _number(value), 9):.15g} min"
        units = re.findall(r'\[\$([^\]-]+)|"\s*([^"\s]+)\s*"|([€$£¥])', code.partition(";")[0])
        unit = next((k for k in map("".join, units) if k in UNITS), None)
        return (lambda value: f"{value} {unit}") if unit else None


def _rows_of(source: IO[bytes]) -> Iterator[str]:
    """Each piece but the last ends with a row. No tag has a prefix."""
    text, rest, prefix = io.TextIOWrapper(source, "utf-8-sig"), "", None
    while piece := text.read(_PIECE_CHARACTERS):
        if prefix is None:
            prefix = "".join(re.findall(r"<(\w+:)worksheet", piece)[:1])
        rest += piece
        if prefix:
            rest = rest.replace(f"<{prefix}", "<").replace(f"</{prefix}", "</")
        *rows, rest = rest.split("</row>")
        yield from (f"{row}</row>" for row in rows)
        limits.check(len(rest), _LONGEST_ROW, "the size of one row in bytes")
    yield rest


def _placed(cells: list[str], letters: tuple[str, ...], settings: tuple[str, ...]) -> list[str]:
    row: list[str] = []
    column = -1
    for cell, own, more in zip(cells, letters, settings, strict=True):
        own = own or "".join(re.findall(r"\br=.([A-Z]{1,3})", more)[:1])
        column = _column_of(own) if own else column + 1
        if cell:
            row += [""] * (column + 1 - len(row))
            row[column] = cell
    return row


def _number(text: str) -> float:
    with suppress(ValueError):
        if math.isfinite(number := float(text)):
            return number
    raise ValueError(f"it is not a sound .xlsx workbook: {text!r:.40} should be a number")


def _as_a_date(value: str) -> str:
    try:
        return (
            (datetime(1899, 12, 30) + timedelta(_number(value)))
            .isoformat(" ", "minutes")
            .removesuffix(" 00:00")
        )
    except OverflowError:
        return "a date"


_column_of = cache(column_of)


@cache
def _letters() -> tuple[str, ...]:
    return tuple(map(letters_of, range(_COLUMNS)))
