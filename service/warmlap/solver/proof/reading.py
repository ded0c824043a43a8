"""How a proof reads a matrix, sparse costs, points or boxes."""

import math
from collections.abc import Callable, Iterator
from typing import Protocol, TypeAlias

from warmlap.solver.arrays import Floats, Indices
from warmlap.solver.costs import Table
from warmlap.solver.embedding import are_vectors
from warmlap.solver.entries import Block, cost_lookup, entries
from warmlap.solver.geometry import WITHOUT_PRODUCTS, Boxes, Points, are_sound, as_stored
from warmlap.solver.proof.claim import ROUNDINGS, Claim
from warmlap.solver.proof.screen import Screen
from warmlap.solver.proof.tree import Tree

# With fewer rows or columns, every cost is computed.
FEWEST_SEARCHED = 64
# A tree beats a screen from this many columns in the plane, and twice as many for each dimension.
FEWEST_FOR_A_TREE = 1000

# For some rows, it gives at least the pairs whose reduced cost is below each one's reach.
Search: TypeAlias = Callable[[Indices, Floats], Iterator[Block]]


class Reader(Protocol):
    def made_pairs(self) -> tuple[Floats, float]:
        """Their costs, and how far the engine's may be from those."""

    def search(self, prices: Floats, cutoff: float) -> Search:
        """It may leave out the pairs beyond the cutoff."""

    def doubt(self, bound: float) -> float:
        """A pair that is this near a bound may be on either side of it."""


class TableReader:
    def __init__(self, costs: Table, claim: Claim) -> None:
        self._costs, self._claim = costs, claim

    def made_pairs(self) -> tuple[Floats, float]:
        return cost_lookup(self._costs)(self._claim.rows, self._claim.cols), 0.0

    def search(self, prices: Floats, cutoff: float) -> Search:
        costs, sign = self._costs, self._claim.sign
        search = (
            search_of(costs, sign, prices, cutoff) if isinstance(costs, Points | Boxes) else None
        )
        return search or (lambda rows, _: entries(costs, rows))

    def doubt(self, bound: float) -> float:
        is_in_doubt = isinstance(self._costs, Points) and may_round_otherwise(self._costs)
        return ROUNDINGS * math.ulp(bound) if is_in_doubt and bound < math.inf else 0


def may_round_otherwise(points: Points) -> bool:
    """Than in the engine, as arcsines and long sums do."""
    return points.metric == "haversine" or are_vectors(as_stored(points)[0])


def search_of(costs: Points | Boxes, sign: float, prices: Floats, cutoff: float) -> Search | None:
    if min(costs.shape) < FEWEST_SEARCHED or not are_sound(costs):
        return None
    if sign > 0 and _suits_a_tree(costs):
        return Tree(costs, prices, cutoff).pairs_below
    if isinstance(costs, Points) and costs.metric not in WITHOUT_PRODUCTS:
        return Screen(costs, sign, prices, cutoff).pairs_below
    return None


def suits_a_screen(points: Points) -> bool:
    is_a_product = are_vectors(as_stored(points)[0]) and points.metric not in WITHOUT_PRODUCTS
    return is_a_product and min(points.shape) >= FEWEST_SEARCHED and are_sound(points)


def _suits_a_tree(costs: Points | Boxes) -> bool:
    if isinstance(costs, Boxes) or costs.metric == "haversine":
        return True
    b = as_stored(costs)[1]
    if are_vectors(b) or costs.metric == "dot":
        return False
    return costs.metric in WITHOUT_PRODUCTS or len(b) >= FEWEST_FOR_A_TREE * 2.0 ** (b.shape[1] - 2)
