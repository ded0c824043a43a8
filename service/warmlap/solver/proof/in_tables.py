"""What a proof needs to know of costs whose entries can be read one by one."""

import math

import numpy as np
from numpy.typing import NDArray

from warmlap.solver.arrays import Floats, Indices
from warmlap.solver.costs import Table
from warmlap.solver.entries import cost_lookup, entries, find_entry
from warmlap.solver.geometry import Points
from warmlap.solver.proof.claim import ROUNDINGS, Claim


class TableEvidence:
    error_of_a_cost = 0.0

    def __init__(self, costs: Table, claim: Claim) -> None:
        self._costs, self._claim = costs, claim
        # Two arcsines need not round alike, so a pair at the cutoff may count as on either side.
        has_arcsine = isinstance(costs, Points) and costs.metric == "haversine"
        doubt = ROUNDINGS * math.ulp(claim.cutoff) if has_arcsine and claim.cutoff < math.inf else 0
        self._surely_within = min(claim.cutoff - doubt, np.finfo(float).max)
        found = claim.sign * cost_lookup(costs)(claim.rows, claim.cols)
        self.pair_costs: Floats = np.where(found <= claim.cutoff + doubt, found, np.inf)
        self.rounding = self._rounding()

    def find_better_pair(self) -> tuple[int, int, float] | None:
        claim = self._claim

        def is_better(row: Indices, col: Indices, cost: Floats) -> NDArray[np.bool_]:
            own = claim.sign * cost
            better = own - (claim.u[row] + claim.v[col]) < -self.rounding
            if claim.cutoff < math.inf:
                better &= own <= self._surely_within
            return claim.others(better, row, col) | (not claim.forbids_nan and np.isnan(cost))

        return find_entry(self._costs, is_better)

    def columns_open_to(self, rows: Indices) -> Indices:
        found = []
        for row, col, cost in entries(self._costs, rows):
            is_open = self._claim.sign * cost <= self._surely_within
            if not self._claim.has_a_side_of_singles:
                is_open = self._claim.others(is_open, row, col)
            found.append(col[np.atleast_2d(is_open).any(axis=0)])
        return np.concatenate(found)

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
                bound = max(bound, abs(cost).max(initial=0, where=np.isfinite(cost)))
            scale = min(scale, longest_path * (bound or 1))
        return float(ROUNDINGS * math.sqrt(length) * np.spacing(max(scale, largest_cost)))
