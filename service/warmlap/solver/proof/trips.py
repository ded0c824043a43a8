"""The costs of routes, as one term of an expression."""

import math
from collections.abc import Iterator
from functools import cached_property

import numpy as np

from warmlap.solver.arrays import Floats, Indices, spans
from warmlap.solver.entries import Block
from warmlap.solver.maps.places import is_lost
from warmlap.solver.proof.neighbourhood import neighbourhood_of
from warmlap.solver.proof.reading import Search
from warmlap.solver.proof.searches import FEWEST_TOGETHER, search, search_from_each
from warmlap.solver.roads import Routes, places_of

# Searching the whole map from many rows at once is as quick as this share of it from each.
_NEAR_SHARE = 0.1
_PAIRS_IN_A_BLOCK = 1 << 16
# With this many rows for each column, the columns are searched from, and what they find is kept.
_TALL, _LARGEST_MATRIX = 4, 1 << 24


class Trips:
    def __init__(self, routes: Routes, longest: float) -> None:
        """A trip that is longer is taken for none."""
        self._roads = roads = neighbourhood_of(routes, longest)
        self._shape, self._longest = routes.shape, longest
        self._is_lost = [is_lost(side) for side in places_of(routes)[:2]]
        self._forward = roads.graph()
        self._cols_by_node = np.argsort(roads.b, kind="stable")
        self._starts = np.searchsorted(roads.b[self._cols_by_node], np.arange(roads.nodes + 1))

    def look_up(self, rows: Indices, cols: Indices) -> Floats:
        is_nan = self._is_lost[0][rows] | self._is_lost[1][cols]
        return np.where(is_nan, np.nan, self._lengths_between(rows, cols))

    def _lengths_between(self, rows: Indices, cols: Indices) -> Floats:
        height, width = self._shape
        if _TALL * width < height and height * width <= _LARGEST_MATRIX:
            return self._matrix[rows, cols]
        is_a_block = rows.ndim > 1
        rows, cols = np.broadcast_arrays(rows, cols)
        origins, targets = self._roads.a[rows.ravel()], self._roads.b[cols.ravel()]
        order, lengths = np.argsort(origins, kind="stable"), np.empty(len(origins))
        nodes, firsts = np.unique(origins[order], return_index=True)
        groups = np.split(order, firsts[1:]) if len(order) else []
        # A search that stops at its last target is quicker while those stay near.
        done, spare = 0, _NEAR_SHARE * FEWEST_TOGETHER * self._roads.nodes
        while not is_a_block and done < len(groups) and spare > 0:
            own = targets[groups[done]].tolist()
            found = self._around(int(nodes[done]), set(own))
            lengths[groups[done]] = [found.get(node, math.inf) for node in own]
            done, spare = done + 1, spare + _NEAR_SHARE * self._roads.nodes - len(found)
        if done == len(groups):
            return lengths.reshape(rows.shape)
        by_node = np.full(self._roads.nodes, math.inf)
        searches = search_from_each(self._forward, nodes[done:], self._longest)
        for group, (reached, distances) in zip(groups[done:], searches, strict=True):
            by_node[reached] = distances
            lengths[group], by_node[reached] = by_node[targets[group]], math.inf
        return lengths.reshape(rows.shape)

    def search(self, prices: Floats, cutoff: float) -> Search:
        """Under a cutoff the searches stay near. With none, the prices must lead them."""
        roads, cutoff = self._roads, min(cutoff, self._longest)
        heights = [-float(prices.max(initial=-math.inf))] * roads.nodes
        if cutoff == math.inf:
            found: dict[int, float] = {}
            heights = [math.inf] * roads.nodes
            backward = roads.graph(backward=True)
            for node in search(
                backward, zip(roads.b.tolist(), (-prices).tolist(), strict=True), found
            ):
                heights[node] = found[node]
        # A height is added up from the other end, and beside a price.
        share, deepest = (
            4 * np.finfo(float).eps * roads.nodes,
            abs(prices[np.isfinite(prices)]).max(initial=0),
        )

        def pairs_below(rows: Indices, reach: Floats) -> Iterator[Block]:
            levels = reach + share * (abs(reach) + deepest)
            searches = search_from_each(self._forward, roads.a[rows], cutoff, (heights, levels))
            waiting: list[Block] = []
            size = 0
            for row, (nodes, distances) in zip(rows, searches, strict=True):
                cols = self._cols_by_node[spans(self._starts, nodes)]
                counts = self._starts[nodes + 1] - self._starts[nodes]
                waiting.append((np.full(len(cols), row), cols, np.repeat(distances, counts)))
                if (size := size + len(cols)) > _PAIRS_IN_A_BLOCK or row == rows[-1]:
                    own, others, lengths = map(np.concatenate, zip(*waiting, strict=True))
                    yield own, others, lengths
                    waiting, size = [], 0

        return pairs_below

    @cached_property
    def _matrix(self) -> Floats:
        """From the few columns, against the edges."""
        roads = self._roads
        backward = roads.graph(backward=True)
        matrix = np.empty(self._shape)
        for col, (reached, distances) in enumerate(
            search_from_each(backward, roads.b, self._longest)
        ):
            by_node = np.full(roads.nodes, math.inf)
            by_node[reached] = distances
            matrix[:, col] = by_node[roads.a]
        return matrix

    def _around(self, origin: int, missing: set[int]) -> dict[int, float]:
        """The distances are final for the nodes that were missing."""
        found: dict[int, float] = {}
        for node in search(self._forward, [(origin, 0.0)], found, self._longest):
            missing.discard(node)
            if not missing:
                break
        return found
