"""Points as their metric is computed: unit vectors for cosine and haversine."""

from typing import NamedTuple

import numpy as np

from warmlap import _core
from warmlap.solver.arrays import Floats, Indices, Matrix

# A smaller sum of squares may have lost digits to underflow.
_SMALLEST_SQUARE = 1e-280


class Embedded(NamedTuple):
    coordinates: Matrix
    scales: Floats | None = None  # Vectors are multiplied by these as they are read.

    def widened(self, chosen: Indices | slice) -> Floats:
        points = np.asarray(self.coordinates[chosen], np.float64)
        return points if self.scales is None else points * self.scales[chosen, None]


def embed(points: Matrix, metric: str) -> Embedded:
    return {"cosine": _unit_length, "haversine": _on_sphere}.get(metric, Embedded)(points)


def are_vectors(points: Matrix) -> bool:
    return bool(points.ndim == 2 and points.shape[1] > _core.MOST_TREE_DIMENSIONS)


def _unit_length(vectors: Matrix) -> Embedded:
    """One of zeros has no direction, and becomes NaN."""
    if are_vectors(vectors):
        squares = _core.squared_lengths(np.ascontiguousarray(vectors))
        if not vectors[is_tiny := squares <= _SMALLEST_SQUARE].any():
            return Embedded(vectors, 1 / np.sqrt(np.where(is_tiny, np.nan, squares)))
    with np.errstate(invalid="ignore"):
        scaled = vectors / abs(vectors).max(axis=1, keepdims=True)
    return Embedded(scaled / np.linalg.norm(scaled, axis=1, keepdims=True))


def _on_sphere(degrees: Matrix) -> Embedded:
    latitude, longitude = np.radians(degrees).T
    ring = np.cos(latitude)
    axes = [ring * np.cos(longitude), ring * np.sin(longitude), np.sin(latitude)]
    return Embedded(np.column_stack(axes))
