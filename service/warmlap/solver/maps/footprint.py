"""The memory that roads hold once they are in use, with all that is made on demand."""

from collections.abc import Iterable

from warmlap.solver.maps.network import Network
from warmlap.solver.maps.roads import Roads

# Each is for a node and for an edge. The first has the snapper and the index of edges.
_POSITIONS, _SEARCHES = (32, 28), (32, 40)
_PER_SHORTCUT = 17


def bytes_of(maps: Iterable[Roads]) -> int:
    """A network that several share counts once."""
    every = list(maps)
    return sum(map(_of_a_network, {each._network for each in every})) + sum(map(_of_lengths, every))


def _of_a_network(network: Network) -> int:
    arrays = network.tail, network.head, network.ids, network.coordinates, network.order
    held = sum(array.nbytes for array in arrays if array is not None)
    held += network._hierarchy.bytes() if network._hierarchy else 0
    return held + (0 if network.coordinates is None else _for_each(network, *_POSITIONS))


def _of_lengths(roads: Roads) -> int:
    hierarchy = roads._network._hierarchy
    if hierarchy and (roads._measure is None or roads._measure.unit):
        return 2 * roads.length.nbytes + _PER_SHORTCUT * hierarchy.arcs()
    return roads.length.nbytes + _for_each(roads._network, *_SEARCHES)


def _for_each(network: Network, node: int, edge: int) -> int:
    return node * network.size + edge * len(network.tail)
