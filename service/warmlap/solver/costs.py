"""The forms that costs take once they are checked, and how a caller's input gets there."""

from dataclasses import dataclass
from typing import Any, Protocol, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from warmlap import _core
from warmlap.solver.arrays import Floats, Indices, Matrix, as_floats
from warmlap.solver.errors import InvalidCostError
from warmlap.solver.geometry import Boxes, Points


class SciPySparse(Protocol):
    def tocsr(self) -> Any: ...


@dataclass(frozen=True, slots=True)
class Sparse:
    """Compressed rows, each with its columns ascending. Only the stored pairs are allowed."""

    shape: tuple[int, int]
    row_starts: Indices
    cols: NDArray[np.int32]
    values: Floats


Costs: TypeAlias = Matrix | Sparse | Points | Boxes
CostsLike: TypeAlias = ArrayLike | SciPySparse | Sparse | Points | Boxes


def as_costs(cost: Any, maximize: bool) -> Costs:
    """Checks the form. The engine checks the values, on its first read of them."""
    if isinstance(cost, Points | Boxes | Sparse):
        return cost
    if hasattr(cost, "tocsr"):
        return _from_scipy(cost)
    if isinstance(cost, np.ma.MaskedArray):
        forbidden = -np.inf if maximize else np.inf
        cost = np.where(np.ma.getmaskarray(cost), forbidden, as_floats(cost.filled(0), "cost"))
    matrix = as_floats(cost, "cost")
    check_shape(matrix.shape, "cost")
    return matrix.view(matrix.dtype.type)


def check_shape(shape: tuple[int, ...], name: str) -> None:
    if len(shape) != 2:
        advice = "; solve_batch takes a stack of matrices" if len(shape) == 3 else ""
        raise InvalidCostError(f"{name} must be 2-D, but has shape {shape}{advice}")
    if max(shape) > _core.LONGEST_SIDE:
        raise InvalidCostError(f"{name} has shape {shape}; a side can be {_core.LONGEST_SIDE} long")


def check_compressed_rows(
    shape: tuple[int, int], row_starts: NDArray[Any], cols: NDArray[Any], values: int, name: str
) -> None:
    """Everything that the engine relies on to stay inside the arrays."""
    if len(cols) != values:
        raise InvalidCostError(f"{name} has {len(cols)} column indices for {values} values")
    ends_well = len(row_starts) == shape[0] + 1 and row_starts[0] == 0 and row_starts[-1] == values
    if not ends_well or (row_starts[1:] < row_starts[:-1]).any():
        raise InvalidCostError(
            f"{name} needs {shape[0] + 1} row starts that rise from 0 to {values}"
        )
    if values and not 0 <= cols.min() <= cols.max() < shape[1]:
        entry = ((cols < 0) | (cols >= shape[1])).argmax()
        raise InvalidCostError(
            f"entry {entry} of {name} is in column {cols[entry]}, but there are {shape[1]} columns"
        )


def _from_scipy(matrix: Any) -> Sparse:
    check_shape(matrix.shape, "cost")
    rows = matrix.tocsr()
    if matrix.format == "dia":
        # SciPy drops a diagonal's stored zeros, so convert the entries' numbers in their place.
        numbers = np.arange(1, matrix.data.size + 1).reshape(matrix.data.shape)
        rows = type(matrix)((numbers, matrix.offsets), shape=matrix.shape).tocsr()
        rows.data = matrix.data.ravel()[rows.data - 1]
    check_compressed_rows(rows.shape, rows.indptr, rows.indices, len(rows.data), "cost")
    if not rows.has_canonical_format:
        rows = rows.copy()
        rows.sum_duplicates()
    return Sparse(
        rows.shape,
        np.ascontiguousarray(rows.indptr, np.int64),
        np.ascontiguousarray(rows.indices, np.int32),
        np.ascontiguousarray(as_floats(rows.data, "cost.data"), np.float64),
    )
