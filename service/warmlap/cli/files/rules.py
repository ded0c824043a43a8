"""What goes with the costs: loads, limits, priorities, classes, and forbidden pairs."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from warmlap.cli.files import listing
from warmlap.cli.files.formats import naming, open_file
from warmlap.cli.files.grid import Grid
from warmlap.cli.files.labels import column_labels, labels_of
from warmlap.cli.files.reading import Labelled, Labels, Listing, Reading, axis_of, flag_of
from warmlap.cli.files.roles.outline import find_the_table
from warmlap.cli.files.roles.words import HEADS
from warmlap.cli.files.spelling import is_number
from warmlap.solver.costs import CostsLike
from warmlap.solver.expression import as_term
from warmlap.solver.options import PER_LINE
from warmlap.solver.rules import Classes, Pairs

# In the order in which they apply.
_RULES = ("limit", "priority", "class")


class Lists:
    """Each option's values, from a number, FILE, FILE:NAME, or the NAME of the table's column."""

    def __init__(self, given: Mapping[str, str], tables: tuple[str, str]) -> None:
        self._numbers = {k: text for k, text in given.items() if k in PER_LINE and is_number(text)}
        self._tables, self._files = tables, dict[str, tuple[str, str | None]]()
        self.margins: dict[str, str] = {}
        for option in (k for k in given if k not in self._numbers):
            text, table = given[option], tables[axis_of(option)]
            file, _, name = text.rpartition(":")
            if text == "-" or Path(text).exists() or option == "forbid":
                self._files[option] = text, None
            elif file and file != table and Path(file).exists():
                self._files[option] = file, name
            else:
                self.margins[option] = name if file == table else text

    def paths(self) -> list[str]:
        return [file for file, _ in self._files.values()]

    def loads(self, problem: Labelled, reading: Reading) -> dict[str, Any]:
        """Capacities, minimums and amounts, by the library's names."""
        for side in ("row", "col"):
            self._add_the_other_bound(f"{side}_capacity", f"{side}_minimum", reading)
        loads: dict[str, Any] = {}
        for option in PER_LINE:
            kind = option.rpartition("_")[2]
            if option in self._numbers:
                loads[option] = listing.load_of(self._numbers[option], kind, flag_of(option))
            for listed, owners, count in self._each(option, problem, reading):
                with naming(self._name(option)):
                    values = listing.loads_in(listed, kind)
                    # What nobody chose is no column, and only its minimum would matter.
                    is_spare = (reading.layout == "choices") & (
                        (values == 0) | (option == "col_capacity")
                    )
                    order = listing.order_of(listed, owners, count, kind, is_spare.item)
                loads[option] = values[order]
        return loads

    def ruled(self, problem: Labelled, reading: Reading) -> CostsLike:
        cost: Any = problem.costs
        classes = []
        for option in (f"{side}_{noun}" for noun in _RULES for side in ("row", "col")):
            for listed, owners, count in self._each(option, problem, reading):
                noun, cost = option.partition("_")[2], as_term(cost)
                with naming(self._name(option)):
                    values = _values_of(listed, noun)[listing.order_of(listed, owners, count, noun)]
                each = np.expand_dims(values, 1 - axis_of(option))
                if noun == "limit":
                    cost = -(-cost).within(-each) if reading.maximize else cost.within(each)
                elif noun == "priority":
                    cost = cost + each if reading.maximize else cost - each
                else:
                    classes.append(values.tolist())
        if classes:
            cost += Classes(*classes)
        if "forbid" in self._files:
            with _opened(self._name("forbid"), None, reading) as (content, own):
                cost = as_term(cost) + _read_forbidden(content, problem, own)
        ruled: CostsLike = cost
        return ruled

    def _name(self, option: str) -> str:
        return self._files.get(option, self._tables[axis_of(option) :])[0]

    def _add_the_other_bound(self, most: str, least: str, reading: Reading) -> None:
        """A file with a least and a most size gives both."""
        given = [k for k in (most, least) if k in self._files | self._numbers | self.margins]
        file, name = self._files.get("".join(given), ("", None))
        # A pipe cannot be read twice.
        if name or not Path(file).is_file():
            return
        with _opened(file, None, reading) as (content, own):
            if isinstance(content, Grid):
                find_the_table(content, replace(own, notes=[]))
                names = content.lines[0].cells
                if all(sum(map(HEADS[k], names)) == 1 for k in ("capacity", "minimum")):
                    self._files[most] = self._files[least] = file, None
                    reading.notes.append(f"took both a minimum and a capacity from {file}")

    def _each(
        self, option: str, problem: Labelled, reading: Reading
    ) -> Iterator[tuple[Listing, Labels | None, int]]:
        """Nothing, if the option has no list."""
        axis, noun = axis_of(option), option.rpartition("_")[2]
        owners, count = (problem.row_labels, problem.col_labels)[axis], problem.costs.shape[axis]
        if option in self._files or (option in self.margins and option not in reading.listings):
            file, name = self._files.get(option) or (self._name(option), self.margins[option])
            with _opened(file, name, reading, option in self.margins) as (content, own):
                # A class may be any text, so only its name or one line too many shows a header.
                is_a_class = noun == "class" and _count_lines(content, own) <= count
                listed = listing.read(
                    content,
                    HEADS[noun],
                    lambda cell: is_a_class or is_number(cell),
                    own,
                    owners,
                )
            yield listed._replace(labels=None) if option in self.margins else listed, owners, count
        elif option in reading.listings and option not in self._numbers:
            yield reading.listings[option], owners, count


@contextmanager
def _opened(
    file: str, column: str | None, reading: Reading, is_the_table: bool = False
) -> Iterator[tuple[Grid | Labelled, Reading]]:
    """The user's word on a table's layout says nothing of the lists that go with it."""
    with naming(file):
        own = Reading(
            encoding=reading.encoding, columns=column, purpose="list", notes=reading.notes
        )
        if is_the_table:
            own = replace(reading, columns=column, labels=None, purpose="list", notes=[])
        yield open_file(file, own), own


def _values_of(listed: Listing, noun: str) -> NDArray[Any]:
    values = np.array(labels_of(listed.cells), str) if noun == "class" else listed.numbers()
    if not (is_given := values != "" if noun == "class" else np.isfinite(values)).all():
        raise ValueError(f"{listed.place(int(is_given.argmin()))}: the {noun} is missing")
    return values


def _count_lines(content: Grid | Labelled, reading: Reading) -> int:
    if not isinstance(content, Grid):
        return 0
    find_the_table(content, reading)
    return len(content.lines)


def _read_forbidden(content: Grid | Labelled, problem: Labelled, reading: Reading) -> Pairs:
    if isinstance(content, Grid):
        find_the_table(content, reading)
    if not isinstance(content, Grid) or content.width != 2:
        raise ValueError("give a row's label and a column's on each line")
    sides = zip((problem.row_labels, problem.col_labels), problem.costs.shape, strict=True)
    known = [
        {str(label): k for k, label in enumerate(labels or range(count))} for labels, count in sides
    ]
    if tuple(map(len, known)) != problem.costs.shape:
        raise ValueError("the costs repeat a label, so a pair cannot be named")
    pairs = set()
    given = zip(*(map(str, column_labels(content, [side])) for side in (0, 1)), strict=True)
    for line, labels in zip(content.lines, given, strict=True):
        unknown = [side for side in (0, 1) if labels[side] not in known[side]]
        if len(unknown) == 2 and line is content.lines[0] and len(content.lines) > 1:
            reading.notes.append(f"took line {line.number} of the forbidden pairs for a header")
        elif unknown:
            side, noun = unknown[0], ("row", "column")[unknown[0]]
            raise ValueError(
                f"{content.place(line, side)}: the costs have no {noun} {labels[side]!r:.40}"
            )
        else:
            pairs.add((known[0][labels[0]], known[1][labels[1]]))
    return Pairs([row for row, _ in pairs], [col for _, col in pairs], np.inf)
