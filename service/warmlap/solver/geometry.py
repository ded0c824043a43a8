"""Costs that follow from coordinates, so that the caller makes no matrix."""

import copy
import re
from typing import Any, Literal, TypeAlias, get_args

import numpy as np
from numpy.typing import ArrayLike, NDArray

from warmlap import _core
from warmlap.solver.arrays import Floats, Matrix, as_floats, first_position, read_only
from warmlap.solver.embedding import Embedded, are_vectors, embed
from warmlap.solver.errors import InvalidCostError
from warmlap.solver.expression import COSTS, Form, Shape, Sides, with_nan_lines
from warmlap.solver.labels import columns_of, index_of, order_of

# In the order of the engine's Metric, which ends with boxes.
Metric: TypeAlias = Literal[
    "euclidean", "sqeuclidean", "cityblock", "cosine", "haversine", "chebyshev", "dot"
]
METRICS: tuple[Metric, ...] = get_args(Metric)
BoxMetric: TypeAlias = Literal["iou", "giou", "diou"]
BOX_METRICS: tuple[BoxMetric, ...] = get_args(BoxMetric)
# No matrix product gives these, however many dimensions they have.
WITHOUT_PRODUCTS = ("cityblock", "chebyshev")

# Past this, a squared distance or an area could overflow and pass for a forbidden pair.
_LARGEST_COORDINATE = 1e150
# A frame whose columns have names like these is read in this order.
GLOBE_AXES = (r"(.*[\W_])?lat(itude)?([\W_].*)?", r"(.*[\W_])?(lon|lng|long|longitude)([\W_].*)?")
_BOX_AXES = ("x_?(1|min)|left", "y_?(1|min)|top", "x_?(2|max)|right", "y_?(2|max)|bottom")


class _Coordinates(Sides):
    __slots__ = ()
    _fault: str | None

    @property
    def a(self) -> Floats:
        return np.asarray(self._a, np.float64)

    @property
    def b(self) -> Floats:
        return np.asarray(self._b, np.float64)

    def _unsound(self, side: Matrix) -> NDArray[np.bool_]:
        raise NotImplementedError

    def _fault_of_nan(self) -> str | None:
        # One that an earlier release pickled has no such attribute.
        return getattr(self, "_fault", None)

    def _without_nan_inputs(self) -> Form:
        if are_sound(self):
            return self
        sound = copy.copy(self)
        rows, cols = self._unsound(self._a), self._unsound(self._b)
        for name, is_unsound in (("_a", rows), ("_b", cols)):
            side = getattr(self, name)
            # A neighbour stands in, so that no range grows.
            stand_in = 1 if is_unsound.all() else side[is_unsound.argmin()]
            setattr(sound, name, np.where(is_unsound[:, None], stand_in, side).astype(side.dtype))
        sound._fault = None  # type: ignore[misc]
        return with_nan_lines(sound, rows, cols)


class Points(_Coordinates):
    """The distance from each point of `a` (the rows) to each point of `b` (the columns).

    `haversine` takes latitude and longitude in degrees, and gives metres. `dot` is the product
    a @ b.T, which most often goes with `maximize`.

    The coordinates are copied, so the arrays may be used again. Vectors of float32 stay float32,
    and are not even copied if their array is read-only. A NaN is an error when they are solved,
    unless `nan_policy="forbid"`. Its point then pairs with nothing, as a zero does under `cosine`.
    """

    __slots__ = ("_a", "_b", "_fault", "_labels", "_metric")

    def __init__(self, a: ArrayLike, b: ArrayLike, metric: Metric = "euclidean") -> None:
        if metric not in METRICS:
            raise InvalidCostError(f"metric is {metric!r}; choose one of {', '.join(METRICS)}")
        self._metric, self._labels = metric, (index_of(a), index_of(b))
        axes = GLOBE_AXES if metric == "haversine" else ()
        self._a, self._b, self._fault = _coordinates(a, b, axes, metric not in WITHOUT_PRODUCTS)
        for name, points in (("a", self._a), ("b", self._b)):
            if metric == "haversine":
                check_latitudes(points, name, "haversine")
            if metric == "cosine" and not self._fault and (zero := ~points.any(axis=1)).any():
                self._fault = f"{name}[{zero.argmax()}] is zero, so it has no cosine"

    @property
    def metric(self) -> Metric:
        return self._metric

    def __repr__(self) -> str:
        return self._describe(self._metric)

    def _unsound(self, side: Matrix) -> NDArray[np.bool_]:
        has_nan = np.asarray(np.isnan(side).any(axis=1))
        return has_nan | ~side.any(axis=1) if self._metric == "cosine" else has_nan

    def _as_node(self, shape: Shape) -> tuple[int, _core.HeldCosts]:
        (a, a_scales), (b, b_scales) = embedded(self)
        return COSTS, _core.metric_costs(a, b, METRICS.index(self._metric), a_scales, b_scales)


class Boxes(_Coordinates):
    """1 - IoU between each box of `a` (the rows) and of `b` (the columns), as x1, y1, x2, y2.

    1 - GIoU and 1 - DIoU go on up to 2 as boxes move apart. A box that has a NaN, or that ends
    before it starts, is an error when they are solved, unless `nan_policy="forbid"`. It then pairs
    with nothing.
    """

    __slots__ = ("_a", "_b", "_fault", "_labels", "_metric")

    def __init__(self, a: ArrayLike, b: ArrayLike, metric: BoxMetric = "iou") -> None:
        if metric not in BOX_METRICS:
            raise InvalidCostError(f"metric is {metric!r}; choose one of {', '.join(BOX_METRICS)}")
        self._metric, self._labels = metric, (index_of(a), index_of(b))
        self._a, self._b, self._fault = _coordinates(a, b, _BOX_AXES)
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

    def __repr__(self) -> str:
        return self._describe(self.metric)

    def _unsound(self, side: Matrix) -> NDArray[np.bool_]:
        return ~np.asarray((side[:, :2] <= side[:, 2:]).all(axis=1))

    def _as_node(self, shape: Shape) -> tuple[int, _core.HeldCosts]:
        metric = len(METRICS) + BOX_METRICS.index(self.metric)
        return COSTS, _core.metric_costs(self._a, self._b, metric, None, None)


def are_sound(costs: Form) -> bool:
    return not costs._fault_of_nan()


def as_stored(points: Points) -> tuple[Matrix, Matrix]:
    return points._a, points._b


def embedded(points: Points) -> tuple[Embedded, Embedded]:
    return embed(points._a, points.metric), embed(points._b, points.metric)


def check_latitudes(points: Matrix, name: str, taker: str) -> None:
    if (beyond := abs(points[:, 0]) > 90).any():
        raise InvalidCostError(
            f"{name}[{beyond.argmax()}] has latitude {points[beyond.argmax(), 0]}; "
            f"{taker} takes latitude, then longitude, in degrees"
        )


def order_of_axes(frame: Any, axes: tuple[str, ...]) -> list[int] | None:
    """Where a frame has each axis, if its columns' names say."""
    if (names := columns_of(frame)) is None or len(names) != len(axes):
        return None
    found = [
        k for axis in axes for k, name in enumerate(names) if re.fullmatch(axis, str(name), re.I)
    ]
    return found if sorted(found) == list(range(len(axes))) else None


def _in_one_order(a: Any, b: Any, axes: tuple[str, ...]) -> dict[str, Matrix]:
    """Both sides' coordinates, by the names of their columns if they have any."""
    sides = {"a": as_floats(a, "a"), "b": as_floats(b, "b")}
    if type(a) is np.ndarray and type(b) is np.ndarray:
        return sides
    orders: list[Any] = [order_of_axes(frame, axes) for frame in (a, b)]
    if None in orders:
        of_b = order_of(columns_of(b), columns_of(a), "the columns of b", "those of a")
        orders = orders if of_b is None else [None, of_b]
    return {
        name: side if order is None else side[:, order]
        for (name, side), order in zip(sides.items(), orders, strict=True)
    }


def _coordinates(
    a: ArrayLike, b: ArrayLike, axes: tuple[str, ...], may_be_narrow: bool = False
) -> tuple[Matrix, Matrix, str | None]:
    """And where the first NaN is. With no `axes`, there may be any number."""
    fault = None
    sides = _in_one_order(a, b, axes)
    width = len(axes) or next((side.shape[1] for side in sides.values() if side.ndim == 2), 1)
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
            side = read_only(np.array(side, side.dtype if is_narrow else np.float64, order="C"))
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
