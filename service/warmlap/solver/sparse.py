"""Costs in which only the stored pairs are allowed."""

from dataclasses import dataclass
from typing import Any, Protocol

import numpy as np
from numpy.typing import NDArray

from warmlap import _core
from warmlap.solver.arrays import (
    Floats,
    Indices,
    as_floats,
    check_shape,
    is_a_sparse_tensor,
    unchanging,
)
from warmlap.solver.errors import InvalidCostError


class SciPySparse(Protocol):
    def tocsr(self) -> Any: ...


@dataclass(frozen=True, slots=True)
class Sparse:
    """Compressed rows, each with its columns ascending. Only the stored pairs are allowed."""

    shape: tuple[int, int]
    row_starts: Indices
    cols: NDArray[np.int32]
    values: Floats

    def detached(self) -> "Sparse":
        return Sparse(
            self.shape, unchanging(self.row_starts), unchanging(self.cols), unchanging(self.values)
        )

    def entry_rows(self) -> Indices:
        return np.repeat(np.arange(self.shape[0]), np.diff(self.row_starts))

    def for_engine(self) -> _core.HeldCosts:
        return _core.sparse_costs(self.shape[1], self.row_starts, self.cols, self.values)


def from_pairs(
    shape: tuple[int, int], rows: NDArray[Any], cols: NDArray[Any], values: Floats
) -> Sparse:
    """They must be in range, and all different."""
    order = np.argsort(rows.astype(np.int64) * shape[1] + cols, kind="stable")
    row_starts = np.zeros(shape[0] + 1, np.int64)
    np.cumsum(np.bincount(rows, minlength=shape[0]), out=row_starts[1:])
    return Sparse(shape, row_starts, cols[order].astype(np.int32), values[order])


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


def first_descent(row_starts: NDArray[Any], cols: NDArray[Any]) -> int | None:
    """The first entry whose column is not above the last one's in its row."""
    rises = np.r_[True, cols[1:] > cols[:-1], True]
    rises[row_starts] = True
    return None if rises.all() else int(rises.argmin())


def as_sparse(cost: Any) -> Sparse | None:
    if isinstance(cost, Sparse):
        return cost
    if hasattr(cost, "tocsr"):
        return from_scipy(cost)
    return from_torch(cost) if is_a_sparse_tensor(cost) else None


def from_scipy(matrix: Any) -> Sparse:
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


def from_torch(tensor: Any) -> Sparse:
    check_shape(tuple(tensor.shape), "cost")
    if not tensor.is_cpu:
        raise InvalidCostError(f"cost is a tensor on {tensor.device}; pass cost.cpu()")
    if tensor.dense_dim():
        raise InvalidCostError("cost is sparse in only one axis; make it sparse in both")
    entries = tensor.detach().to_sparse().coalesce()
    (rows, cols), shape = entries.indices().numpy(), tuple(tensor.shape)
    row_starts = np.searchsorted(rows, np.arange(shape[0] + 1))
    values = np.ascontiguousarray(as_floats(entries.values(), "cost.values()"), np.float64)
    check_compressed_rows(shape, row_starts, cols, len(values), "cost")
    return Sparse(shape, row_starts, cols.astype(np.int32), values)
