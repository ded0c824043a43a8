"""The costs of points and boxes, in plain NumPy."""

from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from warmlap.solver.arrays import Floats, Indices
from warmlap.solver.embedding import Embedded, are_vectors
from warmlap.solver.geometry import Boxes, BoxMetric, Metric, are_sound
from warmlap.solver.turned import turned_costs

EARTH_RADIUS_METRES = 6371008.8
# Small enough that a block and its temporaries stay in the cache.
_BLOCK_COORDINATES = 1 << 15


def distances(a: Embedded, b: Embedded, metric: Metric, rows: Indices, cols: Indices) -> Floats:
    """`rows` and `cols` broadcast."""
    total = np.zeros(np.broadcast_shapes(rows.shape, cols.shape))
    combine = np.maximum if metric == "chebyshev" else np.add
    if are_vectors(a.coordinates):
        rows, cols = (each.ravel() for each in np.broadcast_arrays(rows, cols))
        step = _BLOCK_COORDINATES // a.coordinates.shape[1] + 1
        for start in range(0, total.size, step):
            block = slice(start, start + step)
            terms = _terms(a.widened(rows[block]), b.widened(cols[block]), metric)
            total.ravel()[block] = combine.reduce(terms, axis=1)
    else:
        for own, other in zip(a.coordinates.T, b.coordinates.T, strict=True):
            combine(total, _terms(own[rows], other[cols], metric), out=total)
    return finish(total, metric)


def finish(total: Floats, metric: Metric) -> Floats:
    """A distance from its sum over the coordinates."""
    if metric == "euclidean":
        return np.sqrt(total)
    if metric == "haversine":
        return 2 * EARTH_RADIUS_METRES * np.arcsin(np.minimum(np.sqrt(total) / 2, 1))
    return total / 2 if metric == "cosine" else total


def box_lookup(boxes: Boxes) -> Callable[[Indices, Indices], Floats]:
    """A function from rows and columns, which broadcast, to their costs."""
    a, b = boxes._computed_from()

    def look_up(rows: Indices, cols: Indices) -> Floats:
        if boxes._is_turned:
            return turned_costs(a, b, rows, cols)
        return _one_minus_iou(a[rows], b[cols], boxes.metric)

    if are_sound(boxes):
        return look_up
    of_a, of_b = boxes._unsound(boxes.a), boxes._unsound(boxes.b)
    return lambda rows, cols: np.where(of_a[rows] | of_b[cols], np.nan, look_up(rows, cols))


def _one_minus_iou(a: Floats, b: Floats, metric: BoxMetric) -> Floats:
    sides = np.minimum(a[..., 2:], b[..., 2:]) - np.maximum(a[..., :2], b[..., :2])
    shared = sides.clip(0).prod(axis=-1)
    union = sum((box[..., 2:] - box[..., :2]).prod(axis=-1) for box in (a, b)) - shared
    cost: Floats = 1 - _share(shared, union, shared > 0)
    if metric != "iou":
        hull = np.maximum(a[..., 2:], b[..., 2:]) - np.minimum(a[..., :2], b[..., :2])
        if metric == "giou":
            area = hull.prod(axis=-1)
            cost += _share(area - union, area, area > union)
        else:
            apart = (a[..., :2] + a[..., 2:] - (b[..., :2] + b[..., 2:])) / 2
            diagonal = (hull * hull).sum(axis=-1)
            cost += _share((apart * apart).sum(axis=-1), diagonal, diagonal > 0)
    return cost


def _share(part: Floats, whole: Floats, is_defined: NDArray[np.bool_]) -> Floats:
    share: Floats = np.divide(part, whole, out=np.zeros_like(part), where=is_defined)
    return share


def _terms(own: Floats, other: Floats, metric: Metric) -> Floats:
    if metric == "dot":
        return own * other
    delta = own - other
    return abs(delta) if metric in ("cityblock", "chebyshev") else delta * delta
