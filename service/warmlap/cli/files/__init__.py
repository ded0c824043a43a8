"""Reads problems from files as people save them, in three steps. Nothing is guessed in silence.

`formats.py` finds the cells, `roles/` says what each line and column is for, and `tables.py`,
`coordinates.py` and `edges.py` make the problem.
"""

import re
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import replace
from typing import Any, NamedTuple, TypeVar

from warmlap.cli.files import coordinates, edges, listing, maps, rules, tables
from warmlap.cli.files.formats import open_file
from warmlap.cli.files.grid import Grid
from warmlap.cli.files.labels import span_of
from warmlap.cli.files.reading import Labelled, Reading
from warmlap.cli.files.spelling import is_number
from warmlap.solver.arrays import Matrix
from warmlap.solver.costs import CostsLike
from warmlap.solver.expression import as_term
from warmlap.solver.maps.roads import Roads
from warmlap.solver.options import PER_LINE
from warmlap.solver.roads import Routes
from warmlap.solver.rules import Classes
from warmlap.solver.sparse import Sparse

_T = TypeVar("_T")


def read_costs(file: str, reading: Reading) -> Labelled:
    with _naming(file):
        content = _open(file, reading)
        problem = tables.read(content, reading) if isinstance(content, Grid) else content
    costs, row_labels, col_labels = problem
    if isinstance(costs, Sparse) and reading.shape == Reading.shape:
        reading.shape = f"a sparse matrix of {len(costs.values):,} pairs"
    rows, cols = (
        span_of(costs.shape[0], "row", row_labels),
        span_of(costs.shape[1], "column", col_labels),
    )
    reading.notes.insert(0, f"read {_name(file)} as {reading.shape}: {rows} by {cols}")
    return problem


def read_points(
    files: tuple[str, str], metric: str | None, readings: tuple[Reading, Reading]
) -> Labelled:
    sides = []
    for file, reading in zip(files, readings, strict=True):
        with _naming(file):
            # A reader may settle what its own file shows, which says nothing of the other.
            own = replace(reading, purpose="points", notes=[])
            sides.append(coordinates.read(_open(file, own), metric, own))
        reading.notes += [f"read {_name(file)} as {coordinates.describe(sides[-1])}", *own.notes]
    with _naming(f"{files[0]} (a) and {files[1]} (b)"):
        return coordinates.costs_between(sides[0], sides[1], metric, readings[0])


def read_routes(files: tuple[str, str], roads: str, two_way: bool, reading: Reading) -> Labelled:
    with _naming(roads):
        own = replace(reading, purpose="edges")
        network = edges.read(_open(roads, own), two_way, own)
    size = f"{len(network.roads.tail):,} one-way roads between {network.roads.nodes:,} nodes"
    reading.notes.insert(0, f"read {_name(roads)} as {size}")
    sides = []
    for file in files:
        with _naming(file):
            own = _for_a_list(reading)
            sides.append(edges.read_nodes(_open(file, own), network, own))
        reading.notes.append(
            f"read {_name(file)} as {span_of(len(sides[-1][0]), 'place', sides[-1][1])}"
        )
    (a, row_labels), (b, col_labels) = sides
    return Labelled(Routes(a, b, network.roads), row_labels, col_labels)


def read_routes_on_a_map(
    files: tuple[str, str], roads: Roads | str, readings: tuple[Reading, Reading]
) -> Labelled:
    sides = []
    for file, reading in zip(files, readings, strict=True):
        with _naming(file):
            own = replace(reading, purpose="points", notes=[])
            sides.append(maps.read_places(_open(file, own), roads, own))
        reading.notes += [f"read {_name(file)} as {sides[-1][2]}", *own.notes]
    (a, row_labels, _), (b, col_labels, _) = sides
    with _naming(f"{files[0]} (a) and {files[1]} (b)"):
        routes = Routes(a, b, roads)
        if not readings[0].forbid_nan and (fault := routes._fault_of_nan()):
            side, line = re.findall(r"([ab])\[(\d+)", fault)[0]
            labels = row_labels if side == "a" else col_labels
            owner = f"for {labels[int(line)]!r:.40}, " if labels else ""
            raise ValueError(f"{owner}{fault}; pass --nan-policy forbid to pair it with nothing")
    return Labelled(routes, row_labels, col_labels)


def read_speeds(file: str) -> edges.Speeds:
    with _naming(file):
        reading = Reading(purpose="edges")
        return edges.read_speeds(_open(file, reading), reading)


def read_loads(
    given: Mapping[str, str | None], problem: Labelled, reading: Reading
) -> dict[str, Any]:
    """Capacities, minimums and amounts, each from a number or a file, by the library's names."""
    loads: dict[str, Any] = {}
    for name, text in given.items():
        axis, kind = PER_LINE[name].axis, name.rpartition("_")[2]
        owners, count = (problem.row_labels, problem.col_labels)[axis], problem.costs.shape[axis]
        assert text is not None
        if is_number(text):
            loads[name] = listing.load_of(text, kind, f"--{name.replace('_', '-')}")
        else:
            loads[name] = _read_a_list(listing.read_loads, text, reading, kind, owners, count)
    return loads


class RuleFiles(NamedTuple):
    """Each but the last has one for the rows and one for the columns."""

    limits: tuple[str | None, str | None]
    priorities: tuple[str | None, str | None]
    classes: tuple[str | None, str | None]
    forbidden: str | None

    def paths(self) -> list[str]:
        return list(filter(None, (*self.limits, *self.priorities, *self.classes, self.forbidden)))


def apply_rules(problem: Labelled, files: RuleFiles, reading: Reading) -> CostsLike:
    if not files.paths():
        return problem.costs
    cost = as_term(problem.costs)
    sides = list(zip((problem.row_labels, problem.col_labels), problem.costs.shape, strict=True))

    def amounts(both: tuple[str | None, str | None], noun: str) -> Iterator[Matrix]:
        for file, side, shape in zip(both, sides, ((-1, 1), (1, -1)), strict=True):
            if file:
                yield _read_a_list(rules.read_amounts, file, reading, noun, *side).reshape(shape)

    for limit in amounts(files.limits, "limit"):
        cost = -(-cost).within(-limit) if reading.maximize else cost.within(limit)
    for priority in amounts(files.priorities, "priority"):
        cost = cost + priority if reading.maximize else cost - priority
    if files.classes[0] and files.classes[1]:
        cost += Classes(
            _read_a_list(rules.read_classes, files.classes[0], reading, *sides[0]),
            _read_a_list(rules.read_classes, files.classes[1], reading, *sides[1]),
        )
    if files.forbidden:
        cost += _read_a_list(rules.read_forbidden, files.forbidden, reading, problem)
    return cost


def _read_a_list(read: Callable[..., _T], file: str, reading: Reading, *more: object) -> _T:
    with _naming(file):
        own = _for_a_list(reading)
        return read(_open(file, own), *more, own)


def _for_a_list(reading: Reading) -> Reading:
    """The user's word on a table's layout says nothing of the lists that go with it."""
    return Reading(encoding=reading.encoding, purpose="list", notes=reading.notes)


def _open(file: str, reading: Reading) -> Grid | Labelled:
    content = open_file(file, reading)
    if not isinstance(content, Grid) and (reading.cell_range or reading.columns or reading.labels):
        raise ValueError("--range, --columns and --labels are for text, JSON and workbooks")
    return content


def _name(file: str) -> str:
    return "standard input" if file == "-" else file


@contextmanager
def _naming(file: str) -> Iterator[None]:
    try:
        yield
    except ValueError as error:
        raise ValueError(f"{_name(file)}: {error}") from None
