"""The third step for points and boxes: two files, with one on each line."""

from typing import Any, NamedTuple

import numpy as np

from warmlap.cli.files.grid import Grid
from warmlap.cli.files.labels import column_labels, span_of
from warmlap.cli.files.numbers import read_numbers
from warmlap.cli.files.reading import Labelled, Labels, Reading
from warmlap.cli.files.roles.axes import find_axis_roles
from warmlap.cli.files.roles.header import take_the_header
from warmlap.cli.files.roles.outline import find_the_table
from warmlap.cli.files.roles.totals import ends_with_a_total
from warmlap.cli.files.tables import note_unused
from warmlap.solver.arrays import Matrix, first_position
from warmlap.solver.geometry import BOX_METRICS, Boxes, Points


class Side(NamedTuple):
    points: Matrix
    labels: Labels | None = None
    order: str = "open"  # As in AxisRoles.
    names: tuple[str, ...] = ()
    is_reordered: bool = False


def read(content: Grid | Labelled, metric: str | None, reading: Reading) -> Side:
    if not isinstance(content, Grid):
        if not isinstance(content.costs, np.ndarray):
            raise ValueError("it is a sparse matrix, not a table of coordinates")
        return Side(content.costs)
    grid = content
    find_the_table(grid, reading)
    _, columns = take_the_header(grid, reading)
    margins = {name.casefold() for name in reading.margins.values()}
    columns = [column for column in columns if column.name.casefold() not in margins]
    labels, axes, order = find_axis_roles(columns, metric in BOX_METRICS, reading)
    note_unused(columns, labels + axes, reading)
    if order == "plane" and metric == "haversine":
        axes, order = axes[1::-1], "globe"
    places = [axis.at for axis in axes]
    points = read_numbers(grid, places, reading)
    if (missing := ~np.isfinite(points)).any():
        line, axis = first_position(missing)
        if not reading.forbid_nan:
            raise ValueError(
                f"{grid.place(grid.lines[line], places[axis])}: a coordinate is missing"
            )
        points[missing] = np.nan
    label = grid.lines[-1].cell(labels[0].at) if labels else None
    if label is not None and reading.totals is not False and ends_with_a_total(points, label):
        reading.notes.append(
            f"left out line {grid.lines.pop().number} as a total; --no-totals keeps it"
        )
        points = points[:-1]
    names = column_labels(grid, [label.at for label in labels]) if labels else None
    return Side(
        points,
        names,
        order,
        tuple(k.name.lower() for k in axes if k.name),
        places != sorted(places),
    )


def describe(side: Side) -> str:
    axes = (
        f"at {', '.join(side.names)}"
        if 0 < len(side.names) < 5
        else f"of {side.points.shape[1]} numbers"
    )
    return f"{span_of(len(side.points), 'point', side.labels)} {axes}"


def costs_between(a: Side, b: Side, metric: Any, reading: Reading) -> Labelled:
    orders = {a.order, b.order}
    if orders == {"globe", "plane"}:
        raise ValueError(
            "one has latitudes and the other x and y; "
            "pass --metric haversine if x is the longitude, or name the axes with --columns"
        )
    if "open" in orders and (a.is_reordered or b.is_reordered):
        raise ValueError(
            "only one has names for its axes, and they are not in the usual order; "
            "give the order for each file with --columns"
        )
    if metric is None and "globe" in orders:
        metric = "haversine"
        reading.notes.append(
            "measured metres on the Earth between the latitudes and longitudes; --metric overrules"
        )
    if metric == "haversine" and orders == {"open"}:
        check_the_latitude_is_first(a, b, reading)
    second = b.points
    if orders == {"open"} and a.names != b.names and sorted(set(a.names)) == sorted(b.names) != []:
        second = second[:, [b.names.index(name) for name in a.names]]
    if metric in BOX_METRICS:
        return Labelled(Boxes(a.points, second, metric, reading.box_format), a.labels, b.labels)
    return Labelled(Points(a.points, second, metric or "euclidean"), a.labels, b.labels)


def check_the_latitude_is_first(a: Side, b: Side, reading: Reading) -> None:
    if any((abs(side.points) > 90).any() for side in (a, b)):
        return
    if named := a.names or b.names:
        raise ValueError(
            f"either of {' and '.join(named[:2])} could be the latitude; give it first in --columns"
        )
    reading.notes.append("took the first number for the latitude; --columns overrules")
