"""Normalising a matrix, and the statistics that the paper's row features need."""

import torch
import triton.language as tl
from torch import Tensor
from triton.language import tensor

from warmlap.neural import features
from warmlap.neural.device.kernels import launching
from warmlap.neural.device.kernels.launching import TALLER, Table, inlined, kernel, tiles
from warmlap.neural.device.kernels.reads import (
    INFINITY,
    LANES,
    ROWS,
    best_of_each_lane,
    min_tricks,
    own_rows,
    take_the_best,
)
from warmlap.neural.view import Bounds, View

_ENTRIES = 2048 * TALLER
_SAMPLE, _NEAR_BEST = tl.constexpr(features.RANK_SAMPLE), tl.constexpr(features.NEAR_BEST)


def normalise(costs: Tensor, out: Tensor, view: View, bounds: Bounds) -> None:
    # Triton would pass these as float32.
    line = costs.new_tensor(
        [view.sign * view.centre, view.sign / view.scale, *bounds], dtype=torch.float64
    )
    given = costs.contiguous(), line, costs.numel(), costs.shape[1], *out.stride()
    launching.launch(_normalise, (tiles(costs.numel(), _ENTRIES), 1), *given, out, ENTRIES=_ENTRIES)


def statistics(matrix: Tensor, view: View, top_k: int) -> features.RowStatistics:
    (rows, cols), top_k = matrix.shape, max(top_k, features.LOCAL_COSTS)
    zeros, sampled = (
        matrix.new_zeros(1, max(rows, cols)),
        features.evenly_spaced(cols, matrix.device),
    )
    sample = matrix[features.evenly_spaced(rows, matrix.device)[:, None], sampled]
    holders = min_tricks([matrix], zeros)[1][0]
    won = matrix.new_zeros(rows).index_add_(0, holders, matrix.new_ones(cols))
    found = features.RowStatistics(matrix.new_empty(rows, 8), matrix.new_empty(rows, top_k))
    offset = matrix.new_tensor([view.centre / view.scale], dtype=torch.float64)
    given = (
        Table.of([matrix]),
        zeros,
        won,
        sample,
        sampled,
        *sample.shape,
        offset,
        view.ceiling,
        top_k,
    )
    launching.launch(_statistics, (tiles(rows, ROWS), 1), *given, *found, ROWS=ROWS)
    return found


@kernel
def _normalise(
    costs: tensor, line: tensor, size: tensor, width: tensor, row_stride: tensor,
    col_stride: tensor, out: tensor, ENTRIES: tl.constexpr,
) -> None:  # fmt: skip
    at = tl.program_id(0) * ENTRIES + tl.arange(0, ENTRIES)
    given = tl.load(costs + at, at < size, 0.0).to(tl.float64)
    scaled = ((given - tl.load(line)) * tl.load(line + 1)).to(tl.float32)
    lowest, highest = tl.load(line + 2).to(tl.float32), tl.load(line + 3).to(tl.float32)
    bounded = tl.minimum(tl.maximum(scaled, lowest), highest)
    place = (at // width).to(tl.int64) * row_stride + (at % width).to(tl.int64) * col_stride
    tl.store(
        out + place,
        tl.where(scaled == scaled, bounded, tl.load(line + 4).to(tl.float32)),
        at < size,
    )


@kernel
def _statistics(
    table: tensor, zeros: tensor, won: tensor, sample: tensor, sampled: tensor,
    sample_rows: tensor, sample_cols: tensor, offset: tensor, ceiling: tensor, top_k: tensor,
    summary: tensor, lowest: tensor, ROWS: tl.constexpr,
) -> None:  # fmt: skip
    row, exists, starts, width = own_rows(table, ROWS)
    best, holder = best_of_each_lane(starts, zeros, width, ROWS)
    low = tl.min(best, 1)
    for k in range(top_k):
        key, _, best, holder = take_the_best(starts, zeros, width, best, holder)
        tl.store(lowest + row * top_k + k, tl.minimum(key, ceiling), exists)

    near = (tl.abs(low.to(tl.float64) + tl.load(offset)) * _NEAR_BEST).to(tl.float32)
    nothing = tl.zeros((ROWS,), tl.float32)
    high, total, weight, moment, nearly_best = (
        nothing - INFINITY,
        nothing,
        nothing,
        nothing,
        nothing,
    )
    for first in range(0, width, LANES):
        col = first + tl.arange(0, LANES)[None, :]
        costs = tl.load(starts + col, col < width, -INFINITY)
        rises = tl.where(col < width, costs - low[:, None], 0.0)
        weights = tl.where(col < width, tl.exp(-rises), 0.0)
        high, total = tl.maximum(high, tl.max(costs, 1)), total + tl.sum(rises, 1)
        weight, moment = weight + tl.sum(weights, 1), moment + tl.sum(weights * rises, 1)
        nearly_best += tl.sum(tl.where((col < width) & (rises <= near[:, None]), 1.0, 0.0), 1)
    mean, squares = low + total / width, nothing
    for first in range(0, width, LANES):
        col = first + tl.arange(0, LANES)[None, :]
        apart = tl.where(col < width, tl.load(starts + col, col < width, 0.0) - mean[:, None], 0.0)
        squares += tl.sum(apart * apart, 1)
    rank_mean, rank_std = _ranks(starts, sample, sampled, sample_rows, sample_cols)

    out = summary + 8 * row
    tl.store(out, high, exists)
    tl.store(out + 1, mean, exists)
    tl.store(out + 2, tl.sqrt(squares / width), exists)
    tl.store(out + 3, tl.log(weight) + moment / weight, exists)
    tl.store(out + 4, nearly_best / width, exists)
    tl.store(out + 5, tl.load(won + row, exists), exists)
    tl.store(out + 6, rank_mean, exists)
    tl.store(out + 7, rank_std, exists)


@inlined
def _ranks(
    starts: tensor, sample: tensor, sampled: tensor, height: tensor, width: tensor
) -> tuple[tensor, tensor]:
    """Their mean and their deviation, over the sampled columns."""
    place = tl.arange(0, _SAMPLE)[None, :]
    own = tl.load(starts + tl.load(sampled + place, place < width, 0))
    ranks = tl.zeros_like(own)
    for row in range(height):
        ranks += tl.where(
            tl.load(sample + row * width + place, place < width, INFINITY) < own, 1.0, 0.0
        )
    mean = tl.sum(ranks / height, 1) / width
    apart = tl.where(place < width, ranks / height - mean[:, None], 0.0)
    return mean, tl.sqrt(tl.sum(apart * apart, 1) / width)
