"""What a proof needs to know of costs whose entries can be read one by one."""

import math
import sys
from collections.abc import Callable, Iterator
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from warmlap.solver.arrays import Floats, Indices
from warmlap.solver.costs import Table
from warmlap.solver.entries import Block, cost_lookup, entries, find_entry
from warmlap.solver.geometry import Boxes, Points, are_sound, are_vectors, as_stored
from warmlap.solver.proof.claim import ROUNDINGS, Claim
from warmlap.solver.proof.screen import Screen
from warmlap.solver.proof.tree import Tree

# With fewer rows or columns, every cost is computed.
FEWEST_SEARCHED = 64
# A tree beats a screen from this many columns in the plane, and twice as many for each dimension.
FEWEST_FOR_A_TREE = 1000

_Search: TypeAlias = Callable[[Indices, Floats], Iterator[Block]]


class TableEvidence:
    error_of_a_cost = 0.0

    def __init__(self, costs: Table, claim: Claim) -> None:
        self._costs, self._claim = costs, claim
        # Arcsines and long sums need not round alike, so a pair at a bound may be on either side.
        is_long = isinstance(costs, Points) and are_vectors(as_stored(costs)[0])
        may_differ = is_long or (isinstance(costs, Points) and costs.metric == "haversine")
        self._may_differ, self._unpriced_searches = may_differ, dict[float, _Search]()
        found = claim.sign * cost_lookup(costs)(claim.rows, claim.cols)
        if may_differ and claim.limit < math.inf:
            is_at_limit = abs(found - claim.limit) <= ROUNDINGS * math.ulp(claim.limit)
            found[is_at_limit] = math.nextafter(claim.limit, -math.inf)
        self.pair_costs: Floats = np.where(
            found <= claim.cutoff + self._doubt(claim.cutoff), found, np.inf
        )
        self.rounding = self._rounding()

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
        if cutoff not in self._unpriced_searches:
            self._unpriced_searches[cutoff] = self._search(np.zeros(self._claim.shape[1]), cutoff)
        found = [np.zeros(0, np.int64)]
        for row, col, cost in self._unpriced_searches[cutoff](rows, np.full(len(rows), np.inf)):
            is_open = self._claim.sign * cost <= self._surely_within(cutoff)
            if not self._claim.has_a_side_of_singles:
                is_open = self._claim.others(is_open, row, col)
            is_shared = col.ndim < is_open.ndim
            found.append(col[is_open.any(axis=0)] if is_shared else np.unique(col[is_open]))
        return np.concatenate(found)

    def columns_open_to_each(self, rows: Indices, cutoff: float) -> Iterator[Indices]:
        return (np.unique(self.columns_open_to(row, cutoff)) for row in rows[:, None])

    def just_below(self, cost: float) -> float:
        return math.nextafter(self._surely_within(cost), -math.inf)

    def _doubt(self, cutoff: float) -> float:
        return ROUNDINGS * math.ulp(cutoff) if self._may_differ and cutoff < math.inf else 0

    def _surely_within(self, cutoff: float) -> float:
        return min(cutoff - self._doubt(cutoff), sys.float_info.max)

    def _search(self, prices: Floats, cutoff: float) -> _Search:
        """It gives at least the pairs within the cutoff whose reduced cost is below a reach."""
        costs, claim = self._costs, self._claim
        is_searched = min(claim.shape) >= FEWEST_SEARCHED
        if is_searched and isinstance(costs, Points | Boxes) and are_sound(costs):
            if claim.sign > 0 and _suits_a_tree(costs):
                return Tree(costs, prices, self._surely_within(cutoff)).pairs_below
            if isinstance(costs, Points) and costs.metric != "cityblock":
                return Screen(costs, claim.sign, prices, cutoff).pairs_below
        return lambda rows, _: entries(costs, rows)

    def _rounding(self) -> float:
        claim = self._claim
        length = min(claim.shape)
        scale = max(abs(claim.u).max(initial=0), abs(claim.v).max(initial=0))
        largest_cost = abs(self.pair_costs).max(initial=0)
        # No honest dual outgrows a path of the largest costs, so inflating them buys no tolerance.
        longest_path = 8 * (length + 16)
        if scale > longest_path * largest_cost:
            bound = 0.0 if claim.limit == math.inf else abs(claim.limit)
            for _, _, cost in entries(self._costs):
                if longest_path * bound >= scale:
                    break
                bound = max(bound, abs(cost).max(initial=0, where=np.isfinite(cost)))
            scale = min(scale, longest_path * (bound or 1))
        return float(ROUNDINGS * math.sqrt(length) * np.spacing(max(scale, largest_cost)))


def _suits_a_tree(costs: Points | Boxes) -> bool:
    if isinstance(costs, Boxes) or costs.metric == "haversine":
        return True
    b = as_stored(costs)[1]
    if are_vectors(b):
        return False
    return costs.metric == "cityblock" or len(b) >= FEWEST_FOR_A_TREE * 2.0 ** (b.shape[1] - 2)
