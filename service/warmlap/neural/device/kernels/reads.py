"""The reads of a batch's matrices. A program keeps to a few rows, which so stay in the cache."""

from collections.abc import Sequence

import torch
import triton.language as tl
from torch import Tensor
from triton.language import tensor

from warmlap.neural.device.kernels import launching
from warmlap.neural.device.kernels.launching import TALLER, Table, inlined, kernel, tiles
from warmlap.neural.device.reads import Weights
from warmlap.neural.device.rung import NEAR

ROWS = 4 * TALLER
LANES = tl.constexpr(256)
INFINITY = tl.constexpr(float("inf"))

_NONE, _DEPTH = tl.constexpr(1 << 30), tl.constexpr(32)
_NEAR = tl.constexpr(NEAR)
# A weight below this is not worth an atomic addition.
_LEAST_WEIGHT = tl.constexpr(1e-20)
_TRICK_ROWS, _TRICK_COLS = 64, 32 * TALLER


def lowest(matrices: Sequence[Tensor], prices: Tensor, count: int) -> tuple[Tensor, Tensor]:
    height = max(map(len, matrices))
    values = prices.new_zeros(len(matrices), height, count)
    cols = torch.zeros_like(values, dtype=torch.int64)
    given = Table.of(matrices), prices.contiguous(), prices.shape[1], height, count
    launching.launch(_lowest, (tiles(height, ROWS), len(matrices)), *given, values, cols, ROWS=ROWS)
    return values, cols


def min_tricks(matrices: Sequence[Tensor], u: Tensor) -> tuple[Tensor, Tensor]:
    width = max(matrix.shape[1] for matrix in matrices)
    v = u.new_empty(len(matrices), width)
    holders = torch.empty_like(v, dtype=torch.int64)
    given = Table.of(matrices), u.contiguous(), u.shape[1], width
    grid = tiles(width, _TRICK_COLS), len(matrices)
    launching.launch(_min_trick, grid, *given, v, holders, ROWS=_TRICK_ROWS, COLS=_TRICK_COLS)
    return v, holders


def weigh(
    matrices: Sequence[Tensor], prices: Tensor, settings: Tensor, groups: Tensor, count: int
) -> Weights:
    shape = len(matrices), max(map(len, matrices))
    near = prices.new_empty(*shape, NEAR)
    cols, far = torch.empty_like(near, dtype=torch.int64), prices.new_zeros(*shape, count)
    weights = Weights(near, cols, far, prices.new_empty(shape), torch.zeros_like(prices))
    given = (
        Table.of(matrices),
        prices.contiguous(),
        settings,
        groups,
        shape[1],
        prices.shape[1],
        count,
    )
    launching.launch(_weigh, (tiles(shape[1], ROWS), shape[0]), *given, *weights, ROWS=ROWS)
    return weights


@inlined
def own_rows(table: tensor, ROWS: tl.constexpr) -> tuple[tensor, tensor, tensor, tensor]:
    """Their numbers, which of them exist, where each starts, and how long they are."""
    entry = table + 4 * tl.program_id(1)
    row, height = tl.program_id(0) * ROWS + tl.arange(0, ROWS), tl.load(entry + 1)
    matrix = tl.load(entry).to(tl.pointer_type(tl.float32))
    starts = matrix + tl.minimum(row, height - 1) * tl.load(entry + 3)
    return row, row < height, starts[:, None], tl.load(entry + 2).to(tl.int32)


@inlined
def _reduced(starts: tensor, prices: tensor, col: tensor, width: tensor) -> tensor:
    is_there = col < width
    return tl.load(starts + col, is_there, INFINITY) - tl.load(prices + col, is_there, 0.0)


@inlined
def _least(keys: tensor, cols: tensor) -> tuple[tensor, tensor]:
    """Of each row, and the first column that has it."""
    least = tl.min(keys, 1)
    return least, tl.min(tl.where(keys == least[:, None], cols, _NONE), 1)


@inlined
def _comes_after(keys: tensor, cols: tensor, key: tensor, col: tensor) -> tensor:
    return (keys > key[:, None]) | ((keys == key[:, None]) & (cols > col[:, None]))


@inlined
def best_of_each_lane(
    starts: tensor, prices: tensor, width: tensor, ROWS: tl.constexpr
) -> tuple[tensor, tensor]:
    """A lane has every LANES-th column."""
    best, holder = (
        tl.full((ROWS, LANES), INFINITY, tl.float32),
        tl.full((ROWS, LANES), _NONE, tl.int32),
    )
    for first in range(0, width, LANES):
        col = first + tl.arange(0, LANES)[None, :]
        keys = _reduced(starts, prices, col, width)
        best, holder = tl.where(keys < best, keys, best), tl.where(keys < best, col, holder)
    return best, holder


@inlined
def take_the_best(
    starts: tensor, prices: tensor, width: tensor, best: tensor, holder: tensor
) -> tuple[tensor, tensor, tensor, tensor]:
    """Its cost and its column. Only its lane is read again, for the best that is left there."""
    key, col = _least(best, holder)
    next_key, next_col = (
        tl.full(key.shape, INFINITY, tl.float32),
        tl.full(key.shape, _NONE, tl.int32),
    )
    for first in range(0, width, LANES * _DEPTH):
        cols = first + col[:, None] % LANES + LANES * tl.arange(0, _DEPTH)[None, :]
        keys = _reduced(starts, prices, cols, width)
        own, at = _least(tl.where(_comes_after(keys, cols, key, col), keys, INFINITY), cols)
        next_key, next_col = tl.minimum(own, next_key), tl.where(own < next_key, at, next_col)
    is_taken = holder == col[:, None]
    best, holder = (
        tl.where(is_taken, next_key[:, None], best),
        tl.where(is_taken, next_col[:, None], holder),
    )
    # Prices that are no numbers must not lead outside the matrix.
    return key, tl.minimum(col, width - 1), best, holder


@kernel
def _lowest(
    table: tensor, prices: tensor, longest: tensor, height: tensor, count: tensor,
    values: tensor, cols: tensor, ROWS: tl.constexpr,
) -> None:  # fmt: skip
    row, exists, starts, width = own_rows(table, ROWS)
    prices += tl.program_id(1) * longest
    at = (tl.program_id(1) * height + row).to(tl.int64) * count
    best, holder = best_of_each_lane(starts, prices, width, ROWS)
    for k in range(count):
        key, col, best, holder = take_the_best(starts, prices, width, best, holder)
        tl.store(values + at + k, key, exists)
        tl.store(cols + at + k, col, exists)


@kernel
def _min_trick(
    table: tensor, u: tensor, tallest: tensor, longest: tensor, v: tensor, holders: tensor,
    ROWS: tl.constexpr, COLS: tl.constexpr,
) -> None:  # fmt: skip
    entry = table + 4 * tl.program_id(1)
    matrix, stride = tl.load(entry).to(tl.pointer_type(tl.float32)), tl.load(entry + 3)
    height, width = tl.load(entry + 1).to(tl.int32), tl.load(entry + 2)
    col = tl.program_id(0) * COLS + tl.arange(0, COLS)
    best, holder = tl.full((COLS, ROWS), INFINITY, tl.float32), tl.zeros((COLS, ROWS), tl.int32)
    for first in range(0, height, ROWS):
        row = first + tl.arange(0, ROWS)[None, :]
        costs = tl.load(
            matrix + row * stride + col[:, None], (row < height) & (col[:, None] < width), INFINITY
        )
        keys = costs - tl.load(u + tl.program_id(1) * tallest + row, row < height, 0.0)
        best, holder = tl.where(keys < best, keys, best), tl.where(keys < best, row, holder)
    least, first_row = _least(best, holder)
    at = tl.program_id(1) * longest + col
    tl.store(v + at, tl.where(col < width, least, 0.0), col < longest)
    tl.store(holders + at, tl.where(col < width, first_row, tallest), col < longest)


@kernel
def _weigh(
    table: tensor, prices: tensor, settings: tensor, groups: tensor,
    height: tensor, longest: tensor, count: tensor,
    near: tensor, cols: tensor, far: tensor, exit: tensor, share: tensor, ROWS: tl.constexpr,
) -> None:  # fmt: skip
    row, exists, starts, width = own_rows(table, ROWS)
    problem, place = tl.program_id(1), tl.arange(0, _NEAR)[None, :]
    prices, groups, share = (
        prices + problem * longest,
        groups + problem * longest,
        share + problem * longest,
    )
    temperature, limit = tl.load(settings + 2 * problem), tl.load(settings + 2 * problem + 1)

    best, holder = best_of_each_lane(starts, prices, width, ROWS)
    keys, picks = tl.zeros((ROWS, _NEAR), tl.float32), tl.zeros((ROWS, _NEAR), tl.int32)
    last_key, last_col = tl.zeros((ROWS,), tl.float32), tl.zeros((ROWS,), tl.int32)
    for k in range(_NEAR):
        last_key, last_col, best, holder = take_the_best(starts, prices, width, best, holder)
        keys, picks = (
            tl.where(place == k, last_key[:, None], keys),
            tl.where(place == k, last_col[:, None], picks),
        )

    top = tl.minimum(tl.min(keys, 1), limit)
    sums, out = tl.zeros((ROWS, LANES), tl.float32), tl.exp((top - limit) / temperature)
    for first in range(0, width, LANES):
        reduced = _reduced(starts, prices, first + tl.arange(0, LANES)[None, :], width)
        sums += tl.exp((top[:, None] - reduced) / temperature)
    scale = tl.where(exists, 1 / (tl.sum(sums, 1) + out), 0.0)

    at, is_stored = (problem * height + row).to(tl.int64), row < height
    tl.store(exit + at, tl.where(exists, out * scale, 1.0), is_stored)
    weights = tl.exp((top[:, None] - keys) / temperature) * scale[:, None]
    tl.store(near + at[:, None] * _NEAR + place, weights, is_stored[:, None])
    tl.store(
        cols + at[:, None] * _NEAR + place, tl.where(exists[:, None], picks, 0), is_stored[:, None]
    )
    for first in range(0, width, LANES):
        col = first + tl.arange(0, LANES)
        reduced = _reduced(starts, prices, col[None, :], width)
        others = tl.exp((top[:, None] - reduced) / temperature) * scale[:, None]
        others = tl.where(_comes_after(reduced, col[None, :], last_key, last_col), others, 0.0)
        group, total = tl.load(groups + col, col < width, 0), tl.sum(others, 0)
        tl.atomic_add(
            far + at[:, None] * count + group[None, :], others, others > _LEAST_WEIGHT, "relaxed"
        )
        tl.atomic_add(share + col, total, total > _LEAST_WEIGHT, "relaxed")
