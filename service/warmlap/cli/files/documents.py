"""JSON and JSON Lines, as a table: rows, records, a matrix, OSRM's reply or GeoJSON points."""

import json
import re
from collections.abc import Iterable
from typing import Any

from warmlap.cli.files import limits
from warmlap.cli.files.grid import JOIN, Grid, Line
from warmlap.cli.files.reading import Reading
from warmlap.cli.files.spelling import is_text

_START = re.compile(
    rb'[\s\xef\xbb\xbf\xfe\xff]*(\[\s*[\[{]|\{\s*"|\[[^\]\n]*,[^\]\n]*\]\s*\n\s*\[)'
)
_MATRIX_KEYS, _ROW_KEYS, _COL_KEYS = (
    ("cost", "costs", "matrix", "data"),
    ("rows", "index"),
    ("cols", "columns"),
)
_OSRM_TABLES = ("durations", "distances")
_SPACE = re.compile(r"\s*")


def starts_like_json(head: bytes) -> bool:
    """After any byte order mark, and without the zeros of UTF-16."""
    return bool(_START.match(head.replace(b"\0", b"")))


def read(content: str, reading: Reading) -> Grid:
    """Every form says as much of its layout as it shows."""
    reading.decimal = reading.decimal or "."
    try:
        documents = _parse(content)
        rows = _as_rows(documents if len(documents) > 1 else documents[0], reading)
        lines = [Line.of(k, JOIN.join(map(_spell, row))) for k, row in enumerate(rows, 1)]
    except json.JSONDecodeError as error:
        raise ValueError(f"line {error.lineno}, column {error.colno}: {error.msg}") from None
    except RecursionError:
        raise ValueError("it is nested too deeply to be a matrix") from None
    if not reading.cell_range:
        # Nothing in JSON is a title or a note.
        reading.cell_range = ":"
    return Grid(lines, ",", reading)


def _parse(content: str) -> list[Any]:
    decoder = json.JSONDecoder(object_pairs_hook=_without_repeats, parse_float=str)
    documents: list[Any] = []
    end = len(content) - len(content.lstrip())
    while end < len(content) or not documents:
        document, end = decoder.raw_decode(content, end)
        documents.append(document)
        end += len(_SPACE.match(content, end)[0])  # type: ignore[index]
    return documents


def _as_rows(document: Any, reading: Reading) -> list[list[Any]]:
    if _all_are(list, document) and isinstance(document, list):
        if not any(is_text(_spell(cell)) for row in document for cell in row[:2]):
            reading.header = reading.header or False
            _settle(reading, header=reading.header, row_labels=bool(reading.row_labels))
        return document
    if _all_are(dict, document) and isinstance(document, list):
        return (_features if document[0].get("type") == "Feature" else _records)(document, reading)
    if not isinstance(document, dict):
        raise ValueError('it must be a list of rows, a list of pairs, or an object with "cost"')
    if document.get("type") in ("Feature", "FeatureCollection"):
        return _features(document.get("features", [document]), reading)
    if tables := [key for key in _OSRM_TABLES if _all_are(list, document.get(key))]:
        if (key := reading.part or (tables[0] if len(tables) == 1 else None)) not in tables:
            raise ValueError(f"pass --part {' or --part '.join(tables)} to choose the cost")
        reading.shape = f"OSRM's table of {key}"
        return _labelled(document[key], None, None, reading)
    if _all_are(dict, list(document.values())):
        cols = list(dict.fromkeys(col for row in document.values() for col in row))
        limits.check(len(document) * len(cols), limits.SPANNED_CELLS, "its number of cells")
        matrix = [[row.get(col) for col in cols] for row in document.values()]
        return _labelled(matrix, list(document), cols, reading)
    if not _all_are(list, matrix := _first(document, _MATRIX_KEYS)):
        raise ValueError('it must be a list of rows, a list of pairs, or an object with "cost"')
    if unknown := document.keys() - {*_MATRIX_KEYS, *_ROW_KEYS, *_COL_KEYS}:
        raise ValueError(f"it has the key {min(unknown)!r}, which means nothing here")
    return _labelled(matrix, _first(document, _ROW_KEYS), _first(document, _COL_KEYS), reading)


def _records(records: list[dict[str, Any]], /, reading: Reading) -> list[list[Any]]:
    if odd := [k for k, each in enumerate(records, 1) if each.keys() != records[0].keys()]:
        raise ValueError(f"item {odd[0]} does not have the first item's keys")
    reading.header = True
    return [list(records[0]), *([each[name] for name in records[0]] for each in records)]


def _features(features: Any, /, reading: Reading) -> list[list[Any]]:
    if reading.purpose != "points" or not _all_are(dict, features):
        raise ValueError("GeoJSON is read as points; give two files of them")
    rows = [["name", "longitude", "latitude"]]
    for number, feature in enumerate(features):
        geometry, known = feature.get("geometry"), feature.get("properties")
        is_a_point = isinstance(geometry, dict) and geometry.get("type") == "Point"
        if not (is_a_point and isinstance(geometry.get("coordinates"), list)):
            raise ValueError(f"feature {number + 1} is not a point")
        name = _first(known, ("name", "id")) if isinstance(known, dict) else None
        rows.append(
            [feature.get("id", number) if name is None else name, *geometry["coordinates"][:2]]
        )
    reading.header = True
    return rows


def _labelled(matrix: list[list[Any]], rows: Any, cols: Any, reading: Reading) -> list[list[Any]]:
    for noun, labels, count in (("row", rows, len(matrix)), ("column", cols, len(matrix[0]))):
        if labels is not None and not (isinstance(labels, list) and len(labels) == count):
            raise ValueError(f"it needs a list of {count} {noun} labels")
    _settle(reading, header=cols is not None, row_labels=rows is not None)
    body = [[label, *row] for label, row in zip(rows, matrix, strict=True)] if rows else matrix
    return [[""] * bool(rows) + cols, *body] if cols else body


def _settle(reading: Reading, header: bool, row_labels: bool) -> None:
    if reading.layout != "pairs":
        reading.totals = reading.totals if header or row_labels else bool(reading.totals)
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
