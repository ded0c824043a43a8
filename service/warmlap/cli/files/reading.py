"""What a reader is told, and what it gives back."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import Any, Literal, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from warmlap.cli.files import limits
from warmlap.solver.arrays import Matrix, as_floats
from warmlap.solver.box_formats import BoxFormat
from warmlap.solver.costs import Costs
from warmlap.solver.sparse import Sparse

Labels: TypeAlias = Sequence[str | int]
Layout: TypeAlias = Literal["matrix", "pairs", "choices"]


class Listing(NamedTuple):
    """A value for each row, or for each column."""

    cells: list[str]
    labels: Labels | None
    place: Callable[[int], str]
    numbers: Callable[[], Matrix]


@dataclass
class Reading:
    """The user's word on whatever a file leaves open. None lets the reader work it out."""

    maximize: bool = False
    forbid_nan: bool = False
    layout: Layout | None = None
    header: bool | None = None
    row_labels: bool | None = None
    delimiter: str | None = None
    decimal: str | None = None
    encoding: str | None = None
    part: str | None = None
    cell_range: str | None = None
    columns: str | None = None
    labels: str | None = None
    totals: bool | None = None
    headings: bool | None = None
    hidden: bool | None = None
    box_format: BoxFormat = "xyxy"
    purpose: Literal["costs", "points", "edges", "list"] = "costs"
    # For options such as `supply`, the name of the table's own column or line that has the values.
    margins: dict[str, str] = field(default_factory=dict)
    # What the reader found: those values, a row of units by column, the nodes that no trip may
    # pass through, and what kind of file it is.
    listings: dict[str, Listing] = field(default_factory=dict)
    zones: range = range(0)
    units: Sequence[str] = ()
    shape: str = "a matrix"
    # What the reader skipped or assumed, for the user to see.
    notes: list[str] = field(default_factory=list)

    @property
    def forbidden(self) -> float:
        return -math.inf if self.maximize else math.inf


class Labelled(NamedTuple):
    costs: Costs
    row_labels: Labels | None = None
    col_labels: Labels | None = None


class RepeatedPair(ValueError):
    def __init__(self, first: int, second: int) -> None:
        super().__init__(f"entries {first + 1} and {second + 1} are for the same pair")
        self.first, self.second = first, second


def spelled(numbers: NDArray[Any]) -> list[str]:
    """As a text file would hold them."""
    return [str(number).removesuffix(".0") for number in numbers.tolist()]


def sparse_of(
    shape: tuple[int, int], rows: NDArray[Any], cols: NDArray[Any], values: NDArray[Any]
) -> Sparse:
    if min(shape) < 0:
        raise ValueError(f"its shape is {shape}")
    limits.check(max(shape), max(limits.SPARSE_SIDE, values.size), "its longer side")
    if any(each.dtype.kind not in "biuf" for each in (rows, cols)):
        raise ValueError("its rows and columns must be numbers")
    if not rows.shape == cols.shape == values.shape == (values.size,):
        raise ValueError("its rows, columns and costs must be lists of one length")
    for noun, indices, count in (("row", rows, shape[0]), ("column", cols, shape[1])):
        if not (sound := (indices >= 0) & (indices < count) & (indices % 1 == 0)).all():
            raise ValueError(f"entry {sound.argmin() + 1} is in none of the {count} {noun}s")
    keys = rows.astype(np.int64) * shape[1] + cols.astype(np.int64)
    order = np.argsort(keys, kind="stable")
    if (repeated := np.diff(keys[order]) == 0).any():
        raise RepeatedPair(*order[repeated.argmax() :][:2].tolist())
    starts = np.searchsorted(rows[order], np.arange(shape[0] + 1)).astype(np.int64)
    costs = as_floats(values[order], "cost").astype(np.float64)
    return Sparse(shape, starts, cols[order].astype(np.int32), costs)


def listed_pairs(
    rows: Labels, cols: Labels, values: NDArray[Any], every: tuple[Labels, Labels] | None = None
) -> Labelled:
    """Labels are numbered in the order in which they first appear, here or in `every`."""
    sides = every or (rows, cols)
    names = [{label: k for k, label in enumerate(dict.fromkeys(side))} for side in sides]
    at = [
        np.array([index[k] for k in side]) for index, side in zip(names, (rows, cols), strict=True)
    ]
    costs = sparse_of((len(names[0]), len(names[1])), at[0], at[1], values)
    return Labelled(costs, list(names[0]), list(names[1]))


def axis_of(option: str) -> int:
    return int(option == "demand" or option.startswith("col_"))


def flag_of(option: str) -> str:
    return f"--{option.replace('_', '-')}"
