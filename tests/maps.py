"""Seeded maps with closures, large ids and positions, and their costs by SciPy's dijkstra."""

import warnings
from itertools import pairwise

import numpy as np
import pytest
from scipy.sparse import csr_array
from scipy.sparse.csgraph import connected_components, dijkstra

import warmlap
from warmlap.solver.maps.roads import measure_of
from warmlap.solver.roads import places_of


def dressed_up(rng, routes):
    """Routes of the same shape on the same edges, in some of the ways that a map allows."""
    plain, side = routes.roads, int(routes.roads.nodes**0.5)
    grid = np.c_[np.divmod(np.arange(plain.nodes), side)] + 0.4 * rng.random((plain.nodes, 2))
    coordinates = np.array([[41, -8], [-60, 179.999]])[rng.integers(2)] + grid * 0.003 / side
    ids, touched = np.arange(plain.nodes), np.unique([plain.tail, plain.head])
    if not len(touched):
        return routes
    if (spread := rng.choice([1, 1, 2**26 // plain.nodes, 2**62 // plain.nodes])) > 1:
        ids = rng.permutation(plain.nodes) * spread
    has_coordinates = rng.random() < 0.6
    given = dict(zip(ids.tolist(), coordinates, strict=True)) if has_coordinates else None
    roads = warmlap.Roads(ids[plain.tail], ids[plain.head], plain.length, coordinates=given)
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "these (lengths|roads)")
        roads = roads.prepare() if rng.random() < 0.7 else roads
        if rng.random() < 0.5:
            roads = roads.with_lengths(
                np.inf, rng.random(len(plain.length)) < rng.choice([0.02, 0.3])
            )

    def places(nodes):
        if not (has_coordinates and rng.random() < 0.7 and len(_streets(roads))):
            is_a_node = ids[nodes] < roads._network.id_limit
            return ids[np.where(is_a_node, nodes, touched[nodes % len(touched)])]
        # A few streets get several positions each, and some of those are the same.
        edges = rng.choice(rng.integers(len(plain.tail), size=rng.choice([3, 60])), 100)
        along = rng.choice([0, 1, *rng.random(20)], (100, 1))
        start, end = coordinates[plain.tail[edges]], coordinates[plain.head[edges]]
        return rng.choice(start + along * (end - start), len(nodes))

    return warmlap.Routes(places(routes.a), places(routes.b), roads)


def matrix_of(routes):
    """To the bit where the roads are prepared, once it is shown to be near an independent one."""
    roads, (lengths, unit) = routes.roads, measure_of(routes.roads)
    as_placed = _by_dijkstra(roads, lengths, *places_of(routes)[:2])
    independent = _by_dijkstra(
        roads, roads.length, *(_places(roads, k) for k in (routes.a, routes.b))
    )
    longest = roads.length.max(initial=0, where=roads.length < np.inf)
    has_positions = routes.a.ndim + routes.b.ndim > 2
    is_whole = (roads.length == np.floor(roads.length)).all()
    error = 1e-6 * longest * has_positions + (unit or 0) * len(roads.ids) * (not is_whole)
    np.testing.assert_allclose(as_placed, independent, rtol=0, atol=error)
    return as_placed


def assert_paths_lead_there(routes, result, lengths):
    """`lengths` are those of the pairs' routes alone."""
    roads, (rows, cols, _) = routes.roads, places_of(routes)
    measure, edges = measure_of(roads), {}
    for edge in np.argsort(-measure.lengths).tolist():
        edges[roads._network.tail[edge], roads._network.head[edge]] = measure.lengths[edge]
    assert len(result.paths) == len(result.rows)
    for row, col, path, length in zip(result.rows, result.cols, result.paths, lengths, strict=True):
        assert path.length == pytest.approx(length, rel=1e-11, abs=1e-15)
        start, end = rows[row], cols[col]
        if start[0] < 0 or length == np.inf:
            assert path.nodes.tolist() == [routes.a[row]] * int(length == 0)
            continue
        nodes = np.searchsorted(roads.ids, path.nodes).tolist()
        assert len(set(nodes)) == len(nodes)
        if nodes:
            driven = start[5 + start[:2].tolist().index(nodes[0])]
            driven += sum(edges[step] for step in pairwise(nodes))
            driven += end[3 + end[:2].tolist().index(nodes[-1])]
            assert driven == pytest.approx(length, rel=1e-11, abs=1e-15)
        else:
            assert start[:2].tolist() == end[:2].tolist()
        if roads.coordinates is None:
            assert path.coordinates is None
        else:
            inner = path.coordinates[int(start[0] != start[1]) :][: len(nodes)]
            assert inner.tolist() == roads.coordinates[nodes].tolist()
            assert len(path.coordinates) == len(nodes) + (start[0] != start[1]) + (end[0] != end[1])


def _graph(roads, lengths):
    network = roads._network
    by_length = np.argsort(lengths)[: np.count_nonzero(lengths < np.inf)]
    keys = network.tail.astype(np.int64) * network.size + network.head
    shortest = by_length[np.unique(keys[by_length], return_index=True)[1]]
    edges = lengths[shortest], (network.tail[shortest], network.head[shortest])
    return csr_array(edges, shape=(network.size, network.size))


def _by_dijkstra(roads, lengths, rows, cols):
    starts, at = np.unique(np.maximum(rows[:, :2], 0).astype(int), return_inverse=True)
    between, at = dijkstra(_graph(roads, lengths), indices=starts), at.reshape(-1, 2)
    matrix = np.full((len(rows), len(cols)), np.inf)
    for first, last in np.ndindex(2, 2):
        through = between[np.ix_(at[:, first], np.maximum(cols[:, last], 0).astype(int))]
        matrix = np.minimum(matrix, rows[:, 5 + first, None] + through + cols[:, 3 + last])
    i, j = np.nonzero((rows[:, None, 0] == cols[:, 0]) & (rows[:, None, 1] == cols[:, 1]))
    behind = 3 + (cols[j, 2] < rows[i, 2])
    with np.errstate(invalid="ignore"):
        direct = np.where(rows[i, 2] == cols[j, 2], 0, cols[j, behind] - rows[i, behind])
    matrix[i, j] = np.fmin(matrix[i, j], direct)
    return matrix


def _streets(roads):
    """Those that a position may be put on."""
    network = roads._network
    part = connected_components(_graph(roads, np.ones(len(roads.length))), connection="strong")[1]
    sizes, (low, high) = np.bincount(part), np.sort([network.tail, network.head], axis=0)
    is_large = (part[low] == part[high]) & (sizes[part[low]] >= min(5000, sizes.max() / 2))
    is_usable = (is_large | (sizes.max() == 1)) & (low != high) & (roads.length < np.inf)
    return np.unique(np.c_[low, high][is_usable], axis=0)


def _on_the_sphere(positions):
    north, east = np.radians(positions).T
    return np.c_[np.cos(north) * np.cos(east), np.cos(north) * np.sin(east), np.sin(north)]


def _places(roads, side):
    places = np.zeros((len(side), 7))
    if side.ndim == 1:
        is_known = np.isin(side, roads.ids)
        places[is_known, :2] = np.searchsorted(roads.ids, side[is_known])[:, None]
        places[~is_known] = -1, -1, 0, *[np.inf] * 4
        places[~is_known, 2] = side[~is_known]
        return places
    streets, (tail, head) = _streets(roads), (roads._network.tail, roads._network.head)
    start, end = (_on_the_sphere(roads.coordinates[ends]) for ends in streets.T)
    positions, kinds = np.unique(side, axis=0, return_inverse=True)
    for kind, point in enumerate(_on_the_sphere(positions)):
        along = np.clip(
            ((point - start) * (end - start)).sum(1) / ((end - start) ** 2).sum(1), 0, 1
        )
        best = ((start + along[:, None] * (end - start) - point) ** 2).sum(1).argmin()
        (low, high), share = streets[best], along[best]
        metres = 6371008.8 * np.linalg.norm(end[best] - start[best])
        if min(share, 1 - share) * metres <= 1e-4:
            places[kinds.ravel() == kind, :2] = high if share > 0.5 else low
            continue
        there, back = (
            roads.length[(tail == one) & (head == other)].min(initial=np.inf)
            for one, other in ((low, high), (high, low))
        )
        links = share * there, (1 - share) * back, share * back, (1 - share) * there
        places[kinds.ravel() == kind] = low, high, share, *links
    return places
