"""Costs that follow from coordinates, so that the caller makes no matrix."""

from typing import Literal, TypeAlias, get_args

import numpy as np
from numpy.typing import ArrayLike

from warmlap import _core
from warmlap.solver.arrays import Floats, Matrix, as_floats, first_position
from warmlap.solver.errors import InvalidCostError

# In the order of the engine's Metric, which ends with boxes.
Metric: TypeAlias = Literal["euclidean", "sqeuclidean", "cityblock", "cosine", "haversine"]
METRICS: tuple[Metric, ...] = get_args(Metric)
BoxMetric: TypeAlias = Literal["iou", "giou", "diou"]
BOX_METRICS: tuple[BoxMetric, ...] = get_args(BoxMetric)

# Past this, a squared distance or an area could overflow and pass for a forbidden pair.
_LARGEST_COORDINATE = 1e150


class Points:
    """The distance from each point of `a` (the rows) to each point of `b` (the columns).

    `haversine` takes latitude and longitude in degrees, and gives metres.

    The coordinates are copied, so the arrays may be used again. Vectors of float32 stay float32,
    and are not even copied if their array is read-only. A NaN is an error when they are solved,
    unless `nan_policy="forbid"`. Its point then pairs with nothing.
    """

    __slots__ = ("_a", "_b", "_fault", "_metric")

    def __init__(self, a: ArrayLike, b: ArrayLike, metric: Metric = "euclidean") -> None:
        if metric not in METRICS:
            raise InvalidCostError(f"metric is {metric!r}; choose one of {', '.join(METRICS)}")
        self._metric = metric
        width = 2 if metric == "haversine" else None
        self._a, self._b, self._fault = _coordinates(a, b, width, metric != "cityblock")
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
        return np.asarray(self._a, np.float64)

    @property
    def b(self) -> Floats:
        return np.asarray(self._b, np.float64)

    @property
    def metric(self) -> Metric:
        return self._metric

    @property
    def shape(self) -> tuple[int, int]:
        return len(self._a), len(self._b)


class Boxes:
    """1 - IoU between each box of `a` (the rows) and of `b` (the columns), as x1, y1, x2, y2.

    1 - GIoU and 1 - DIoU go on up to 2 as boxes move apart. A box that has a NaN, or that ends
    before it starts, is an error when they are solved, unless `nan_policy="forbid"`. It then pairs
    with nothing.
    """

    __slots__ = ("_a", "_b", "_fault", "_metric")

    def __init__(self, a: ArrayLike, b: ArrayLike, metric: BoxMetric = "iou") -> None:
        if metric not in BOX_METRICS:
            raise InvalidCostError(f"metric is {metric!r}; choose one of {', '.join(BOX_METRICS)}")
        self._metric = metric
        self._a, self._b, self._fault = _coordinates(a, b, 4)
        for name, boxes in (("a", self._a), ("b", self._b)):
            if not self._fault and (inverted := boxes[:, 2:] < boxes[:, :2]).any():
                row = first_position(inverted)[0]
                self._fault = (
                    f"{name}[{row}] is {boxes[row].tolist()}, which ends before it starts; "
                    "a box is x1, y1, x2, y2, not x, y, width, height"
                )

    @property
    def metric(self) -> BoxMetric:
        # One that an earlier release pickled has no such attribute.
        return getattr(self, "_metric", "iou")

    @property
    def a(self) -> Floats:
        return np.asarray(self._a, np.float64)

    @property
    def b(self) -> Floats:
        return np.asarray(self._b, np.float64)

    @property
    def shape(self) -> tuple[int, int]:
        return len(self._a), len(self._b)


def are_sound(costs: Points | Boxes) -> bool:
    # One that an earlier release pickled has no such attribute.
    return not getattr(costs, "_fault", None)


def check_soundness(costs: Points | Boxes, nan_policy: str) -> None:
    if nan_policy == "raise" and not are_sound(costs):
        raise InvalidCostError(f'{costs._fault}; pass nan_policy="forbid" to pair it with nothing')


def as_stored(points: Points) -> tuple[Matrix, Matrix]:
    return points._a, points._b


def are_vectors(points: Matrix) -> bool:
    return bool(points.ndim == 2 and points.shape[1] > _core.MOST_TREE_DIMENSIONS)


def _coordinates(
    a: ArrayLike, b: ArrayLike, width: int | None, may_be_narrow: bool = False
) -> tuple[Matrix, Matrix, str | None]:
    """And where the first NaN is."""
    fault = None
    sides = {"a": as_floats(a, "a"), "b": as_floats(b, "b")}
    if width is None:
        width = next((side.shape[1] for side in sides.values() if side.ndim == 2), 1)
    is_narrow = may_be_narrow and all(
        are_vectors(side) and side.dtype == np.float32 for side in sides.values()
    )
    for name, side in sides.items():
        if side.shape == (0,):
            side = side.reshape(0, width)
        if side.ndim != 2 or side.shape[1] != width or width == 0:
            raise InvalidCostError(
                f"{name} must have shape (count, {width or 1}), but has shape {side.shape}"
            )
        if not is_narrow or side.flags.writeable or not side.flags.c_contiguous:
            # Copied, so that what was checked is what gets solved.
            side = np.array(side, side.dtype if is_narrow else np.float64, order="C")
            side.flags.writeable = False
        lowest, highest = float(side.min(initial=0)), float(side.max(initial=0))
        if not -_LARGEST_COORDINATE <= lowest <= highest <= _LARGEST_COORDINATE:
            if (beyond := abs(side.astype(np.float64)) > _LARGEST_COORDINATE).any():
                position = first_position(beyond)
                raise InvalidCostError(
                    f"{name}{list(position)} is {side[position]}; "
                    f"a coordinate must be a number within ±{_LARGEST_COORDINATE}"
                )
            fault = fault or f"{name}{list(first_position(np.isnan(side)))} is nan"
        sides[name] = side
    return sides["a"], sides["b"], fault
