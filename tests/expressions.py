"""Random expressions, each beside the matrix that plain NumPy makes of it."""

from typing import Any, NamedTuple

import numpy as np

import warmlap
from tests.problems import as_sparse


class Both(NamedTuple):
    form: Any
    matrix: np.ndarray
    # For one that the engine may round otherwise, so that no limit may be at one of its costs.
    is_exact: bool = True
    size: float = 0  # Of the largest number on the way.


def size_of(matrix):
    return abs(matrix).max(initial=0, where=np.isfinite(matrix))


def operate(operator, left, right):
    with np.errstate(all="ignore"):
        matrix = operator(left.matrix, right.matrix)
    if operator is not np.minimum:
        matrix = np.where(np.maximum(left.matrix, right.matrix) == np.inf, np.inf, matrix)
    size = max(left.size, right.size, size_of(left.matrix), size_of(right.matrix))
    size *= (
        max(size_of(matrix) / (size_of(left.matrix) or 1), 1)
        if operator in (np.multiply, np.divide)
        else 1
    )
    return Both(operator(left.form, right.form), matrix, left.is_exact and right.is_exact, size)


def within(both, limit):
    matrix = np.where(both.matrix > limit, np.inf, both.matrix)
    return Both(
        both.form.within(limit), matrix, both.is_exact, max(both.size, size_of(both.matrix))
    )


def random_expression(rng, first, another):
    """`another` draws a further form of the same shape."""
    whole, shape = first, first.matrix.shape
    for _ in range(_choose(rng, [1, 1, 2, 2, 3, 4, 6])):
        finite = whole.matrix[np.isfinite(whole.matrix)]
        low, high = np.quantile(finite, [0.1, 0.9], method="lower") if finite.size else (0, 1)
        scale = min(max(high - low, 1e-3), 1e6) * _choose(rng, [0.01, 0.2, 1, 1, 5])
        step = rng.random()
        if step < 0.17 and finite.size:
            whole = within(whole, _limit(rng, whole, finite))
        elif step < 0.3:
            weight = _array(rng, shape, 2, is_a_weight=True)
            operator = np.divide if weight.matrix.all() and rng.random() < 0.4 else np.multiply
            whole = operate(operator, whole, weight)
        else:
            term = another() if step < 0.42 else _rule(rng, shape, scale)
            operator = _choose(rng, [np.add] * 6 + [np.subtract] * 4 + [np.minimum, np.maximum])
            is_swapped = rng.random() < 0.15 and not hasattr(term.form, "tocsr")
            whole = operate(operator, *((term, whole) if is_swapped else (whole, term)))
    return whole


def _choose(rng, items):
    return items[rng.integers(len(items))]


def _axes(rng, shape):
    return _choose(rng, [(), (), shape[1:], shape[1:], (shape[0], 1), (shape[0], 1), shape])


def _limit(rng, both, finite):
    shares = _choose(rng, [0.003, 0.02, 0.1, 0.5, 0.9]) * (
        0.3 + 0.7 * rng.random(_axes(rng, both.matrix.shape))
    )
    ordered = np.sort(finite[:: len(finite) // 50_000 + 1])
    limit = ordered[(shares * len(ordered)).astype(int)]
    return (
        limit
        if both.is_exact
        else limit + 1.2345e-4 * (abs(limit) + abs(ordered[len(ordered) // 2]) + 1e-3)
    )


def _numbers(rng, size, scale):
    values = rng.random(size)
    return (
        np.floor(4 * values) * 2.0 ** np.floor(np.log2(scale))
        if rng.random() < 0.4
        else values * scale
    )


def _array(rng, shape, scale, is_a_weight=False):
    size = _axes(rng, shape)
    values = np.array(_numbers(rng, size, scale))
    if is_a_weight:
        values = values + _choose(rng, [0, 0.5, 0.5, 0.5, -1, -10])
    if size and rng.random() < 0.2:
        values[
            rng.random(size)
            < _choose(rng, [0.02, 0.5, 0.97] if len(size) > 1 and size[1] > 1 else [0.02])
        ] = np.inf
    values = np.asarray(values, _choose(rng, [float, float, np.float32]), order=_choose(rng, "CF"))
    return Both(values, np.broadcast_to(values.astype(float), shape))


def _rule(rng, shape, scale):
    return _choose(rng, [_array, _array, _array, _classes, _classes, _pairs, _pairs, _sparse])(
        rng, shape, scale
    )


def _classes(rng, shape, scale):
    count = _choose(rng, [2, 3, 5, 12, 1 + min(shape) // 3])
    a, b = (rng.permutation(size) % count for size in shape)
    if rng.random() < 0.4:
        return Both(warmlap.Classes(a, b), np.where(a[:, None] == b, 0, np.inf))
    allowed = (rng.random((count, count)) < _choose(rng, [0.05, 0.6])) | np.eye(count, dtype=bool)
    costs = np.where(
        allowed, 0 if rng.random() < 0.5 else _numbers(rng, allowed.shape, scale), np.inf
    )
    table = costs if costs[allowed].any() else allowed
    return Both(warmlap.Classes(a, b, table), costs[a[:, None], b])


def _pairs(rng, shape, scale):
    size = shape[0] * shape[1]
    count = min(_choose(rng, [1, min(shape), size // 50, size // 4]), size)
    rows, cols = np.divmod(rng.choice(size, count, replace=False), shape[1])
    costs = _choose(rng, [np.inf, np.inf, scale, _numbers(rng, count, scale) - scale / 2])
    matrix = np.zeros(shape)
    matrix[rows, cols] = costs
    return Both(warmlap.Pairs(rows, cols, costs), matrix)


def _sparse(rng, shape, scale):
    is_stored = rng.random(shape) < _choose(rng, [0.5, 12 / max(shape)])
    matrix = np.where(is_stored, _numbers(rng, shape, scale), np.inf)
    return Both(as_sparse(matrix), matrix)
