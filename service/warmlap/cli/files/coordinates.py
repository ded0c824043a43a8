"""A file of points, one on each line."""

import re
from typing import NamedTuple

import numpy as np

from warmlap.cli.files import headings
from warmlap.cli.files.grid import Grid
from warmlap.cli.files.numbers import read_numbers
from warmlap.cli.files.reading import Labelled, Labels, Reading
from warmlap.solver.arrays import Matrix, first_position
from warmlap.solver.geometry import Metric

_LONGITUDE = re.compile(r"(.*[ _])?(lon|lng|long|longitude|x)([ _].*)?")


class Side(NamedTuple):
    points: Matrix
    labels: Labels | None
    axes: list[str]  # From the header, if there is one.


def read(content: Grid | Labelled, metric: Metric, reading: Reading) -> Side:
    if isinstance(content, Grid):
        side = _read_grid(content, reading)
    elif isinstance(content.costs, np.ndarray):
        side = Side(
            content.costs, content.row_labels, [str(k).lower() for k in content.col_labels or ()]
        )
    else:
        raise ValueError("it is a sparse matrix, not a table of coordinates")
    if metric == "haversine" and side.axes and _LONGITUDE.fullmatch(side.axes[0]):
        return Side(side.points[:, ::-1], side.labels, side.axes[::-1])
    return side


def in_order_of(first: Side, second: Side) -> Matrix:
    """The second side's points, with their axes ordered as the first's."""
    if first.axes != second.axes and sorted(set(first.axes)) == sorted(second.axes) and second.axes:
        return second.points[:, [second.axes.index(axis) for axis in first.axes]]
    return second.points


def _read_grid(grid: Grid, reading: Reading) -> Side:
    headings.drop_titles(grid, reading)
    first = grid.lines[0].cells
    is_named = any(map(headings.is_text, first[1:] or first))
    has_header = (
        is_named and headings.has_header(grid, reading)
        if reading.header is None
        else reading.header
    )
    header = grid.lines.pop(0).cells if has_header else []
    if not grid.lines:
        raise ValueError("it has a header, but no points")
    is_axis = bool(header) and header[0].lower() in ("x", "x1", "y", "lat", "latitude")
    start = int(
        bool(reading.row_labels) if is_axis else headings.has_row_labels(grid, header, reading)
    )
    points = read_numbers(grid, start, reading)
    if (missing := ~np.isfinite(points)).any():
        line, column = first_position(missing)
        raise ValueError(f"{grid.place(grid.lines[line], start + column)}: a coordinate is missing")
    labels = headings.column_labels(grid, 0, reading) if start else None
    return Side(points, labels, [axis.lower() for axis in header[start:]])
