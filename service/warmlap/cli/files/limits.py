"""How large a file may be. docs/cli.md states these. Each is checked before the memory is taken."""

TEXT_BYTES = 1 << 32
JSON_BYTES = 1 << 28
LINE_CHARACTERS = 1 << 23
EMPTY_LINES = 1 << 22
SHEET_BYTES = 1 << 31  # Unpacked.
# Of a table that lists only some of its cells, such as a sheet.
SPANNED_CELLS = 1 << 26
# A sparse matrix may have this many rows or columns, or as many as it has entries.
SPARSE_SIDE = 1 << 20


def check(size: int, most: int, what: str) -> None:
    if size > most:
        raise ValueError(f"{what} is {size:,}, and the most is {most:,}")
