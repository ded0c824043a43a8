"""The first step: a file's cells. The format is told from the content, since a name can lie."""

import io
import re
import sys
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager, nullcontext
from itertools import islice
from pathlib import Path
from typing import BinaryIO

from warmlap.cli.files import binary, dimacs, documents, limits, market, networks, text, workbook
from warmlap.cli.files.grid import Grid
from warmlap.cli.files.reading import Labelled, Reading

_OTHER_FORMATS = {
    rb"\xd0\xcf\x11\xe0": "an .xls workbook, or one with a password",
    rb"%PDF": "a PDF",
    rb"PAR1": "a Parquet file",
    rb"ARROW1|FEA1": "an Arrow file",
    rb"\x89HDF": "an HDF5 file",
    rb"MATLAB \d": "a MATLAB file",
    rb"SQLite format": "an SQLite database",
    rb"\x80[\x02-\x05]": "a pickle",
    rb"\x1f\x8b|BZh\d1AY|\xfd7zXZ|\x28\xb5\x2f\xfd|7z\xbc\xaf": "compressed",
    rb"\x89PNG|\xff\xd8\xff": "a picture",
    rb"(?i)(\xef\xbb\xbf)?\s*<(\?xml|!doctype|html|table)": "XML or HTML",
    rb"(?sm).*^\s*(EDGE_WEIGHT_\w+|NODE_COORD_SECTION)": "a TSPLIB file",
    rb"(?sm).*^ROWS\s*$.*^COLUMNS\s*$": "an MPS model",
    rb"(?smi).*^\s*(minimize|maximize)\b.*^\s*(subject to|s\.?t\.?)\s*$": "an LP model",
    rb"(?sm).*^\s*(param|set) .*:=": "AMPL data",
}
_OTHER_ARCHIVES = {
    "content.xml": "an OpenDocument file",
    "xl/workbook.bin": "an .xlsb workbook",
    "word/document.xml": "a Word document",
}
_SNIFFED_BYTES, _SNIFFED_LINES = 2000, 200


def open_file(file: str, reading: Reading) -> Grid | Labelled:
    content = _content_of(file, reading)
    if not isinstance(content, Grid) and (reading.cell_range or reading.columns or reading.labels):
        raise ValueError("--range, --columns and --labels are for text, JSON and workbooks")
    return content


def name_of(file: str) -> str:
    return "standard input" if file == "-" else file


@contextmanager
def naming(file: str) -> Iterator[None]:
    try:
        yield
    except ValueError as error:
        raise ValueError(f"{name_of(file)}: {error}") from None


def _content_of(file: str, reading: Reading) -> Grid | Labelled:
    with _opened(file) as source:
        head = source.read(_SNIFFED_BYTES)
        source.seek(0)
        if head.startswith(b"\x93NUMPY"):
            return binary.read_npy(source.read(), reading)
        if head.startswith(b"PK\x03\x04"):
            return _open_archive(source.read(), reading)
        if reading.purpose == "edges" and b"<graphml" in head:
            return networks.read_graphml(source, reading)
        for signature, name in _OTHER_FORMATS.items():
            if re.match(signature, head):
                raise ValueError(f"it is {name}, which is not read; save it as CSV or .xlsx")
        is_json = file.lower().endswith(("json", ".jsonl")) or documents.starts_like_json(head)
        most = limits.JSON_BYTES if is_json else limits.TEXT_BYTES
        limits.check(source.seek(0, io.SEEK_END), most, "its size in bytes")
        text.refuse_endless_empty_lines(source)
        if is_json:
            return documents.read(text.read_all(source, reading), reading)
        lines = text.read_lines(source, reading)
    top = "\n".join(
        line[:200] for line in islice(filter(None, map(str.strip, lines)), _SNIFFED_LINES)
    )
    start = top[:200].lower()
    limits.check(max(map(len, lines)), limits.LINE_CHARACTERS, "its longest line, in characters,")
    if start.startswith("%%matrixmarket"):
        return market.read(lines, reading)
    if reading.purpose == "edges" and start.startswith("<number of"):
        return networks.read_tntp(lines, reading)
    if problem := start[:1] in "cp" and dimacs.PROBLEM_LINE.search(top):
        return dimacs.read(lines, problem, reading)
    return text.split(lines, reading)


@contextmanager
def _opened(file: str) -> Iterator[BinaryIO]:
    """So that it can be read twice, even from a pipe."""
    with nullcontext(sys.stdin.buffer) if file == "-" else Path(file).open("rb") as source:
        yield source if file != "-" and source.seekable() else io.BytesIO(source.read())


def _open_archive(data: bytes, reading: Reading) -> Grid | Labelled:
    try:
        archive = zipfile.ZipFile(io.BytesIO(data))
    except binary.BROKEN as error:
        raise ValueError(f"it is not a sound .npz or .xlsx file: {error}") from None
    names = [name.lower() for name in archive.namelist()]
    if any(name.endswith(".npy") for name in names):
        return binary.read_npz(archive, reading)
    kind = next((kind for part, kind in _OTHER_ARCHIVES.items() if part in names), None)
    if kind or not any(name.endswith(".rels") for name in names):
        raise ValueError(
            f"it is {kind or 'a zip archive'}, which is not read; save it as CSV or .xlsx"
        )
    return workbook.read(archive, reading)
