"""The costs of points and boxes, in plain NumPy."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from warmlap.solver.arrays import Floats, Indices, Matrix
from warmlap.solver.geometry import Boxes, Metric, Points, are_sound, are_vectors, as_stored

EARTH_RADIUS_METRES = 6371008.8
# A smaller sum of squares may have lost digits to underflow.
_SMALLEST_SQUARE = 1e-280
# Small enough that a block and its temporaries stay in the cache.
_BLOCK_COORDINATES = 1 << 15


class Embedded(NamedTuple):
    """One side as the metric is computed: unit vectors for cosine and haversine."""

    coordinates: Matrix
    scales: Floats | None = None  # Vectors are multiplied by these as they are read.

    def widened(self, chosen: Indices | slice) -> Floats:
        points = np.asarray(self.coordinates[chosen], np.float64)
        return points if self.scales is None else points * self.scales[chosen, None]


def embedded(points: Points) -> tuple[Embedded, Embedded]:
    embed = {"cosine": _unit_length, "haversine": _on_sphere}.get(points.metric, Embedded)
    a, b = as_stored(points)
    return embed(a), embed(b)


def distances(a: Embedded, b: Embedded, metric: Metric, rows: Indices, cols: Indices) -> Floats:
    """`rows` and `cols` broadcast."""
    total = np.zeros(np.broadcast_shapes(rows.shape, cols.shape))
    if are_vectors(a.coordinates):
        rows, cols = (each.ravel() for each in np.broadcast_arrays(rows, cols))
        step = _BLOCK_COORDINATES // a.coordinates.shape[1] + 1
        for start in range(0, total.size, step):
            block = slice(start, start + step)
            terms = _terms(a.widened(rows[block]) - b.widened(cols[block]), metric)
            total.ravel()[block] = terms.sum(axis=1)
    else:
        for own, other in zip(a.coordinates.T, b.coordinates.T, strict=True):
            total += _terms(np.asarray(own[rows] - other[cols], np.float64), metric)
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


def _terms(delta: Floats, metric: Metric) -> Floats:
    return abs(delta) if metric == "cityblock" else delta * delta


def _unit_length(vectors: Matrix) -> Embedded:
    if are_vectors(vectors):
        squares = np.einsum("ij,ij->i", vectors, vectors, dtype=np.float64)
        if not (squares <= _SMALLEST_SQUARE).any():
            return Embedded(vectors, 1 / np.sqrt(squares))
    scaled = vectors / abs(vectors).max(axis=1, keepdims=True)
    return Embedded(scaled / np.linalg.norm(scaled, axis=1, keepdims=True))


def _on_sphere(degrees: Matrix) -> Embedded:
    latitude, longitude = np.radians(degrees).T
    ring = np.cos(latitude)
    axes = [ring * np.cos(longitude), ring * np.sin(longitude), np.sin(latitude)]
    return Embedded(np.column_stack(axes))
