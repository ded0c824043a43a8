"""Routes as a proof reads them: between the nodes of a plain graph, and with no hierarchy.

The graph is the part of the map near the rows. Each place on a street is a node of its own in it.
"""

import math
from typing import NamedTuple

import numpy as np

from warmlap.solver.arrays import Floats, Indices, spans
from warmlap.solver.maps.network import Network, Nodes
from warmlap.solver.maps.places import ALONG, ENDS, FROM_END, TO_END
from warmlap.solver.maps.roads import measure_of
from warmlap.solver.proof.reach import Graph
from warmlap.solver.roads import Routes, places_of

# A smaller map is taken whole.
_FEWEST_NODES = 200
# A step goes on from all that lies within this many typical edges of the nearest.
_EDGES_PER_STEP = 8
# One step takes as long as reading this many nodes of the whole map would.
_NODES_PER_STEP = 50


class Neighbourhood(NamedTuple):
    nodes: int
    tail: Nodes
    head: Nodes
    length: Floats
    a: Nodes
    b: Nodes
    whole_length: float  # Of all the map's open roads.

    def graph(self, backward: bool = False) -> Graph:
        ends = (self.head, self.tail) if backward else (self.tail, self.head)
        return Graph(self.nodes, *ends, self.length)


def neighbourhood_of(routes: Routes, radius: float) -> Neighbourhood:
    """A pair that is further apart than `radius` may seem further still."""
    network, lengths = routes.roads._network, measure_of(routes.roads).lengths
    rows, cols, _ = places_of(routes)
    starts = rows[:, :ALONG][rows[:, TO_END:] < np.inf].astype(np.int64)
    near = _edges_near(network, lengths, starts, radius)
    edges = np.flatnonzero(lengths < np.inf) if near is None else near[lengths[near] < np.inf]
    at, tails, heads, links = _spliced(np.concatenate([rows, cols]), network.size)
    tail, head = np.r_[network.tail[edges], tails], np.r_[network.head[edges], heads]
    is_used = np.zeros(network.size + len(at), bool)
    is_used[tail] = is_used[head] = is_used[at] = True
    number = np.cumsum(is_used, dtype=np.int32) - 1
    ends = number[tail], number[head], np.r_[lengths[edges], links]
    sides = number[at[: len(rows)]], number[at[len(rows) :]]
    whole = float(lengths.sum(where=lengths < np.inf))
    return Neighbourhood(int(is_used.sum()), *ends, *sides, whole)


def _edges_near(network: Network, lengths: Floats, keys: Indices, radius: float) -> Nodes | None:
    """Those that leave the nodes within `radius` of these. None if that is not worth finding."""
    if not radius < math.inf or network.size < _FEWEST_NODES or not len(lengths):
        return None
    edges, starts = network.index.edges, network.edge_starts
    sample = lengths[:: 1 + len(lengths) // 1000]
    step = _EDGES_PER_STEP * float(np.median(sample))
    distances, keys = np.full(network.size, math.inf), np.unique(keys)
    distances[keys] = 0
    for _ in range(_FEWEST_NODES + network.size // _NODES_PER_STEP):
        if not len(keys):
            near: Nodes = edges[spans(starts, np.flatnonzero(distances < math.inf))]
            return near
        is_due = distances[keys] <= distances[keys].min() + step
        leaving = edges[spans(starts, keys[is_due])]
        heads, further = network.head[leaving], distances[network.tail[leaving]] + lengths[leaving]
        is_better = (further < distances[heads]) & (further <= radius)
        np.minimum.at(distances, heads[is_better], further[is_better])
        keys = np.sort(np.concatenate([keys[~is_due], heads[is_better]]))
        keys = keys[np.diff(keys, prepend=-1) > 0]
    return None


def _spliced(places: Floats, first_new: int) -> tuple[Indices, Indices, Indices, Floats]:
    """Each place's node, and the edges that join those on one street into a chain beside it."""
    at = places[:, ENDS].astype(np.int64)
    others = np.flatnonzero((at < 0) | (at != places[:, ENDS + 1]))
    others = others[np.lexsort(places[others, ALONG::-1].T)]
    at[others], chain = first_new + np.arange(len(others)), places[others]
    own, ends = at[others], chain[:, :ALONG].astype(np.int64)
    follows = (ends[1:] == ends[:-1]).all(axis=1)
    gaps = np.nan_to_num(
        np.diff(chain[:, FROM_END:TO_END], axis=0) * [1, -1], nan=np.inf, posinf=np.inf
    )
    gaps[chain[1:, ALONG] == chain[:-1, ALONG]] = 0
    gaps[~follows] = np.inf
    parts = [(own[:-1], own[1:], gaps[:, 0]), (own[1:], own[:-1], gaps[:, 1])]
    for side, is_inner in enumerate((np.r_[False, follows], np.r_[follows, False])):
        outer = np.flatnonzero(~is_inner[: len(own)])
        parts.append((ends[outer, side], own[outer], chain[outer, FROM_END + side]))
        parts.append((own[outer], ends[outer, side], chain[outer, TO_END + side]))
    tails, heads, lengths = map(np.concatenate, zip(*parts, strict=True))
    is_open = lengths < np.inf
    return at, tails[is_open], heads[is_open], lengths[is_open]
