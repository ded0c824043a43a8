"""What a proof needs to know of costs whose entries can be read one by one."""

import math
import sys
from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from warmlap.solver.arrays import Floats, Indices
from warmlap.solver.entries import find_entry
from warmlap.solver.proof.claim import ROUNDINGS, Claim
from warmlap.solver.proof.reading import Reader, Search

_PAIRS_AT_ONCE = 1 << 22


class TableEvidence:
    def __init__(self, reader: Reader, claim: Claim) -> None:
        self._reader, self._claim, self._unpriced_searches = reader, claim, dict[float, Search]()
        costs, self.error_of_a_cost = reader.made_pairs()
        found = claim.sign * costs
        if doubt := reader.doubt(claim.dearest):
            found[abs(found - claim.dearest) <= doubt] = math.nextafter(claim.dearest, -math.inf)
        self.pair_costs: Floats = np.where(
            found <= claim.cutoff + self._doubt(claim.cutoff), found, np.inf
        )
        self.rounding = self._rounding() + self.error_of_a_cost

    def find_better_pair(self) -> tuple[int, int, float] | None:
        claim = self._claim

        def is_better(row: Indices, col: Indices, cost: Floats) -> NDArray[np.bool_]:
            own = claim.sign * cost
            better = own - (claim.u[row] + claim.v[col]) < -self.rounding
            if claim.cutoff < math.inf:
                better &= own <= self._surely_within(claim.cutoff)
            return claim.others(better, row, col) | (not claim.forbids_nan and np.isnan(cost))

        search = self._search(claim.v, claim.cutoff)
        return find_entry(search(np.arange(len(claim.u)), claim.u - self.rounding / 2), is_better)

    def columns_open_to(self, rows: Indices, cutoff: float) -> Indices:
        found = [np.zeros(0, np.int64)]
        for _, col, is_open in self._open_pairs(rows, cutoff):
            is_shared = col.ndim < is_open.ndim
            found.append(col[is_open.any(axis=0)] if is_shared else np.unique(col[is_open]))
        return np.concatenate(found)

    def columns_open_to_each(self, rows: Indices, cutoff: float) -> Iterator[Indices]:
        """A column comes once for each of the rows, which are searched many at a time."""
        width = self._claim.shape[1]
        step = _PAIRS_AT_ONCE // width + 1
        for first in range(0, len(rows), step):
            blocks = self._open_pairs(rows[first : first + step], cutoff)
            keys = [(row * np.int64(width) + col)[is_open] for row, col, is_open in blocks]
            yield np.unique(np.concatenate([np.zeros(0, np.int64), *keys])) % width

    def _open_pairs(
        self, rows: Indices, cutoff: float
    ) -> Iterator[tuple[Indices, Indices, NDArray[np.bool_]]]:
        if cutoff not in self._unpriced_searches:
            self._unpriced_searches[cutoff] = self._search(np.zeros(self._claim.shape[1]), cutoff)
        for row, col, cost in self._unpriced_searches[cutoff](rows, np.full(len(rows), np.inf)):
            is_open = self._claim.sign * cost <= self._surely_within(cutoff)
            if not self._claim.may_repeat_pairs:
                is_open = self._claim.others(is_open, row, col)
            yield row, col, is_open

    def just_below(self, cost: float) -> float:
        return math.nextafter(self._surely_within(cost), -math.inf)

    def _doubt(self, cutoff: float) -> float:
        return self._reader.doubt(cutoff) + self.error_of_a_cost

    def _surely_within(self, cutoff: float) -> float:
        return min(cutoff - self._doubt(cutoff), sys.float_info.max)

    def _search(self, prices: Floats, cutoff: float) -> Search:
        return self._reader.search(prices, self._surely_within(cutoff))

    def _rounding(self) -> float:
        claim = self._claim
        length = min(claim.shape)
        scale = max(abs(claim.u).max(initial=0), abs(claim.v).max(initial=0))
        largest_cost = abs(self.pair_costs).max(initial=0)
        # No honest dual outgrows a path of the largest costs, so inflating them buys no tolerance.
        longest_path = 8 * (length + 16)
        if scale > longest_path * largest_cost:
            bound = 0.0 if claim.limit == math.inf else abs(claim.limit)
            every_pair = self._search(np.zeros(len(claim.v)), math.inf)
            for _, _, cost in every_pair(np.arange(len(claim.u)), np.full(len(claim.u), np.inf)):
                if longest_path * bound >= scale:
                    break
                bound = max(bound, abs(cost).max(initial=0, where=np.isfinite(cost)))
            scale = min(scale, longest_path * (bound or 1))
        return float(ROUNDINGS * math.sqrt(length) * np.spacing(max(scale, largest_cost)))
