"""What a result claims, as a problem that minimises."""

import math

import numpy as np
from numpy.typing import NDArray

from warmlap.solver.arrays import Floats, Indices
from warmlap.solver.capacities import each_of, total_of
from warmlap.solver.errors import VerificationError
from warmlap.solver.result import Result

# Duals are sums along paths. They may be off by this many roundings, times the root of the length.
ROUNDINGS = 32


class Claim:
    """Making one checks that the pairs are in order, and within the capacities."""

    def __init__(self, result: Result, shape: tuple[int, int]) -> None:
        options = result.options
        self.shape, self.forbids_nan = shape, options.nan_policy == "forbid"
        self.sign = -1.0 if options.maximize else 1.0
        self.limit = math.inf if options.cost_limit is None else self.sign * options.cost_limit
        self.given_cutoff = math.inf if options.cutoff is None else self.sign * options.cutoff
        # The duals say nothing of the pairs beyond a bottleneck.
        worst = self.sign * result._bottleneck[0] if result._bottleneck else math.inf
        self.cutoff = min(self.given_cutoff, worst)
        self.rows, self.cols = np.asarray(result.rows), np.asarray(result.cols)
        self.u: Floats = self.sign * np.asarray(result.u)
        self.v: Floats = self.sign * np.asarray(result.v)
        if len(self.rows) != len(self.cols) or (np.diff(self.rows) < 0).any():
            raise VerificationError("rows must ascend, with one column for each")
        self.row_room = _room(
            "row", self.rows, result.unmatched_rows, self.u, each_of(options.row_capacity, shape[0])
        )
        self.col_room = _room(
            "column",
            self.cols,
            result.unmatched_cols,
            self.v,
            each_of(options.col_capacity, shape[1]),
        )
        self._keys = self.rows.astype(np.int64) * shape[1] + self.cols
        if not (rises := np.diff(self._keys) > 0).all():
            raise VerificationError(f"{self.pair(rises.argmin() + 1)} is repeated, or out of order")
        self.pairs_due = min(
            total_of(options.row_capacity, shape[0]), total_of(options.col_capacity, shape[1])
        )
        self.has_a_side_of_singles = bool(
            min(np.max(options.row_capacity, initial=0), np.max(options.col_capacity, initial=0))
            <= 1
        )

    def dearest_that_matters(self) -> float:
        """No check looks at a pair that costs more."""
        if self.limit == math.inf and len(self.rows) < self.pairs_due:
            return self.given_cutoff
        if not min(self.shape):
            return 0
        slack = 2.0**-24 * (abs(self.u).max() + abs(self.v).max())
        return float(min(self.cutoff, self.u.max() + self.v.max() + slack))

    def others(self, marked: NDArray[np.bool_], rows: Indices, cols: Indices) -> NDArray[np.bool_]:
        """Takes the mark off each pair that is made. The three broadcast."""
        if len(self._keys) and marked.any():
            keys = (rows * self.shape[1] + cols)[marked]
            marked[marked] = self._keys[np.searchsorted(self._keys[:-1], keys)] != keys
        return marked

    def pair(self, position: int | np.intp) -> str:
        return f"the pair ({self.rows[position]}, {self.cols[position]})"


def _room(
    noun: str, matched: Indices, unmatched: Indices, duals: Floats, capacity: Indices
) -> Indices:
    count = len(capacity)
    if duals.shape != (count,):
        raise VerificationError(f"the costs have {count} {noun}s, but the result has not")
    if not np.array_equal(np.sort(np.r_[np.unique(matched), unmatched]), np.arange(count)):
        raise VerificationError(f"each {noun} must be matched, or listed once as unmatched")
    room: Indices = capacity - np.bincount(matched.astype(np.int64), minlength=count)
    if (room < 0).any():
        raise VerificationError(f"{noun} {room.argmin()} has more partners than it may")
    if not (finite := np.isfinite(duals)).all():
        raise VerificationError(f"the dual of {noun} {finite.argmin()} is not finite")
    return room
