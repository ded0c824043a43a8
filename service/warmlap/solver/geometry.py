"""Costs that follow from coordinates, so that no matrix is ever stored."""

from typing import Literal, TypeAlias, get_args

import numpy as np
from numpy.typing import ArrayLike

from warmlap.solver.arrays import Floats, Indices, as_floats, first_position
from warmlap.solver.errors import InvalidCostError

# In the order of the engine's Metric, which ends with boxes.
Metric: TypeAlias = Literal["euclidean", "sqeuclidean", "cityblock", "cosine", "haversine"]
METRICS: tuple[Metric, ...] = get_args(Metric)

_EARTH_RADIUS_METRES = 6371008.8
# Past this, a squared distance or an area could overflow and pass for a forbidden pair.
_LARGEST_COORDINATE = 1e150


class Points:
    """The distance from each point of `a` (the rows) to each point of `b` (the columns).

    `haversine` takes latitude and longitude in degrees, and gives metres.
    """

    __slots__ = ("_a", "_b", "_metric")

    def __init__(self, a: ArrayLike, b: ArrayLike, metric: Metric = "euclidean") -> None:
        if metric not in METRICS:
            raise InvalidCostError(f"metric is {metric!r}; choose one of {', '.join(METRICS)}")
        self._metric = metric
        self._a, self._b = _coordinates(a, b, 2 if metric == "haversine" else None)
        for name, points in (("a", self._a), ("b", self._b)):
            if metric == "haversine" and (beyond := abs(points[:, 0]) > 90).any():
                raise InvalidCostError(
                    f"{name}[{beyond.argmax()}] has latitude {points[beyond.argmax(), 0]}; "
                    "haversine takes latitude, then longitude, in degrees"
                )
            if metric == "cosine" and (zero := ~points.any(axis=1)).any():
                raise InvalidCostError(f"{name}[{zero.argmax()}] is zero, so it has no cosine")

    @property
    def a(self) -> Floats:
        return self._a

    @property
    def b(self) -> Floats:
        return self._b

    @property
    def metric(self) -> Metric:
        return self._metric

    @property
    def shape(self) -> tuple[int, int]:
        return len(self._a), len(self._b)


class Boxes:
    """1 - IoU between each box of `a` (the rows) and of `b` (the columns), as x1, y1, x2, y2."""

    __slots__ = ("_a", "_b")

    def __init__(self, a: ArrayLike, b: ArrayLike) -> None:
        self._a, self._b = _coordinates(a, b, 4)
        for name, boxes in (("a", self._a), ("b", self._b)):
            if (inverted := boxes[:, 2:] < boxes[:, :2]).any():
                row = first_position(inverted)[0]
                raise InvalidCostError(
                    f"{name}[{row}] is {boxes[row].tolist()}, which ends before it starts; "
                    "a box is x1, y1, x2, y2, not x, y, width, height"
                )

    @property
    def a(self) -> Floats:
        return self._a

    @property
    def b(self) -> Floats:
        return self._b

    @property
    def shape(self) -> tuple[int, int]:
        return len(self._a), len(self._b)


def embedded(points: Points) -> tuple[Floats, Floats]:
    """Both sides as the metric is computed: unit vectors for cosine and haversine."""
    if points.metric == "cosine":
        return _unit_length(points.a), _unit_length(points.b)
    if points.metric == "haversine":
        return _on_sphere(points.a), _on_sphere(points.b)
    return points.a, points.b


def distances(a: Floats, b: Floats, metric: Metric, rows: Indices, cols: Indices) -> Floats:
    """Between embedded points. `rows` and `cols` broadcast."""
    total = np.zeros(np.broadcast_shapes(rows.shape, cols.shape))
    for own, other in zip(a.T, b.T, strict=True):
        delta = own[rows] - other[cols]
        total += abs(delta) if metric == "cityblock" else delta * delta
    if metric == "euclidean":
        return np.sqrt(total)
    if metric == "haversine":
        return 2 * _EARTH_RADIUS_METRES * np.arcsin(np.minimum(np.sqrt(total) / 2, 1))
    return total / 2 if metric == "cosine" else total


def one_minus_iou(boxes: Boxes, rows: Indices, cols: Indices) -> Floats:
    """`rows` and `cols` broadcast."""
    a, b = boxes.a[rows], boxes.b[cols]
    sides = np.minimum(a[..., 2:], b[..., 2:]) - np.maximum(a[..., :2], b[..., :2])
    shared = sides.clip(0).prod(axis=-1)
    union = sum((box[..., 2:] - box[..., :2]).prod(axis=-1) for box in (a, b)) - shared
    cost: Floats = 1 - np.divide(shared, union, out=np.zeros_like(shared), where=shared > 0)
    return cost


def _coordinates(a: ArrayLike, b: ArrayLike, width: int | None) -> tuple[Floats, Floats]:
    # Copied, so that what was checked is what gets solved.
    sides = {"a": np.array(as_floats(a, "a"), np.float64, order="C")}
    sides["b"] = np.array(as_floats(b, "b"), np.float64, order="C")
    if width is None:
        width = next((side.shape[1] for side in sides.values() if side.ndim == 2), 1)
    for name, side in sides.items():
        if side.shape == (0,):
            side = sides[name] = side.reshape(0, width)
        if side.ndim != 2 or side.shape[1] != width or width == 0:
            raise InvalidCostError(
                f"{name} must have shape (count, {width or 1}), but has shape {side.shape}"
            )
        if not abs(side).max(initial=0) <= _LARGEST_COORDINATE:
            position = first_position(~(abs(side) <= _LARGEST_COORDINATE))
            raise InvalidCostError(
                f"{name}{list(position)} is {side[position]}; "
                f"a coordinate must be a number within ±{_LARGEST_COORDINATE}"
            )
        side.flags.writeable = False
    return sides["a"], sides["b"]


def _unit_length(vectors: Floats) -> Floats:
    scaled = vectors / abs(vectors).max(axis=1, keepdims=True)
    unit: Floats = scaled / np.linalg.norm(scaled, axis=1, keepdims=True)
    return unit


def _on_sphere(degrees: Floats) -> Floats:
    latitude, longitude = np.radians(degrees).T
    ring = np.cos(latitude)
    return np.column_stack([ring * np.cos(longitude), ring * np.sin(longitude), np.sin(latitude)])
