"""Where rows and columns are on a map: at nodes, or on the streets nearest to their positions."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from warmlap.solver.arrays import Floats, Indices
from warmlap.solver.maps.lengths import rounded
from warmlap.solver.maps.network import Ids
from warmlap.solver.maps.roads import Roads, measure_of

FURTHEST_METRES = 1000

# The columns of a table of places, as solver_ext/core/costs.hpp has them. Each but ALONG is two.
ENDS, ALONG, FROM_END, TO_END = 0, 2, 3, 5


class Placed(NamedTuple):
    rows: Floats
    cols: Floats
    fault: str | None  # About the first position that is on no road.


def place(roads: Roads, a: NDArray[Any], b: NDArray[Any]) -> Placed:
    rows, cols = (_at_nodes(roads, k) if k.ndim == 1 else _on_streets(roads, k) for k in (a, b))
    fault = None
    for name, side, places, first in (("a", a, rows, 0), ("b", b, cols, len(a))):
        if side.ndim == 2 and len(lost := np.flatnonzero(places[:, ENDS] < 0)):
            # No two of them may pass for the same place.
            places[lost, ALONG] = -1 - first - lost
            fault = fault or _why_on_no_road(roads, side, name, lost)
    return Placed(rows, cols, fault)


def is_lost(places: Floats) -> NDArray[np.bool_]:
    return places[:, ALONG] < 0


def _at_nodes(roads: Roads, ids: Ids) -> Floats:
    places, numbers = np.zeros((len(ids), 7)), roads._network.numbers_of(ids)
    places[:, ENDS] = places[:, ENDS + 1] = numbers
    if (is_alone := numbers < 0).any():
        places[is_alone, ALONG], places[is_alone, FROM_END:] = ids[is_alone], np.inf
    return places


def _on_streets(roads: Roads, positions: Floats) -> Floats:
    places = np.empty((len(positions), 7))
    places[:, :FROM_END] = _snapped(roads, positions)
    ends, along = places[:, :ALONG].T.astype(np.int64), places[:, ALONG]
    whole = _shortest_edges(roads, ends.ravel(), ends[::-1].ravel()).reshape(2, -1)
    whole[:, (ends[0] == ends[1]) & (ends[0] >= 0)] = 0
    is_open = whole < np.inf
    behind = np.where(is_open, whole, 0) * [along, 1 - along]
    if unit := measure_of(roads).unit:
        behind = rounded(behind, unit)
    places[:, FROM_END:TO_END] = np.where(is_open, behind, np.inf).T
    places[:, TO_END:] = (whole - behind)[::-1].T
    return places


def _snapped(roads: Roads, positions: Floats) -> Floats:
    if roads._closed_streets is None:
        roads._closed_streets = _closed_streets(roads)
    return roads._network.snapper().snap(positions, FURTHEST_METRES, roads._closed_streets)


def _closed_streets(roads: Roads) -> Indices:
    """Those with no open edge in either direction, as the snapper names them."""
    network, closed = roads._network, np.flatnonzero(roads.length == np.inf)
    low, high = np.sort([network.tail[closed], network.head[closed]], axis=0).astype(np.int64)
    ways = _shortest_edges(roads, low, high), _shortest_edges(roads, high, low)
    return np.unique((low << 32 | high)[np.minimum(*ways) == np.inf])


def _shortest_edges(roads: Roads, tails: Indices, heads: Indices) -> Floats:
    edges, counts = roads._network.edges_between(tails, heads)
    shortest, has_one = np.full(len(tails), np.inf), counts > 0
    firsts = (counts.cumsum() - counts)[has_one]
    shortest[has_one] = np.minimum.reduceat(measure_of(roads).lengths[edges], firsts)
    return shortest


def _why_on_no_road(roads: Roads, positions: Floats, name: str, lost: Indices) -> str:
    first = positions[lost[0]]
    if np.isnan(first).any():
        return f"{name}[{lost[0]}, {np.isnan(first).argmax()}] is nan"
    others = f", like {len(lost) - 1} more" if len(lost) > 1 else ""
    fault = (
        f"{name}[{lost[0]}] is {first.tolist()}, over {FURTHEST_METRES} m from every road{others}"
    )
    if abs(first[1]) <= 90 and _snapped(roads, first[None, ::-1].copy())[0, ENDS] >= 0:
        return f"{fault}; with its axes swapped it would be on one, so give the latitude first"
    return fault
