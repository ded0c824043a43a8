"""The costs of points and boxes, in plain NumPy."""

import numpy as np
from numpy.typing import NDArray

from warmlap.solver.arrays import Floats, Indices
from warmlap.solver.embedding import Embedded, are_vectors
from warmlap.solver.geometry import Boxes, Metric, are_sound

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


def one_minus_iou(boxes: Boxes, rows: Indices, cols: Indices) -> Floats:
    """`rows` and `cols` broadcast."""
    a, b = boxes.a[rows], boxes.b[cols]
    sides = np.minimum(a[..., 2:], b[..., 2:]) - np.maximum(a[..., :2], b[..., :2])
    shared = sides.clip(0).prod(axis=-1)
    union = sum((box[..., 2:] - box[..., :2]).prod(axis=-1) for box in (a, b)) - shared
    cost: Floats = 1 - _share(shared, union, shared > 0)
    if boxes.metric != "iou":
        hull = np.maximum(a[..., 2:], b[..., 2:]) - np.minimum(a[..., :2], b[..., :2])
        if boxes.metric == "giou":
            area = hull.prod(axis=-1)
            cost += _share(area - union, area, area > union)
        else:
            apart = (a[..., :2] + a[..., 2:] - (b[..., :2] + b[..., 2:])) / 2
            diagonal = (hull * hull).sum(axis=-1)
            cost += _share((apart * apart).sum(axis=-1), diagonal, diagonal > 0)
    if are_sound(boxes):
        return cost
    is_sound_a, is_sound_b = ((box[..., :2] <= box[..., 2:]).all(axis=-1) for box in (a, b))
    return np.where(is_sound_a & is_sound_b, cost, np.nan)


def _share(part: Floats, whole: Floats, is_defined: NDArray[np.bool_]) -> Floats:
    share: Floats = np.divide(part, whole, out=np.zeros_like(part), where=is_defined)
    return share


def _terms(own: Floats, other: Floats, metric: Metric) -> Floats:
    if metric == "dot":
        return own * other
    delta = own - other
    return abs(delta) if metric in ("cityblock", "chebyshev") else delta * delta
