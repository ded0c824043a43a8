"""Which nodes of a graph lead to which, for many pairs at once."""

from collections.abc import Iterable, Iterator

import numpy as np
from numpy.typing import NDArray

from warmlap.solver.arrays import Floats
from warmlap.solver.maps.network import Nodes

# A node holds a bit for each target of a pass, which bounds the memory.
_TARGETS_IN_A_PASS = 8192


class Graph:
    """Edges by their tails, in plain lists, which are the quickest to walk."""

    def __init__(self, nodes: int, tail: Nodes, head: Nodes, length: Floats) -> None:
        order = np.argsort(tail, kind="stable")
        self.starts: list[int] = np.searchsorted(tail[order], np.arange(nodes + 1)).tolist()
        self.heads: list[int] = head[order].tolist()
        self.lengths: list[float] = length[order].tolist()

    def after(self, node: int) -> list[int]:
        return self.heads[self.starts[node] : self.starts[node + 1]]


def can_reach(graph: Graph, sources: Nodes, targets: Nodes) -> NDArray[np.bool_]:
    part_of = [-1] * (len(graph.starts) - 1)
    parts_after: list[list[int]] = []
    for part, members in enumerate(_strong_parts(graph, sources.tolist())):
        for node in members:
            part_of[node] = part
        parts_after.append([part_of[head] for node in members for head in graph.after(node)])
    source_parts, target_parts = (
        np.array(part_of, np.int64)[nodes] for nodes in (sources, targets)
    )
    wanted, numbers = np.unique(target_parts, return_inverse=True)
    answers = np.zeros(len(sources), bool)
    for first in range(int((wanted < 0).sum()), len(wanted), _TARGETS_IN_A_PASS):
        reached = [0] * len(parts_after)
        for bit, part in enumerate(wanted[first : first + _TARGETS_IN_A_PASS].tolist()):
            reached[part] = 1 << bit
        asked = np.flatnonzero((first <= numbers) & (numbers < first + _TARGETS_IN_A_PASS))
        for part in range(wanted[first], source_parts[asked].max() + 1):
            for later in parts_after[part]:
                if bits := reached[later]:
                    reached[part] = reached[part] | bits if reached[part] else bits
        questions = zip(
            source_parts[asked].tolist(), (numbers[asked] - first).tolist(), strict=True
        )
        answers[asked] = [reached[part] >> bit & 1 for part, bit in questions]
    return answers


def _strong_parts(graph: Graph, roots: Iterable[int]) -> Iterator[list[int]]:
    """Sets of nodes that all lead to each other, each after all that it leads to, as by Gabow."""
    unseen, done = -1, -2
    place = [unseen] * (len(graph.starts) - 1)
    waiting: list[int] = []
    boundaries: list[int] = []
    path: list[tuple[int, Iterator[int]]] = [(unseen, iter(roots))]
    while path:
        node, onward = path[-1]
        for head in onward:
            if place[head] == unseen:
                place[head] = len(waiting)
                boundaries.append(len(waiting))
                waiting.append(head)
                path.append((head, iter(graph.after(head))))
                break
            while done < place[head] < boundaries[-1]:
                boundaries.pop()
        else:
            path.pop()
            if path and boundaries[-1] == place[node]:
                members = waiting[boundaries[-1] :]
                del waiting[boundaries.pop() :]
                for member in members:
                    place[member] = done
                yield members
