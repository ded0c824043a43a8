"""Bytes to text, and delimited text to a grid."""

import codecs
import csv
import re
from collections import defaultdict
from collections.abc import Iterator
from typing import BinaryIO

from warmlap.cli.files import limits
from warmlap.cli.files.grid import JOIN, Grid, Line
from warmlap.cli.files.reading import Reading
from warmlap.cli.files.spelling import Kind, is_number, kind_of

_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
# On a tie the earlier wins: the commas in a file with semicolons are decimal marks.
_DELIMITERS = "\t;|, "
# A digit beside another delimiter, in a cell that is no number.
_PIECE = re.compile(r"\d\s*[\t;|]|[\t;|]\s*\d|,\d|\d,|\d +[-+.]?\d")
_PIECE_BYTES = 1 << 18
_SAMPLED_LINES, _SAMPLED_CELLS, _SAMPLED_CHARACTERS = 30, 20, 2000


def refuse_endless_empty_lines(source: BinaryIO) -> None:
    """Before they take any memory."""
    source.seek(0)
    count = 0
    while piece := source.read(_PIECE_BYTES):
        if not piece.lstrip(b"\r\n\0\t;|, "):
            count += max(piece.count(b"\n"), piece.count(b"\r"))
    limits.check(count, limits.EMPTY_LINES, "its number of empty lines")


def read_lines(source: BinaryIO, reading: Reading) -> list[str]:
    """Plain UTF-8 comes in pieces, since fresh memory for whole copies is half of a read's time."""
    source.seek(0)
    lines: list[str] = []
    while not reading.encoding and (piece := source.read(_PIECE_BYTES) + source.readline()):
        piece = piece.replace(b"\r\n", b"\n") if b"\r" in piece else piece
        if any(byte in piece for byte in b"\0\1\r\x1a") or piece.startswith(codecs.BOM_UTF8 * 2):
            break
        try:
            lines += piece.decode("utf-8" if lines else "utf-8-sig").removesuffix("\n").split("\n")
        except UnicodeError:
            break
    else:
        if lines:
            return lines
    return read_all(source, reading).split("\n")


def read_all(source: BinaryIO, reading: Reading) -> str:
    source.seek(0)
    data = source.read()
    encoding = reading.encoding or _marked_encoding(data)
    try:
        content = data.decode(encoding or "utf-8")
    except LookupError:
        raise ValueError(f"there is no --encoding {encoding!r}") from None
    except UnicodeError as error:
        if encoding or data.startswith(codecs.BOM_UTF8):
            raise ValueError(f"{error}; pass the right --encoding") from None
        if isinstance(error, UnicodeDecodeError) and _is_mostly_utf8(data):
            line = data.count(b"\n", 0, error.start) + 1
            raise ValueError(
                f"line {line} is not UTF-8, as the rest is; mend it, or pass --encoding"
            ) from None
        content = data.decode("cp1252", errors="replace")
        reading.notes.append(
            "not UTF-8, so read as Windows-1252; if labels look wrong, pass --encoding"
        )
    if "\0" in content or JOIN in content:
        raise ValueError("it is not text, .xlsx, .npy or .npz; save it as one of those")
    if "\r" in content:
        content = re.sub(r"\r+\n?", lambda m: "\n" * (1 if "\n" in m[0] else len(m[0])), content)
    return content.lstrip("\ufeff").rstrip("\x1a")


def split(lines: list[str], reading: Reading) -> Grid:
    delimiter = {"tab": "\t", "\\t": "\t", "space": " "}.get(
        reading.delimiter or "", reading.delimiter
    )
    # Excel reads such a first line, and some programs write one for it.
    if declared := re.fullmatch(r'"?sep=(.)"?\s*', lines[0], re.IGNORECASE):
        delimiter, lines[0] = delimiter or declared[1], ""
    if delimiter and (len(delimiter) != 1 or delimiter in '"\n'):
        raise ValueError(f"--delimiter is {delimiter!r}; give one character, tab or space")
    delimiter = delimiter or _likeliest_delimiter(lines)
    _blank_comments(lines, delimiter, reading)
    return Grid(_joined(lines, delimiter), delimiter, reading)


def _marked_encoding(data: bytes) -> str | None:
    for mark, encoding in _MARKS.items():
        if data.startswith(mark):
            return encoding
    # With no mark, UTF-16 shows in the zero byte of each digit.
    even, odd = (data[start:400:2].count(0) for start in (0, 1))
    if max(even, odd) > len(data[:400]) / 4 > 4 * min(even, odd):
        return "utf-16-be" if even > odd else "utf-16-le"
    return None


def _is_mostly_utf8(data: bytes) -> bool:
    """Text in a code page is hardly ever valid UTF-8 by chance."""
    content = data.decode(errors="replace")
    return len(re.findall(r"[^\0-\x7f]", content)) >= 2 * content.count("\ufffd")


def _likeliest_delimiter(lines: list[str]) -> str:
    """The one that makes the most equal rows of numbers from the last lines, where no title is."""
    sample = [line[:_SAMPLED_CHARACTERS] for line in lines[-10 * _SAMPLED_LINES :] if line.strip()]
    del sample[:-_SAMPLED_LINES]

    def fitness(delimiter: str) -> tuple[float, bool]:
        by_width: dict[int, list[float]] = defaultdict(list)
        for line in sample:
            if len(row := _cells(line, delimiter)[:_SAMPLED_CELLS]) > 1:
                by_width[len(row)].append(_share_of_values(row))
        sums = [0, *map(sum, by_width.values())]
        # Spaces also occur inside cells, and beside the other delimiters.
        weight = 0.5 if delimiter == " " else 1
        return weight * (max(sums) + sum(sums) / 4), 2 * sum(map(len, by_width.values())) > len(
            sample
        )

    best = max(_DELIMITERS, key=fitness)
    read = [line for line in sample if _share_of_values(_cells(line, best)[:_SAMPLED_CELLS]) == 1]
    # Spaces give way to what parts most lines, unless they read many that it does not part.
    for other in _DELIMITERS[:-1] if best == " " else "":
        parted = [line for line in sample if re.search(rf"\S[{other}] ?\S", line)]
        if 2 * len(parted) > len(sample) and 2 * len(set(read) - set(parted)) < len(parted):
            return other
    return "," if fitness(best) == (0, False) else best


def _share_of_values(row: list[str]) -> float:
    """A wrong delimiter leaves pieces that are neither words nor numbers."""
    kinds = [kind_of(cell) for cell in row if cell]
    pieces = sum(bool(_PIECE.search(cell)) and not is_number(cell) for cell in row)
    if pieces or not (Kind.NUMBER in kinds or Kind.MARK in kinds):
        return 0.1 * kinds.count(Kind.NUMBER) / len(row)
    return 1


def _blank_comments(lines: list[str], delimiter: str, reading: Reading) -> None:
    """numpy.savetxt makes its header one, so the last before the table is kept if it fits that."""
    for at, line in enumerate(lines):
        if line.startswith("```"):  # Markdown's fence.
            lines[at] = ""
        elif line.startswith(("# ", "% ", "// ")) and not line[2:].lstrip(" ").startswith(
            delimiter
        ):
            names, below = (
                _cells(k[:_SAMPLED_CHARACTERS], delimiter)
                for k in (line[2:], "".join(lines[at + 1 : at + 2]))
            )
            is_first = not any(map(str.strip, lines[:at]))
            if (
                is_first
                and len(names) == len(below)
                and not any(map(is_number, names))
                and any(map(is_number, below))
            ):
                lines[at] = line[2:]
            elif is_first or not any(map(is_number, names[1:])):
                lines[at] = ""
                reading.notes.append(f"skipped line {at + 1} as a comment")


def _cells(line: str, delimiter: str) -> list[str]:
    if delimiter == " " and '"' not in line:
        return line.split()
    row = next(csv.reader([line.strip(" ")], delimiter=delimiter, skipinitialspace=True), [])
    return [cell.strip() for cell in row]


def _joined(lines: list[str], delimiter: str) -> Iterator[Line]:
    numbered = enumerate(lines, 1)
    for number, line in numbered:
        lines[number - 1] = ""  # The next line reuses its memory.
        if '"' in line:
            yield Line.of(number, JOIN.join(_quoted_record(number, line, numbered, delimiter)))
        elif line.strip(" "):
            yield Line.of(
                number,
                JOIN.join(line.split()) if delimiter == " " else line.replace(delimiter, JOIN),
            )


def _quoted_record(
    number: int, first: str, rest: Iterator[tuple[int, str]], delimiter: str
) -> list[str]:
    def continued() -> Iterator[str]:
        yield f"{first.strip(' ')}\n"
        yield from (f"{line}\n" for _, line in rest)
        raise ValueError(f"line {number} opens a quote that never closes")

    try:
        return next(csv.reader(continued(), delimiter=delimiter, skipinitialspace=True))
    except csv.Error as error:
        raise ValueError(f"line {number} cannot be split into cells: {error}") from None
