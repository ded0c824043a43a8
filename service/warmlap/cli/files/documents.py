"""JSON: a list of rows, a list of pairs, an object of objects, or a matrix beside its labels."""

import json
import re
from collections.abc import Iterable
from typing import Any

from warmlap.cli.files.grid import JOIN, Grid, Line
from warmlap.cli.files.headings import is_text
from warmlap.cli.files.reading import Reading
from warmlap.cli.files.tables import COST_NAMES

STARTS_LIKE_JSON = re.compile(r'\[\s*[\[{]|\{\s*"')
_MATRIX_KEYS, _ROW_KEYS, _COL_KEYS = (
    ("cost", "costs", "matrix", "data"),
    ("rows", "index"),
    ("cols", "columns"),
)


def read(content: str, reading: Reading) -> Grid:
    """Every form becomes a table, and says as much of its layout as it shows."""
    try:
        document = json.loads(content, object_pairs_hook=_without_repeats, parse_float=str)
    except json.JSONDecodeError as error:
        raise ValueError(f"line {error.lineno}, column {error.colno}: {error.msg}") from None
    except RecursionError:
        raise ValueError("it is nested too deeply to be a matrix") from None
    reading.decimal = reading.decimal or "."
    rows = _as_rows(document, reading)
    lines = [Line(k, JOIN.join(map(_spell, row))) for k, row in enumerate(rows, 1)]
    return Grid(lines, ",", reading)


def _as_rows(document: Any, reading: Reading) -> list[list[Any]]:
    if _all_are(list, document) and isinstance(document, list):
        if not any(is_text(_spell(cell)) for row in document for cell in row[:2]):
            _settle(reading, header=False, row_labels=False)
        return document
    if _all_are(dict, document) and isinstance(document, list):
        names = sorted(document[0], key=lambda name: bool(COST_NAMES.fullmatch(name)))
        if odd := [k for k, each in enumerate(document, 1) if each.keys() != set(names)]:
            raise ValueError(f"item {odd[0]} does not have the first item's keys")
        names.sort(key=lambda name: name != "row")
        return [names, *([each[name] for name in names] for each in document)]
    if isinstance(document, dict) and _all_are(dict, list(document.values())):
        cols = list(dict.fromkeys(col for row in document.values() for col in row))
        return _labelled(
            [[row.get(col) for col in cols] for row in document.values()],
            list(document),
            cols,
            reading,
        )
    matrix: Any = _first(document, _MATRIX_KEYS) if isinstance(document, dict) else None
    if not _all_are(list, matrix):
        raise ValueError('it must be a list of rows, a list of pairs, or an object with "cost"')
    if unknown := document.keys() - {*_MATRIX_KEYS, *_ROW_KEYS, *_COL_KEYS}:
        raise ValueError(f"it has the key {min(unknown)!r}, which means nothing here")
    return _labelled(matrix, _first(document, _ROW_KEYS), _first(document, _COL_KEYS), reading)


def _labelled(matrix: list[list[Any]], rows: Any, cols: Any, reading: Reading) -> list[list[Any]]:
    for noun, labels, count in (("row", rows, len(matrix)), ("column", cols, len(matrix[0]))):
        if labels is not None and not (isinstance(labels, list) and len(labels) == count):
            raise ValueError(f"it needs a list of {count} {noun} labels")
    _settle(reading, header=cols is not None, row_labels=rows is not None)
    body = [[label, *row] for label, row in zip(rows, matrix, strict=True)] if rows else matrix
    return [[""] * bool(rows) + cols, *body] if cols else body


def _settle(reading: Reading, header: bool, row_labels: bool) -> None:
    if reading.layout != "pairs":
        reading.layout, reading.header, reading.row_labels = "matrix", header, row_labels


def _spell(cell: object) -> str:
    # Spelt out, since a row of empty cells would be skipped.
    return "inf" if cell is None else str(cell).replace(JOIN, " ")


def _all_are(kind: type, items: Any) -> bool:
    return isinstance(items, list) and bool(items) and all(isinstance(item, kind) for item in items)


def _first(document: dict[str, Any], keys: Iterable[str]) -> Any:
    return next((document[key] for key in keys if key in document), None)


def _without_repeats(items: list[tuple[str, Any]]) -> dict[str, Any]:
    found: dict[str, Any] = {}
    for key, value in items:
        if key in found:
            raise ValueError(f"the key {key!r:.40} appears twice in one object")
        found[key] = value
    return found
