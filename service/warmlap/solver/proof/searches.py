"""Shortest paths, each added up from its start, as the engine and SciPy do."""

import math
from collections.abc import Iterable, Iterator
from heapq import heapify, heappop, heappush

import numpy as np

from warmlap.solver.arrays import Floats, Indices, spans
from warmlap.solver.maps.network import Nodes
from warmlap.solver.proof.reach import Graph

# From this many origins on, NumPy's steps for all at once beat Python's for each.
FEWEST_TOGETHER = 16
# Those that go together keep a distance for each node.
_MOST_DISTANCES = 1 << 23
# A step goes on from all that lies within this many typical edges of an origin's nearest, over the
# number that leave a node. Longer steps are fewer, but go over more nodes twice.
_EDGES_PER_STEP = 7


def search(
    graph: Graph,
    starts: Iterable[tuple[int, float]],
    found: dict[int, float],
    cutoff: float = math.inf,
    ceiling: tuple[list[float], float] | None = None,
) -> Iterator[int]:
    """Dijkstra's search. It gives each node whose distance in `found` it lowers.

    A ceiling is heights and a level. It keeps out the nodes whose distance and height pass that.
    """
    heights, level = ceiling or ([], math.inf)
    heap = []
    for node, distance in starts:
        if distance < found.get(node, math.inf) and distance <= cutoff:
            found[node] = distance
            heap.append((distance, node))
    heapify(heap)
    edge_starts, heads, lengths = graph.starts, graph.heads, graph.lengths
    while heap:
        distance, node = heappop(heap)
        if distance > found[node]:
            continue
        yield node
        for edge in range(edge_starts[node], edge_starts[node + 1]):
            head, further = heads[edge], distance + lengths[edge]
            if (
                further < found.get(head, math.inf)
                and further <= cutoff
                and (not heights or further + heights[head] <= level)
            ):
                found[head] = further
                heappush(heap, (further, head))


def search_from_each(
    graph: Graph,
    origins: Nodes,
    cutoff: float,
    ceilings: tuple[list[float], Floats] | None = None,
) -> Iterator[tuple[Indices, Floats]]:
    """For each origin in turn, the nodes that `search` would give, and their distances."""
    heights, levels = ceilings or ([], np.full(len(origins), math.inf))
    together = min(len(origins), _MOST_DISTANCES // len(graph.starts))
    if together >= FEWEST_TOGETHER and cutoff >= 0 and graph.heads:
        stepping = _Stepping(graph, together, cutoff, heights)
        for first in range(0, len(origins), together):
            block = slice(first, first + together)
            yield from stepping.run(origins[block], levels[block])
        return
    for origin, level in zip(origins.tolist(), levels.tolist(), strict=True):
        found: dict[int, float] = {}
        nodes = list(search(graph, [(origin, 0.0)], found, cutoff, (heights, level)))
        yield np.array(nodes, np.int64), np.array([found[node] for node in nodes])


class _Stepping:
    """The delta-stepping of Meyer and Sanders (2003). A key stands for an origin and a node."""

    def __init__(self, graph: Graph, together: int, cutoff: float, heights: list[float]) -> None:
        self._nodes, self._cutoff = len(graph.starts) - 1, cutoff
        self._starts, self._heads = np.array(graph.starts), np.array(graph.heads)
        self._lengths, self._heights = np.array(graph.lengths), np.array(heights)
        degree = max(len(self._heads) / self._nodes, 2)
        self._step = _EDGES_PER_STEP / degree * float(np.median(self._lengths))
        self._distances = np.full(together * self._nodes, math.inf)
        self._is_open = np.zeros(together * self._nodes, bool)

    def run(self, origins: Nodes, levels: Floats) -> Iterator[tuple[Indices, Floats]]:
        distances, firsts = self._distances, np.arange(len(origins) + 1) * self._nodes
        keys = firsts[:-1] + origins
        distances[keys], reached = 0, [keys]
        while len(keys):
            own, which = distances[keys], keys // self._nodes
            nearest = np.full(len(origins), math.inf)
            np.minimum.at(nearest, which, own)
            is_due = own <= nearest[which] + self._step
            self._is_open[keys[is_due]] = False
            opened, first_reached = self._relax(keys[is_due], levels)
            keys = np.concatenate([keys[~is_due], opened])
            reached.append(first_reached)
        keys = np.sort(np.concatenate(reached))
        ends = np.searchsorted(keys, firsts)
        for position, first in enumerate(firsts[:-1]):
            own_keys = keys[ends[position] : ends[position + 1]]
            yield own_keys - first, distances[own_keys]
        distances[keys] = math.inf

    def _relax(self, keys: Indices, levels: Floats) -> tuple[Indices, Indices]:
        """Returns the keys that this opens, and those of them that it is the first to reach."""
        distances, (which, nodes) = self._distances, np.divmod(keys, self._nodes)
        edges, degrees = spans(self._starts, nodes), self._starts[nodes + 1] - self._starts[nodes]
        heads, further = self._heads[edges], np.repeat(distances[keys], degrees)
        further += self._lengths[edges]
        targets = np.repeat(keys - nodes, degrees) + heads
        is_better = (further < distances[targets]) & (further <= self._cutoff)
        if len(self._heights):
            is_better &= further + self._heights[heads] <= np.repeat(levels[which], degrees)
        targets, further = targets[is_better], further[is_better]
        opened = np.sort(targets[~self._is_open[targets]])
        opened = opened[np.diff(opened, prepend=-1) > 0]
        first_reached = opened[distances[opened] == math.inf]
        np.minimum.at(distances, targets, further)
        self._is_open[opened] = True
        return opened, first_reached
