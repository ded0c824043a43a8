"""The ways to write a box, and the coordinates that costs are computed from."""

from typing import Literal, TypeAlias, get_args

import numpy as np
from numpy.typing import NDArray

from warmlap.solver.arrays import Floats, Matrix, read_only

# In the order of the engine's, and of the proto's.
BoxFormat: TypeAlias = Literal["xyxy", "xywh", "cxcywh", "cxcywha", "xyzlwha"]
BOX_FORMATS: tuple[BoxFormat, ...] = get_args(BoxFormat)
TURNED_FORMATS = BOX_FORMATS[3:]

_LEFT, _TOP = "(bb_?)?(x_?(1|min)?|left)", "(bb_?)?(y_?(1|min)?|top)"
_X, _Y, _Z = (f"(c|cent(re|er))?_?{axis}_?(c|cent(re|er))?" for axis in "xyz")
_WIDTH, _HEIGHT, _ANGLE = "(bb_?)?w(idth)?", "(bb_?)?h(eight)?", "a|angle|theta|yaw|heading"
# A table whose columns have names like these is read in this order.
AXES: dict[BoxFormat, tuple[str, ...]] = {
    "xyxy": ("x_?(1|min)|left", "y_?(1|min)|top", "x_?(2|max)|right", "y_?(2|max)|bottom"),
    "xywh": (_LEFT, _TOP, _WIDTH, _HEIGHT),
    "cxcywh": (_X, _Y, _WIDTH, _HEIGHT),
    "cxcywha": (_X, _Y, _WIDTH, _HEIGHT, _ANGLE),
    "xyzlwha": (_X, _Y, _Z, "l(ength)?", _WIDTH, _HEIGHT, _ANGLE),
}
# Past this, a volume could overflow.
LARGEST_TURNED = 1e100

_SIZES = {"cxcywha": slice(2, 4), "xyzlwha": slice(3, 6)}
# The hull of a turned box is wider by this share of its coordinates, which is more than they round.
_HULL_SLACK = 2.0**-48


def as_corners(boxes: Matrix, format: BoxFormat) -> Matrix:
    """For those that are not turned."""
    if format == "xyxy":
        return boxes
    place, size = boxes[:, :2], boxes[:, 2:]
    ends = (place, place + size) if format == "xywh" else (place - size / 2, place + size / 2)
    return read_only(np.hstack(ends))


def are_unsound(boxes: Matrix, format: BoxFormat) -> NDArray[np.bool_]:
    """Which have a NaN or a negative size. The last axis has corners, or a turned box."""
    if format not in TURNED_FORMATS:
        return ~np.asarray((boxes[..., :2] <= boxes[..., 2:]).all(axis=-1))
    return np.asarray(np.isnan(boxes).any(axis=-1) | (boxes[..., _SIZES[format]] < 0).any(axis=-1))


def as_turned(boxes: Matrix, format: BoxFormat) -> Floats:
    """As in namespace turned of solver_ext/core/costs.hpp."""
    centre, halves, angle = boxes[:, :2], boxes[:, _SIZES[format]] / 2, boxes[:, -1]
    turned = np.empty((len(boxes), 12))
    turned[:, 4:6], turned[:, 6:8] = centre, halves[:, :2]
    turned[:, 8], turned[:, 9] = np.cos(angle), np.sin(angle)
    turned[:, 10], turned[:, 11] = (boxes[:, 2], halves[:, 2]) if format == "xyzlwha" else (0, 0.5)
    spread = abs(turned[:, 8:10])
    reach = halves[:, :1] * spread + halves[:, 1:2] * spread[:, ::-1]
    reach += _HULL_SLACK * (abs(centre) + reach.max(axis=1, keepdims=True))
    turned[:, :2], turned[:, 2:4] = centre - reach, centre + reach
    return turned


def advice_on_a_width(width: int) -> str:
    """For boxes of that many numbers, which were said to have another."""
    fitting = " or ".join(f'"{format}"' for format, axes in AXES.items() if len(axes) == width)
    score = ", or leave out a score" if width == 5 else ""
    return f"; for boxes of {width} numbers, pass format={fitting}{score}" if fitting else ""
