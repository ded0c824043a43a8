"""Reads any table of costs with plain NumPy, a bounded block at a time."""

from collections.abc import Callable, Iterable, Iterator
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from warmlap.solver.arrays import Floats, Indices, first_position, spans
from warmlap.solver.costs import Table
from warmlap.solver.geometry import Boxes, Points, embedded
from warmlap.solver.metrics import box_lookup, distances
from warmlap.solver.sparse import Sparse

# Rows, columns and costs, which broadcast.
Block: TypeAlias = tuple[Indices, Indices, Floats]

# Small enough that a block and its temporaries stay in the cache.
_BLOCK_ENTRIES = 1 << 16


def entries(costs: Table, rows: Indices | None = None) -> Iterator[Block]:
    """For all rows or the given ones, in reading order."""
    if rows is None:
        rows = np.arange(costs.shape[0])
    if isinstance(costs, Sparse):
        sizes = costs.row_starts[rows + 1] - costs.row_starts[rows]
        at = spans(costs.row_starts, rows)
        yield np.repeat(rows, sizes), costs.cols[at].astype(np.int64), costs.values[at]
        return
    cols = np.arange(costs.shape[1])
    step = _BLOCK_ENTRIES // max(len(cols), 1) + 1
    look_up = cost_lookup(costs)
    for start in range(0, len(rows), step):
        block = rows[start : start + step]
        if isinstance(costs, np.ndarray):
            yield block[:, None], cols, costs[block].astype(np.float64, copy=False)
        else:
            yield block[:, None], cols, look_up(block[:, None], cols)


def cost_lookup(costs: Table) -> Callable[[Indices, Indices], Floats]:
    """A function from rows and columns to their costs. A pair that is not stored gives NaN."""
    if isinstance(costs, Points):
        a, b = embedded(costs)
        return lambda rows, cols: distances(a, b, costs.metric, rows, cols)
    if isinstance(costs, Boxes):
        return box_lookup(costs)
    if isinstance(costs, Sparse):
        return stored_lookup(costs, np.nan)
    return lambda rows, cols: costs[rows, cols].astype(np.float64)


def find_entry(
    blocks: Iterable[Block], is_sought: Callable[[Indices, Indices, Floats], NDArray[np.bool_]]
) -> tuple[int, int, float] | None:
    """The first (row, column, cost) that `is_sought` marks."""
    for block in blocks:
        if (found := is_sought(*block)).any():
            row, col, cost = (part[first_position(found)] for part in np.broadcast_arrays(*block))
            return int(row), int(col), float(cost)
    return None


def stored_lookup(costs: Sparse, elsewhere: float) -> Callable[[Indices, Indices], Floats]:
    width = costs.shape[1]
    keys = np.append(costs.entry_rows() * width + costs.cols, np.iinfo(np.int64).max)
    values = np.append(costs.values, elsewhere)

    def look_up(rows: Indices, cols: Indices) -> Floats:
        sought = rows * width + cols
        at = np.searchsorted(keys, sought)
        return np.where(keys[at] == sought, values[at], elsewhere)

    return look_up
