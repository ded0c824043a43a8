"""The overlap of turned boxes in plain NumPy, to the bit as in solver_ext/kernels/turned.hpp."""

import numpy as np

from warmlap.solver.arrays import Floats, Indices

_X, _Y, _HALF_LENGTH, _HALF_WIDTH, _COSINE, _SINE, _Z, _HALF_HEIGHT = range(4, 12)


def turned_costs(a: Floats, b: Floats, rows: Indices, cols: Indices) -> Floats:
    """The boxes are as `as_turned` gives them. `rows` and `cols` broadcast."""
    own, other = a[rows, :4], b[cols, :4]
    sides = np.minimum(own[..., 2:], other[..., 2:]) - np.maximum(own[..., :2], other[..., :2])
    is_near = np.asarray(sides.clip(0).prod(axis=-1) > 0)
    rows, cols = np.broadcast_arrays(rows, cols)
    costs = np.ones(is_near.shape)
    with np.errstate(all="ignore"):
        costs[is_near] = _costs(a[rows[is_near]].T, b[cols[is_near]].T)
    return costs


def _costs(a: Floats, b: Floats) -> Floats:
    order = _area(b) - _area(a)
    for axis in range(_X, _Z):
        order = np.where(order == 0, b[axis] - a[axis], order)
    area = _shared_area(np.where(order < 0, b, a), np.where(order < 0, a, b))
    reach = a[_HALF_HEIGHT] + b[_HALF_HEIGHT] - abs(b[_Z] - a[_Z])
    shared = area * np.minimum(reach, 2 * np.minimum(a[_HALF_HEIGHT], b[_HALF_HEIGHT]))
    covered = _area(a) * (2 * a[_HALF_HEIGHT]) + _area(b) * (2 * b[_HALF_HEIGHT]) - shared
    return np.where(shared > 0, np.maximum(1 - shared / covered, 0), 1)


def _area(box: Floats) -> Floats:
    area: Floats = 4 * box[_HALF_LENGTH] * box[_HALF_WIDTH]
    return area


def _shared_area(a: Floats, b: Floats) -> Floats:
    across, down = b[_X] - a[_X], b[_Y] - a[_Y]
    x, y = across * a[_COSINE] + down * a[_SINE], down * a[_COSINE] - across * a[_SINE]
    sine = a[_COSINE] * b[_SINE] - a[_SINE] * b[_COSINE]
    cosine = np.where(sine == 0, 1, a[_COSINE] * b[_COSINE] + a[_SINE] * b[_SINE])
    ux, uy = b[_HALF_LENGTH] * cosine, b[_HALF_LENGTH] * sine
    wx, wy = -b[_HALF_WIDTH] * sine, b[_HALF_WIDTH] * cosine
    half_x, half_y, along, aside = a[_HALF_LENGTH], a[_HALF_WIDTH], abs(cosine), abs(sine)
    are_apart = (
        (abs(x) >= half_x + abs(ux) + abs(wx))
        | (abs(y) >= half_y + abs(uy) + abs(wy))
        | (abs(x * cosine + y * sine) >= b[_HALF_LENGTH] + half_x * along + half_y * aside)
        | (abs(y * cosine - x * sine) >= b[_HALF_WIDTH] + half_x * aside + half_y * along)
    )
    xs = np.array([x + ux + wx, x - ux + wx, x - ux - wx, x + ux - wx])
    ys = np.array([y + uy + wy, y - uy + wy, y - uy - wy, y + uy - wy])
    edges = _edge_integrals(xs, ys, np.roll(xs, -1, 0), np.roll(ys, -1, 0), half_x, half_y)
    return np.where(are_apart, 0, (edges[0] + edges[1] + edges[2] + edges[3]).clip(0, _area(a)))


def _edge_integrals(
    x0: Floats, y0: Floats, x1: Floats, y1: Floats, half_x: Floats, half_y: Floats
) -> Floats:
    first, last = y0.clip(-half_y, half_y), y1.clip(-half_y, half_y)
    start, end = x0 + (first - y0) / (y1 - y0) * (x1 - x0), x1 + (last - y1) / (y1 - y0) * (x1 - x0)
    low, high = np.minimum(start, end), np.maximum(start, end)
    left, right = low.clip(-half_x, half_x), high.clip(-half_x, half_x)
    below = (np.minimum(high, -half_x) - low).clip(0)
    above = (high - np.maximum(low, half_x)).clip(0)
    span = below + (right - left) + above
    total = (right - left) * (left + right) / 2 + half_x * (above - below)
    return np.where(first == last, 0, (last - first) * np.where(span > 0, total / span, left))
