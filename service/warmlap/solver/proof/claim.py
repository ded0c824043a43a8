"""What a result claims, as a problem that minimises."""

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

from warmlap.solver.arrays import Floats, Indices
from warmlap.solver.errors import VerificationError
from warmlap.solver.options import has_amounts, has_minimums
from warmlap.solver.result import Result

# Duals are sums along paths. They may be off by this many roundings, times the root of the length.
ROUNDINGS = 32
# Of all that is shipped.
_SPECK = 2.0**-42

_Mask = NDArray[np.bool_]


class Claim:
    """Making one checks that the pairs are in order, and that each line is within its bounds."""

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
        self.amounts = _amounts_of(result)
        if options.supply is None or options.demand is None:
            bounds: Any = (
                (options.row_minimum, options.row_capacity),
                (options.col_minimum, options.col_capacity),
            )
        else:
            bounds = (0, options.supply), (0, options.demand)
        self.least, self.most = (
            [np.broadcast_to(own[k], count) for own, count in zip(bounds, shape, strict=True)]
            for k in (0, 1)
        )
        due = min(_total_of(most) for most in self.most)
        # Less than this is only the rounding of amounts that are not whole.
        is_whole = due <= 2**53 and all((most % 1 == 0).all() for most in self.most)
        speck = _SPECK * due if has_amounts(options) and not is_whole else 0
        self.row_room, self.row_surplus = self._slack(0, result.unmatched_rows, speck)
        self.col_room, self.col_surplus = self._slack(1, result.unmatched_cols, speck)
        self.shipped, self.due = _total_of(self.amounts), due
        self.is_short = self.shipped < due - speck
        # A pair at or above this is never made.
        self.dearest = math.inf if has_minimums(options) else self.limit
        self._keys = self.rows.astype(np.int64) * shape[1] + self.cols
        if not (rises := np.diff(self._keys) > 0).all():
            raise VerificationError(f"{self.pair(rises.argmin() + 1)} is repeated, or out of order")
        # Then a line that has a pair could not use that pair again anyway, or may without limit.
        self.may_repeat_pairs = (
            has_amounts(options) or min(k.max(initial=0) for k in self.most) <= 1
        )

    def dearest_that_matters(self) -> float:
        """No check looks at a pair that costs more."""
        if self.limit == math.inf and self.is_short:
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

    def _slack(self, axis: int, unmatched: Indices, speck: float) -> tuple[_Mask, _Mask]:
        """Which lines could carry more, and which could carry less."""
        noun, count = ("row", "column")[axis], self.shape[axis]
        matched, duals = ((self.rows, self.u), (self.cols, self.v))[axis]
        if duals.shape != (count,):
            raise VerificationError(f"the costs have {count} {noun}s, but the result has not")
        if not np.array_equal(np.sort(np.r_[np.unique(matched), unmatched]), np.arange(count)):
            raise VerificationError(f"each {noun} must be matched, or listed once as unmatched")
        loads = np.bincount(matched.astype(np.int64), self.amounts, count)
        if (is_over := loads > self.most[axis] + speck).any():
            raise VerificationError(f"{noun} {is_over.argmax()} has more partners than it may")
        if (is_under := loads < self.least[axis]).any():
            raise VerificationError(f"{noun} {is_under.argmax()} has less than its minimum")
        if not (finite := np.isfinite(duals)).all():
            raise VerificationError(f"the dual of {noun} {finite.argmin()} is not finite")
        return loads < self.most[axis] - speck, loads > self.least[axis] + speck


def _amounts_of(result: Result) -> Floats:
    if not has_amounts(result.options):
        return np.ones(len(result.rows))
    amounts = np.asarray(result.amounts, np.float64)
    if amounts.shape != np.shape(result.rows) or not (amounts > 0).all():
        raise VerificationError("each pair must carry an amount above zero")
    return amounts


def _total_of(values: NDArray[Any]) -> float:
    return float(values.sum(dtype=np.float64))
