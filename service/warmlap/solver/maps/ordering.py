"""The order in which a hierarchy takes nodes out: nested dissection (George, 1973), by METIS.

Most nodes of a road network have very few neighbours. Taking those out first makes few arcs, and
leaves METIS a graph that is several times smaller.
"""

import numpy as np
from numpy.typing import NDArray

from warmlap.solver.arrays import Indices
from warmlap.solver.maps import require_the_extra
from warmlap.solver.maps.network import Network, Nodes

# A node with more would leave its neighbours with too many arcs among them.
_MOST_NEIGHBOURS = 4
# Rounds end once one takes out less than this share of the nodes that are left.
_LEAST_SHARE = 0.05


def order_of_nodes(network: Network) -> Nodes:
    require_the_extra("preparing roads", "pymetis")
    left = np.flatnonzero(network.is_touched())
    own = np.zeros(network.size, np.int64)
    own[left] = np.arange(len(left))
    tail, head = _both_ways(own[network.tail], own[network.head])
    order, rng = [], np.random.default_rng(0)
    while len(left):
        degree = np.bincount(tail, minlength=len(left))
        is_out = _apart(degree, tail, head, rng)
        order.append(left[is_out])
        tail, head = _without(is_out, tail, head)
        left = left[~is_out]
        if len(order[-1]) < _LEAST_SHARE * len(left):
            order.append(left[_dissection(tail, head, len(left))])
            break
    return np.concatenate([np.zeros(0, np.int32), *order], dtype=np.int32)


def _both_ways(first: Indices, second: Indices) -> tuple[Indices, Indices]:
    """In order, with no loop and no edge twice."""
    first, second = first[first != second], second[first != second]
    keys = np.concatenate([first << 32 | second, second << 32 | first])
    keys.sort()
    keys = keys[np.diff(keys, prepend=-1) > 0]
    return keys >> 32, keys & 0xFFFFFFFF


def _apart(
    degree: Indices, tail: Indices, head: Indices, rng: np.random.Generator
) -> NDArray[np.bool_]:
    """Nodes with few neighbours, no two of which are neighbours."""
    priority = degree * len(degree) + rng.permutation(len(degree))
    is_chosen = degree <= _MOST_NEIGHBOURS
    is_chosen[tail[priority[head] < priority[tail]]] = False
    return is_chosen


def _without(is_out: NDArray[np.bool_], tail: Indices, head: Indices) -> tuple[Indices, Indices]:
    """Their neighbours are joined, and the other nodes are numbered anew."""
    is_lost = is_out[tail]
    owner, neighbour = tail[is_lost], head[is_lost]
    is_kept = ~is_lost & ~is_out[head] & (tail < head)
    first, second = [tail[is_kept]], [head[is_kept]]
    for gap in range(1, _MOST_NEIGHBOURS):
        share_a_node = owner[gap:] == owner[:-gap]
        first.append(neighbour[gap:][share_a_node])
        second.append(neighbour[:-gap][share_a_node])
    number = np.cumsum(~is_out) - 1
    return _both_ways(number[np.concatenate(first)], number[np.concatenate(second)])


def _dissection(tail: Indices, head: Indices, count: int) -> Indices:
    import pymetis

    starts = np.searchsorted(tail, np.arange(count + 1))
    return np.asarray(pymetis.nested_dissection(pymetis.CSRAdjacency(starts, head))[0], np.int64)
