"""The reads of a batch's matrices, in torch. Vectors by row or column are padded to the longest."""

from collections.abc import Sequence
from typing import NamedTuple

import torch
from torch import Tensor
from torch.nn.functional import pad

from warmlap.neural.device.rung import NEAR
from warmlap.neural.features import row_blocks
from warmlap.neural.min_trick import min_trick


class Weights(NamedTuple):
    """As in a Rung, but `share` is each column's own far weight."""

    near: Tensor
    cols: Tensor
    far: Tensor
    exit: Tensor
    share: Tensor


def lowest(matrices: Sequence[Tensor], prices: Tensor, count: int) -> tuple[Tensor, Tensor]:
    """Each row's lowest reduced costs, in order, and their columns."""
    values = prices.new_zeros(len(matrices), max(map(len, matrices)), count)
    cols = torch.zeros_like(values, dtype=torch.int64)
    for k, matrix in enumerate(matrices):
        for span in row_blocks(*matrix.shape):
            reduced = matrix[span] - prices[k, : matrix.shape[1]]
            values[k, span], cols[k, span] = reduced.topk(count, largest=False)
    return values, cols


def min_tricks(matrices: Sequence[Tensor], u: Tensor) -> tuple[Tensor, Tensor]:
    """As `min_trick`. A column of padding is held by the row after the last."""
    v = u.new_zeros(len(matrices), max(matrix.shape[1] for matrix in matrices))
    holders = torch.full_like(v, u.shape[1], dtype=torch.int64)
    for k, matrix in enumerate(matrices):
        v[k, : matrix.shape[1]], holders[k, : matrix.shape[1]] = min_trick(matrix, u[k])
    return v, holders


def weigh(
    matrices: Sequence[Tensor], prices: Tensor, settings: Tensor, groups: Tensor, count: int
) -> Weights:
    """`settings` has each problem's temperature, and its cost of staying unmatched."""
    shape = len(matrices), max(map(len, matrices))
    near, far = prices.new_zeros(*shape, NEAR), prices.new_zeros(*shape, count)
    cols, exit = torch.zeros_like(near, dtype=torch.int64), prices.new_ones(shape)
    share = torch.zeros_like(prices)
    for k, (matrix, (temperature, limit)) in enumerate(zip(matrices, settings, strict=True)):
        own = slice(matrix.shape[1])
        for span in row_blocks(*matrix.shape):
            reduced = pad(matrix[span] - prices[k, own], (0, 1))
            reduced[:, -1] = limit
            cols[k, span] = reduced[:, own].topk(NEAR, largest=False).indices
            softmax = reduced.sub_(reduced.amin(1, keepdim=True)).div_(-temperature).softmax(1)
            weights, exit[k, span] = softmax[:, own], softmax[:, -1]
            near[k, span] = weights.gather(1, cols[k, span])
            weights.scatter_(1, cols[k, span], 0)
            far[k, span].scatter_add_(1, groups[k, own].expand_as(weights), weights)
            share[k, own] += weights.sum(0)
    return Weights(near, cols, far, exit, share)
