"""Which lines are the table: not its titles, its size, a row of units, or the notes below it."""

import math
from collections import Counter

from warmlap.cli.files.grid import BLANK, JOIN, Grid, Line
from warmlap.cli.files.reading import Reading
from warmlap.cli.files.roles import words
from warmlap.cli.files.spelling import UNITS, Kind, is_number, is_text, is_whole, kind_of

_MOST_TITLES, _SAMPLED_LINES, _SAMPLED_CELLS = 40, 50, 200


def find_the_table(grid: Grid, reading: Reading) -> None:
    """Leaves only its header, if it has one, and its body."""
    if not reading.cell_range:
        _drop_the_size(grid, reading)
        _drop_titles(grid, reading)
        if reading.purpose != "list":
            _drop_notes(grid, reading)
    if reading.purpose != "list" and reading.header is not False:
        _drop_units(grid, reading)
    if reading.purpose == "costs":
        _drop_headings(grid, reading)
    _add_a_missing_corner(grid, reading)
    _check_widths(grid)
    if (spare := min(line.written for line in grid.lines) - grid.width) in range(1, 1 << 24):
        reading.notes.append(f"skipped {spare} empty column(s) at the table's edge")
    grid.drop_the_margin()
    for number in sorted(grid.blank):
        if grid.lines[0].number < number < grid.lines[-1].number:
            reading.notes.append(f"skipped line {number}, whose cells are all empty")


def _filled(line: Line) -> list[str]:
    cells = line.text.lstrip(BLANK).split(JOIN, _SAMPLED_CELLS)[:_SAMPLED_CELLS]
    return list(filter(None, map(str.strip, cells)))


def _is_words(line: Line) -> bool:
    filled = _filled(line)
    return any(map(is_text, filled)) and not any(map(is_number, filled))


def _has_values(line: Line) -> bool:
    filled = _filled(line)
    are_marks = all(kind_of(cell) is Kind.MARK for cell in filled[1:] or filled)
    return any(map(is_number, filled)) or are_marks


def _usual(grid: Grid, measure: str) -> int:
    lines = [k for k in grid.lines[-_SAMPLED_LINES:] if _has_values(k)] or grid.lines[
        -_SAMPLED_LINES:
    ]
    counts = Counter(getattr(line, measure) for line in reversed(lines))
    return int(max(counts, key=lambda width: (counts[width], width)))


def skip(grid: Grid, at: int, role: str, reading: Reading) -> None:
    line = grid.lines.pop(at)
    reading.notes.append(f"skipped line {line.number} as {role}: {_filled(line)[0]!r:.40}")


def _drop_the_size(grid: Grid, reading: Reading) -> None:
    """As in OR-Library, whose rows may also run over several lines."""
    first, *body = grid.lines
    if reading.purpose != "costs" or reading.header is not None or not body or first.width > 3:
        return
    if not all(map(is_whole, first.cells)):
        return
    sizes, widths = list(map(int, first.cells)), {line.width for line in body}
    rows, cols = sizes[0], sizes[min(len(sizes), 2) - 1]
    if (
        len(sizes) < 3
        and (rows, {cols}) == (len(body), widths)
        and cols == first.width == 2 <= rows
    ):
        raise ValueError(
            f"line {first.number} could give the table's size, or hold costs; "
            f"pass --range {grid.area(body)} or --no-header"
        )
    is_narrow = first.width < max(widths)
    if (
        len(sizes) < 3
        and rows * cols == sum(k.width for k in body) > 1
        and (is_narrow or widths == {1})
    ):
        if widths != {cols}:
            cells = [(line.number, cell) for line in body for cell in line.cells]
            starts = range(0, len(cells), cols)
            body = [
                Line.of(cells[k][0], JOIN.join(c for _, c in cells[k : k + cols])) for k in starts
            ]
        reading.layout, reading.header, reading.row_labels = "matrix", False, False
    elif widths == {3} and _are_listed_entries(body, max(rows, cols), sizes[2:], first.written):
        if len(sizes) == 3:
            raise ValueError(
                f"line {first.number} could give the size of a list of pairs, or be part of the "
                "table; "
                f"pass --range {grid.area(body)} --layout pairs, or --no-header"
            )
        reading.layout, reading.header = "pairs", False
    elif first.written >= min(k.written for k in body) or rows != len(body) - _is_words(body[0]):
        return
    grid.lines = [first, *body]
    skip(grid, 0, "the table's size", reading)


def _are_listed_entries(body: list[Line], most: int, count: list[int], written: int) -> bool:
    ends = [cell for line in body for cell in line.cells[:2]]
    is_announced = count == [len(body)] if count else written < 3
    return is_announced and all(is_whole(k) and int(k) <= 2 * most for k in ends)


def _drop_titles(grid: Grid, reading: Reading) -> None:
    width, written = _usual(grid, "width"), _usual(grid, "written")
    top = grid.lines[:_MOST_TITLES]

    def is_a_header(line: Line) -> bool:
        filled = _filled(line)
        is_full = len(filled) >= max(min(width, _SAMPLED_CELLS) - 1, min(width, 2))
        has_a_blank_corner = not line.cell(0) and is_text(grid.lines[-1].cell(0))
        is_named = _is_words(line) or has_a_blank_corner or words.names_a_key(filled[0])
        return is_full and is_named and line.written >= min(width, written) - 1

    def is_a_title(at: int) -> bool:
        line, filled = top[at], _filled(top[at])
        if len(filled) == 1 and is_text(filled[0]) and max(width, written) > 1:
            return bool(line.cell(0)) or any(map(is_a_header, top[at + 1 : at + 4]))
        if reading.purpose == "list":
            return False
        is_sparse = len(filled) < min(width, _SAMPLED_CELLS) and (
            len(filled) <= 2 or _is_words(line)
        )
        is_misshapen = line.written < min(width, written) - 1 or line.width > written
        is_misshapen |= line.written < written and _is_apart(line, top[at + 1 :])
        headers = [k for k in top[at + 1 : at + 6] if is_a_header(k) and not _are_units(k)]
        if is_a_header(line) and not is_misshapen:
            # Of two lines of names, the lower has the columns' own.
            return bool(headers) and headers[0] is top[at + 1] and not _has_values(headers[0])
        if headers and (is_sparse or is_misshapen or not _has_values(line)):
            return all(len(_filled(k)) < width for k in top[at + 1 : top.index(headers[0])])
        return is_text(filled[0]) and (
            is_misshapen or (is_sparse and line.width < width - 1 and _is_words(line))
        )

    for at in range(len(top) - 1):
        if not is_a_title(at):
            break
        skip(grid, 0, "a title", reading)
    if reading.purpose != "list" and len(grid.lines) > 2 and reading.header is None:
        _refuse_a_stray(grid, grid.lines[0], grid.lines[1:], "a title")


def _drop_notes(grid: Grid, reading: Reading) -> None:
    width, written = _usual(grid, "width"), _usual(grid, "written")
    last_values = max(
        (k for k in range(len(grid.lines))[-_MOST_TITLES:] if _has_values(grid.lines[k])),
        default=math.inf,
    )
    count, first = len(grid.lines), grid.lines[0]
    while len(grid.lines) - 1 > last_values and max(width, written) > 1:
        line, body = grid.lines[-1], grid.lines[: int(last_values) + 1]
        is_apart = _is_apart(line, body) or line.written < width or not line.cell(0)
        is_unlike = _is_wordier(line, body) or not any(is_text(k.cell(0)) for k in body[-3:])
        if not (is_apart or (is_unlike and len(_filled(line)) == 1)):
            break
        skip(grid, -1, "a note", reading)
    if len(grid.lines) == 1 and count > 3:
        raise ValueError(f"only line {first.number} has numbers; pass --delimiter, or --range")
    # A block of a few settings may follow the table.
    for count in range(min(len(grid.lines) - 3, 5), 0, -1):
        body, block = grid.lines[:-count], grid.lines[-count:]
        if all(len(_filled(line)) <= 2 or not _has_values(line) for line in block):
            _refuse_a_stray(grid, block[0], body, "a note")


def _refuse_a_stray(grid: Grid, line: Line, body: list[Line], role: str) -> None:
    """A word and a number, such as "Week, 12", could also be a row that allows one pair."""
    filled, usual = _filled(line), len(_filled(body[len(body) // 2]))
    if (
        len(filled) > 2
        or usual <= len(filled)
        or not (is_text(filled[0]) and is_number(filled[-1]))
    ):
        return
    is_alone_with_gaps = all(len(_filled(k)) >= usual for k in body[1:_SAMPLED_LINES])
    is_unlike = _is_wordier(line, body) or (role == "a title" and is_alone_with_gaps)
    if not words.is_a_total(filled[0]) and (_is_apart(line, body) or is_unlike):
        raise ValueError(
            f"line {line.number}, {' '.join(filled)!r:.60}, could be {role}, or a row with few "
            f"allowed pairs; pass --range {grid.area(body)} or --range {grid.area(grid.lines)}"
        )


def is_a_note(line: Line, body: list[Line]) -> bool:
    return len(_filled(line)) == 1 and (_is_apart(line, body) or _is_wordier(line, body))


def _is_apart(line: Line, body: list[Line]) -> bool:
    """By an empty line, where the body has few."""
    gap = max(line.number - body[-1].number, body[0].number - line.number)
    return gap > 1 and (len(body) == 1 or body[-1].number - body[0].number < 2 * len(body) - 2)


def _is_wordier(line: Line, body: list[Line]) -> bool:
    label, most = _filled(line)[0], max(len(k.cell(0).split()) for k in body[-_SAMPLED_LINES:])
    return len(label.split()) > most + 1 or ":" in label or label[0] in "*#(" or label[-1] in ".="


def _units_in(line: Line) -> set[str]:
    return {
        UNITS.get(unit, unit) for cell in line.cells[1:] if (unit := cell.strip("()[] ").lower())
    }


def _are_units(line: Line) -> bool:
    if line.width < 2 or _has_values(line) or not (units := _units_in(line)):
        return False
    is_repeated = len(units) == 1 and line.width > 2 and not line.cell(0) and all(line.cells[1:])
    return is_repeated or units <= set(UNITS.values())


def _drop_units(grid: Grid, reading: Reading) -> None:
    if len(grid.lines) < 3:
        return
    line, is_labelled = grid.lines[1], is_text(grid.lines[2].cell(0))
    if _are_units(line) or (is_labelled and not line.cell(0) and set(_filled(line)) == {"-"}):
        reading.units = [cell.strip("()[] ").lower() for cell in line.cells]
        reading.notes.append(f"skipped line {grid.lines.pop(1).number} as a row of units")


def _drop_headings(grid: Grid, reading: Reading) -> None:
    """A label with nothing after it heads a group of rows, or is a row that allows no pair."""
    alone = [line for line in grid.lines[1:-1] if line.width == 1 and is_text(line.text)]
    if not alone or reading.headings is False or grid.width < 3:
        return
    rows = [line for line in grid.lines[1:] if line.width > 1]
    has_gaps = any(k.width < grid.width or "" in k.cells for k in rows[:_SAMPLED_LINES])
    head_all = len(alone) > 1 and alone[0] is grid.lines[1] and len(alone) <= len(rows)
    are_groups = not rows or any(words.names_a_group(line.cell(0)) for line in rows[:3])
    for line in alone:
        is_named = words.names_a_group(line.text) and not are_groups
        if reading.headings or is_named or (head_all and not has_gaps):
            skip(grid, grid.lines.index(line), "a heading", reading)
        elif not has_gaps or head_all or _is_wordier(line, rows):
            raise ValueError(
                f"line {line.number}, {line.text!r:.40}, could be a heading, or a row that allows "
                "no pair; pass --headings or --no-headings"
            )


def _add_a_missing_corner(grid: Grid, reading: Reading) -> None:
    """R, and aligned text, leave it out."""
    first, body = grid.lines[0], grid.lines[1:_SAMPLED_LINES]
    if body and all(line.written == first.written + 1 for line in body):
        is_labelled = all(is_text(line.cell(0)) for line in body) and not is_text(first.cell(0))
        if max(k.width for k in body) > first.width and (
            reading.header or _is_words(first) or is_labelled
        ):
            grid.lines[0] = Line.of(first.number, JOIN + first.text)


def _check_widths(grid: Grid) -> None:
    """A delimiter too many or too few would shift cells. Only remarks may be missing."""
    usual = _usual(grid, "written")
    names = grid.lines[0].cells
    needed = min(grid.width, usual)
    if len(names) == grid.width and words.is_a_remark(names[-1]):
        needed, usual = min(needed, grid.width - 1), max(usual, grid.width)
    if words.HEADS["demand"](grid.lines[-1].cell(0)):
        grid.lines[-1].written += grid.lines[-1].written == usual - 1  # Its corner is empty.
    for line in grid.lines:
        if line.written < needed or line.width > usual:
            raise ValueError(
                f"line {line.number} has {line.written} cell(s), but the table has {usual} "
                "columns; "
                "pass --delimiter if that was misjudged, or --range to leave the line out"
            )
