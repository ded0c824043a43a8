"""Costs that follow from coordinates, so that the caller makes no matrix."""

import copy
import math
import re
from collections.abc import Callable
from typing import Any, ClassVar, Literal, TypeAlias, get_args

import numpy as np
from numpy.typing import ArrayLike, NDArray

from warmlap import _core
from warmlap.solver.arrays import Floats, Matrix, as_floats, first_position, read_only
from warmlap.solver.box_formats import (
    AXES,
    BOX_FORMATS,
    LARGEST_TURNED,
    TURNED_FORMATS,
    BoxFormat,
    advice_on_a_width,
    are_unsound,
    as_corners,
    as_turned,
)
from warmlap.solver.embedding import Embedded, are_vectors, embed
from warmlap.solver.errors import InvalidCostError
from warmlap.solver.expression import COSTS, NO_LABELS, Form, Plain, Shape, Sides, with_nan_lines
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
# The engine's numbers.
_OF_BOXES = {metric: number for number, metric in enumerate(BOX_METRICS, len(METRICS))}
_TURNED = len(METRICS) + len(BOX_METRICS)


class _Coordinates(Sides):
    __slots__ = ()
    _DEFAULTS: ClassVar[dict[str, object]] = Sides._DEFAULTS | {"_fault": None, "_plain": None}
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
        return self._fault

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
    a @ b.T, which most often goes with `maximize`. In a batch of images, (count, channels, height,
    width), each image is one point.

    The coordinates are copied, so the arrays may be used again. Vectors of float32 stay float32,
    and are not even copied if their array is read-only. A NaN is an error when they are solved,
    unless `nan_policy="forbid"`. Its point then pairs with nothing, as a zero does under `cosine`.
    """

    __slots__ = ("_a", "_b", "_fault", "_labels", "_metric", "_plain")

    def __init__(self, a: ArrayLike, b: ArrayLike, metric: Metric = "euclidean") -> None:
        if metric not in METRICS:
            raise InvalidCostError(f"metric is {metric!r}; choose one of {', '.join(METRICS)}")
        self._metric = metric
        self._plain = plain = _core.plain_points(a, b, METRICS.index(metric))
        if plain:
            self._a, self._b, self._fault, self._labels = plain[3], plain[4], None, NO_LABELS
            return
        self._labels, axes = (index_of(a), index_of(b)), GLOBE_AXES if metric == "haversine" else ()
        sides = _images_as_points(_in_one_order(a, b, axes))
        self._a, self._b, self._fault = _coordinates(
            sides, len(axes), may_be_narrow=metric not in WITHOUT_PRODUCTS
        )
        if type(a) is not np.ndarray or type(b) is not np.ndarray or a.ndim > 2:
            self._plain = _if_unlabelled(self, _core.plain_points, METRICS.index(metric))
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
    """1 - IoU between each box of `a` (the rows) and of `b` (the columns).

    1 - GIoU and 1 - DIoU go on up to 2 as boxes move apart, and are not for turned boxes. A box
    that has a NaN or a negative size is an error when they are solved, unless
    `nan_policy="forbid"`. It then pairs with nothing.

    Args:
        format: "xyxy" is two corners, "xywh" the first corner and a size, and "cxcywh" the centre
            and a size. The attributes `a` and `b` give all three as corners. "cxcywha" is turned by
            an angle in radians, from x toward y. "xyzlwha" is a 3-D box: its centre, its length
            along x, its width, its height, and that angle.
    """

    __slots__ = ("_a", "_b", "_fault", "_format", "_labels", "_metric", "_plain")
    _DEFAULTS: ClassVar[dict[str, object]] = _Coordinates._DEFAULTS | {
        "_metric": "iou",
        "_format": "xyxy",
    }
    _format: BoxFormat  # As they are stored.

    def __init__(
        self, a: ArrayLike, b: ArrayLike, metric: BoxMetric = "iou", format: BoxFormat = "xyxy"
    ) -> None:
        if metric not in BOX_METRICS:
            raise InvalidCostError(f"metric is {metric!r}; choose one of {', '.join(BOX_METRICS)}")
        if format not in BOX_FORMATS:
            raise InvalidCostError(f"format is {format!r}; choose one of {', '.join(BOX_FORMATS)}")
        self._metric, self._plain = metric, None
        if format in TURNED_FORMATS:
            if metric != "iou":
                raise InvalidCostError(f'{metric} is not for format="{format}"; use metric="iou"')
            self._format = format
            self._take(a, b, format)
            return
        self._format = "xyxy"
        if plain := _core.plain_boxes(a, b, _OF_BOXES[metric], BOX_FORMATS.index(format)):
            self._a, self._b, self._fault, self._labels = plain[3], plain[4], None, NO_LABELS
        else:
            self._take(a, b, format)
        self._plain = plain or _if_unlabelled(self, _core.plain_boxes, _OF_BOXES[metric], 0)

    @property
    def metric(self) -> BoxMetric:
        return self._metric

    @property
    def _is_turned(self) -> bool:
        return self._format != "xyxy"

    def __repr__(self) -> str:
        return self._describe(self._metric, *[self._format] * self._is_turned)

    def _take(self, a: ArrayLike, b: ArrayLike, format: BoxFormat) -> None:
        self._labels, width = (index_of(a), index_of(b)), len(AXES[format])
        sides = _in_one_order(a, b, AXES[format])
        for (name, side), given in zip(sides.items(), (a, b), strict=True):
            _check_the_format(name, side, given, format)
        largest = LARGEST_TURNED if self._is_turned else _LARGEST_COORDINATE
        *checked, self._fault = _coordinates(sides, width, largest)
        self._a, self._b = (
            each if self._is_turned else as_corners(each, format) for each in checked
        )
        for name, boxes, stored in zip("ab", checked, (self._a, self._b), strict=True):
            if not self._fault and (is_unsound := self._unsound(stored)).any():
                row = int(is_unsound.argmax())
                self._fault = f"{name}[{row}] is {boxes[row].tolist()}, which " + (
                    "ends before it starts; a box is x1, y1, x2, y2, so for a width and a height "
                    'pass format="xywh" or "cxcywh"'
                    if format == "xyxy"
                    else f'has a negative size in format="{format}"'
                )

    def _unsound(self, side: Matrix) -> NDArray[np.bool_]:
        return are_unsound(side, self._format)

    def _computed_from(self) -> tuple[Floats, Floats]:
        if self._is_turned:
            return as_turned(self._a, self._format), as_turned(self._b, self._format)
        return self._a, self._b

    def _as_node(self, shape: Shape) -> tuple[int, _core.HeldCosts]:
        metric = _TURNED if self._is_turned else _OF_BOXES[self._metric]
        return COSTS, _core.metric_costs(*self._computed_from(), metric, None, None)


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


def _if_unlabelled(
    form: _Coordinates, make: Callable[..., Plain | None], *more: int
) -> Plain | None:
    """Lists and tensors are plain too, once they are arrays."""
    has_labels = any(labels is not None for labels in form._labels)
    return None if has_labels else make(form._a, form._b, *more)


def _images_as_points(sides: dict[str, Matrix]) -> dict[str, Matrix]:
    a, b = sides.values()
    if min(a.ndim, b.ndim) < 4:
        return sides
    if a.shape[1:] != b.shape[1:]:
        raise InvalidCostError(f"a has images of shape {a.shape[1:]}, but b of {b.shape[1:]}")
    return {name: side.reshape(len(side), math.prod(a.shape[1:])) for name, side in sides.items()}


def _check_the_format(name: str, boxes: Matrix, given: Any, format: BoxFormat) -> None:
    width = len(AXES[format])
    if boxes.ndim > 1 and boxes.shape[1:] != (width,):
        raise InvalidCostError(
            f"{name} must have shape (count, {width}), but has shape {boxes.shape}"
            + advice_on_a_width(math.prod(boxes.shape[1:]))
        )
    named = [each for each in BOX_FORMATS if order_of_axes(given, AXES[each]) is not None]
    if named and format not in named:
        choices = " or ".join(f'"{each}"' for each in named)
        raise InvalidCostError(f"by the names of its columns, {name} needs format={choices}")


def _coordinates(
    sides: dict[str, Matrix],
    width: int,
    largest: float = _LARGEST_COORDINATE,
    may_be_narrow: bool = False,
) -> tuple[Matrix, Matrix, str | None]:
    """And where the first NaN is. With no `width`, there may be any number."""
    fault = None
    width = width or next((side.shape[1] for side in sides.values() if side.ndim == 2), 1)
    is_narrow = may_be_narrow and all(
        are_vectors(side) and side.dtype == np.float32 for side in sides.values()
    )
    for name, side in sides.items():
        if side.shape == (0,):
            side = side.reshape(0, width)
        if side.ndim != 2 or side.shape[1] != width or width == 0:
            wanted = (
                "dimensions) or (count, channels, height, width" if side.ndim > 2 else width or 1
            )
            raise InvalidCostError(
                f"{name} must have shape (count, {wanted}), but has shape {side.shape}"
            )
        if not is_narrow or side.flags.writeable or not side.flags.c_contiguous:
            # Copied, so that what was checked is what gets solved.
            side = read_only(np.array(side, side.dtype if is_narrow else np.float64, order="C"))
        lowest, highest = float(side.min(initial=0)), float(side.max(initial=0))
        if not -largest <= lowest <= highest <= largest:
            if (beyond := abs(side.astype(np.float64)) > largest).any():
                position = first_position(beyond)
                raise InvalidCostError(
                    f"{name}{list(position)} is {side[position]}; "
                    f"a coordinate must be a number within ±{largest}"
                )
            fault = fault or f"{name}{list(first_position(np.isnan(side)))} is nan"
        sides[name] = side
    return sides["a"], sides["b"], fault
