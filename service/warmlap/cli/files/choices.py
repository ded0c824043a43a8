"""The third step for ranked choices: a name on each line, and what was chosen first, second..."""

import re
from collections.abc import Sequence

import numpy as np

from warmlap.cli.files import listing
from warmlap.cli.files.grid import Grid, Line
from warmlap.cli.files.labels import column_labels, labels_of, look_of, with_one_spelling
from warmlap.cli.files.reading import Labelled, Reading, axis_of, listed_pairs
from warmlap.cli.files.roles import words
from warmlap.cli.files.roles.columns import Column, columns_of, picked
from warmlap.cli.files.roles.margins import find_margins
from warmlap.cli.files.roles.matrix import best_label
from warmlap.cli.files.roles.outline import is_a_note, skip
from warmlap.cli.files.spelling import Kind, is_number, kind_of

_ORDINALS = [
    "first|top|erst",
    "second|zweit",
    "third|dritt",
    "fourth|viert",
    "fifth",
    "sixth",
    "seventh",
    "eighth",
    "ninth",
    "tenth",
]
_TIME_OR_ADDRESS = re.compile(r"\d+[-/.]\d+[-/.]\d+|\d:\d\d|\S@\S")
_MOST_TITLES, _MOST_COLUMNS = 10, 500


def has_choices(grid: Grid, reading: Reading) -> bool:
    if reading.layout:
        return reading.layout == "choices"
    return reading.header is not False and _header_of(grid) is not None


def read(grid: Grid, reading: Reading) -> Labelled:
    """The cost is the rank, and what was not chosen is forbidden."""
    if reading.maximize:
        raise ValueError(
            "it has ranked choices, where the lowest rank is best; "
            "leave out --maximize, or pass --layout matrix"
        )
    header = _take_the_header(grid, reading)
    columns = columns_of(grid, header)
    margins = find_margins(grid, columns, reading).columns
    others = [column for column in columns if column not in margins.values()]
    names, ranked = _roles(others, reading)
    for option, column in margins.items():
        if not axis_of(option):
            reading.listings[option] = listing.of_a_column(grid, column.at, None, reading)
    people = column_labels(grid, [k.at for k in names]) if names else range(len(grid.lines))
    firsts: dict[str, Line] = {}
    rows, chosen, ranks = [], [], []
    for person, line in zip(people, grid.lines, strict=True):
        if (first := firsts.setdefault(look_of(person), line)) is not line:
            raise ValueError(
                f"lines {first.number} and {line.number} are both for {person!r:.40}; "
                "leave one out, or name the columns that tell them apart with --labels"
            )
        seen = set()
        for rank, cell in enumerate((line.cell(column.at) for column in ranked), 1):
            if look_of(cell) in seen:
                reading.notes.append(
                    f"line {line.number} has {cell!r:.40} twice; the better counts"
                )
            elif (cell.isalpha() and len(cell) == 1) or kind_of(cell) in (Kind.TEXT, Kind.NUMBER):
                seen.add(look_of(cell))
                rows.append(person)
                chosen.append(cell)
                ranks.append(rank)
    if not chosen:
        raise ValueError("nobody has chosen anything")
    cols = with_one_spelling(labels_of(chosen), reading.notes)
    reading.layout = "choices"
    reading.shape = f"ranked choices, from {ranked[0]} to {ranked[-1]}"
    return listed_pairs(rows, cols, np.array(ranks), (people, cols))


def _rank_of(name: str) -> int | None:
    if not words.is_a_choice(name):
        return None
    spelt = words.words_of(name)
    found = [k for k, word in enumerate(_ORDINALS, 1) if re.search(rf"\b({word})", spelt)]
    found += map(int, re.findall(r"(?<!\d)\d\d?(?!\d)", spelt))
    return found[-1] if found else None


def _header_of(grid: Grid) -> Line | None:
    for line in grid.lines[:_MOST_TITLES]:
        ranks = sorted(
            filter(None, map(_rank_of, line.cells if line.width < _MOST_COLUMNS else []))
        )
        if len(ranks) > 1 and ranks == list(range(1, len(ranks) + 1)):
            return line
    return None


def _take_the_header(grid: Grid, reading: Reading) -> Line | None:
    header = _header_of(grid) if reading.header is not False else None
    while header and grid.lines[0] is not header:
        skip(grid, 0, "a title", reading)
    first, *body = grid.lines
    if not header and reading.header is None:
        # A line of choices shares one with another line, where a header does not.
        later = {cell for line in body for cell in line.cells}
        if later.isdisjoint(filter(None, first.cells[1:])) or is_number(first.cells[-1]) < all(
            is_number(line.cells[-1]) for line in body
        ):
            reading.notes.append(f"took line {first.number} for a header; --no-header overrules")
            header = first
    header = first if reading.header else header
    if not (lines := body if header else grid.lines):
        raise ValueError("it has a header, but no choices")
    grid.lines = lines
    while len(lines) > 1 and is_a_note(lines[-1], lines[:-1]):
        skip(grid, -1, "a note", reading)
    if wide := [line for line in lines if line.width > (header.width if header else _MOST_COLUMNS)]:
        raise ValueError(f"line {wide[0].number} has more cells than the table has columns")
    return header


def _roles(columns: Sequence[Column], reading: Reading) -> tuple[list[Column], list[Column]]:
    """The columns of the names, and those of the choices in their order."""
    stamps = [k for k in columns if all(map(_TIME_OR_ADDRESS.search, k.cells))]
    names = picked(reading.labels, columns, "--labels") if reading.labels else []
    ranked = sorted((k for k in columns if _rank_of(k.name)), key=lambda k: _rank_of(k.name) or 0)
    if reading.columns:
        ranked = picked(reading.columns, columns, "--columns")
    elif not ranked:
        rest = [k for k in columns if k not in stamps + names and not words.is_a_remark(k.name)]
        ranked = rest if names or reading.row_labels is False else rest[1:]
    if not ranked:
        raise ValueError("it has no column of choices; name them with --columns")
    orders = {tuple(sorted(cells)) for cells in zip(*(k.cells for k in ranked), strict=True)}
    are_ranks = orders == {tuple(sorted(map(str, range(1, len(ranked) + 1))))}
    are_costs = any(value % 1 for k in ranked if k.is_numeric for value in k.values)
    if not reading.layout and (are_ranks or are_costs):
        raise ValueError(
            f"{ranked[0]} could hold costs, or the numbers of what was chosen; "
            "pass --layout matrix or --layout choices"
        )
    others = [k for k in columns if k not in ranked and not words.is_a_remark(k.name)]
    plain = [k for k in others if k not in stamps and (not k.repeats_often or k.at < ranked[0].at)]
    addresses = [k for k in stamps if k in others and "@" in k.cells[0]]
    headed = [k for k in plain if words.names_a_key(k.name) and k.is_text]
    for candidates in (headed, plain, plain + addresses):
        found = best_label(candidates)
        if names or (found and (len(found) > 1 or not found[0].repeats)):
            return names or found, ranked
    return found, ranked
