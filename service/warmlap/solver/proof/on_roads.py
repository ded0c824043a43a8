"""What a proof needs to know of routes, with no matrix.

One search back from all the columns gives each node a height: the least that distance - v can be
from there. A row whose u is no higher has no better pair. Its own pair then costs u + v if a path
leads there along edges that fall by their whole length. Only the other rows need searches.
"""

import math
from collections.abc import Iterator

import numpy as np

from warmlap.solver.arrays import Floats, Indices, spans
from warmlap.solver.errors import VerificationError
from warmlap.solver.proof.claim import ROUNDINGS, Claim
from warmlap.solver.proof.linear import SLACK
from warmlap.solver.proof.neighbourhood import neighbourhood_of
from warmlap.solver.proof.reach import Graph, can_reach
from warmlap.solver.proof.searches import search, search_from_each
from warmlap.solver.roads import Routes

# A worst pair must be measured, and stored results may have a bottleneck this share above it.
_NEAR_THE_CUTOFF = 2**-38


class RoadEvidence:
    def __init__(self, routes: Routes, claim: Claim) -> None:
        roads = neighbourhood_of(routes, claim.dearest_that_matters() * (1 + SLACK))
        self._roads, self._claim = roads, claim
        scale = max(abs(claim.u).max(initial=0), abs(claim.v).max(initial=0))
        # No honest dual outgrows a few trips along every road, so inflating them buys no tolerance.
        bound = 4 * roads.whole_length + (abs(claim.limit) if claim.limit < math.inf else 0)
        self.rounding = (
            ROUNDINGS
            * math.sqrt(routes.roads._network.size + sum(claim.shape))
            * math.ulp(min(scale, bound))
        )
        self.error_of_a_cost = self.rounding  # A path's sum depends on its order.

        starts = zip(roads.b.tolist(), (-claim.v).tolist(), strict=True)
        found: dict[int, float] = {}
        self._heights = [math.inf] * roads.nodes
        for node in search(roads.graph(backward=True), starts, found):
            self._heights[node] = found[node]
        self._forward = roads.graph()
        self._cols_by_node = np.argsort(roads.b, kind="stable")
        self._node_starts = np.searchsorted(roads.b[self._cols_by_node], np.arange(roads.nodes + 1))
        self._covered: dict[float, dict[int, float]] = {}
        self._better: tuple[int, int, float] | None = None
        self.pair_costs: Floats = claim.u[claim.rows] + claim.v[claim.cols]
        self._search_from(self._rows_in_doubt())

    def find_better_pair(self) -> tuple[int, int, float] | None:
        return self._better

    def columns_open_to(self, rows: Indices, cutoff: float) -> Indices:
        """It may leave out those that an earlier call with that cutoff gave."""
        claim, origins = self._claim, self._roads.a[rows]
        if claim.may_repeat_pairs:
            starts = [(node, 0.0) for node in origins.tolist()]
            nodes = search(self._forward, starts, self._covered.setdefault(cutoff, {}), cutoff)
            return self._columns_at(np.fromiter(nodes, np.int64))
        return np.concatenate([np.zeros(0, np.int64), *self.columns_open_to_each(rows, cutoff)])

    def columns_open_to_each(self, rows: Indices, cutoff: float) -> Iterator[Indices]:
        searches = search_from_each(self._forward, self._roads.a[rows], cutoff)
        for row, (nodes, _) in zip(rows, searches, strict=True):
            cols = self._columns_at(nodes)
            yield cols[self._claim.others(np.ones(len(cols), bool), row, cols)]

    def just_below(self, cost: float) -> float:
        return math.nextafter(cost, -math.inf)

    def _rows_in_doubt(self) -> Indices:
        claim, roads = self._claim, self._roads
        heights = np.array(self._heights)
        in_doubt = claim.u > heights[roads.a] + self.rounding
        sources, targets = roads.a[claim.rows], roads.b[claim.cols]
        is_sure = abs(heights[sources] - heights[targets] - self.pair_costs) <= self.rounding
        bound = min(claim.dearest, claim.cutoff * (1 - _NEAR_THE_CUTOFF))
        is_sure &= self.pair_costs + self.rounding * roads.nodes < bound
        is_sure &= ~in_doubt[claim.rows]
        falls = roads.length - (heights[roads.tail] - heights[roads.head]) <= self.rounding
        downhill = Graph(roads.nodes, roads.tail[falls], roads.head[falls], roads.length[falls])
        is_sure[is_sure] = can_reach(downhill, sources[is_sure], targets[is_sure])
        in_doubt[claim.rows[~is_sure]] = True
        return np.flatnonzero(in_doubt)

    def _search_from(self, rows: Indices) -> None:
        """Finds each pair of theirs that costs no more than u + v. One search does for a node."""
        claim, roads = self._claim, self._roads
        first_pair = np.searchsorted(claim.rows, np.arange(claim.shape[0] + 1))
        rows = rows[np.lexsort((-claim.u[rows], roads.a[rows]))]
        is_first = np.diff(roads.a[rows], prepend=-1) > 0
        ceilings = self._heights, claim.u[rows[is_first]] + 2 * self.rounding
        searches = search_from_each(self._forward, roads.a[rows[is_first]], claim.cutoff, ceilings)
        for row, has_a_new_origin in zip(rows, is_first, strict=True):
            if has_a_new_origin:
                nodes, distances = next(searches)
                cols = self._columns_at(nodes)
                costs = np.repeat(
                    distances, self._node_starts[nodes + 1] - self._node_starts[nodes]
                )
                found = dict(zip(cols.tolist(), costs.tolist(), strict=True))
            for position in range(first_pair[row], first_pair[row + 1]):
                if (col := int(claim.cols[position])) not in found:
                    raise VerificationError(
                        f"{claim.pair(position)} is not allowed, or is worse than u + v"
                    )
                self.pair_costs[position] = found[col]
            better = claim.others(
                costs - (claim.u[row] + claim.v[cols]) < -self.rounding, row, cols
            )
            if better.any():
                self._better = int(row), int(cols[better.argmax()]), float(costs[better.argmax()])
                return

    def _columns_at(self, nodes: Indices) -> Indices:
        return self._cols_by_node[spans(self._node_starts, nodes)]
