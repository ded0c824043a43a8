"""The Min-Trick: the highest column duals that are feasible beside any row duals."""

import torch
from torch import Tensor

from warmlap.neural.features import row_blocks


def min_trick(matrix: Tensor, u: Tensor) -> tuple[Tensor, Tensor]:
    """v[j] = min over i of matrix[i, j] - u[i], and the i that gives it. Works in row blocks."""
    v = matrix.new_full(matrix.shape[1:], torch.inf)
    holders = torch.zeros_like(v, dtype=torch.int64)
    for span in row_blocks(*matrix.shape):
        lowest, rows = (matrix[span] - u[span, None]).min(0)
        holders = torch.where(lowest < v, rows + span.start, holders)
        v = torch.minimum(v, lowest)
    return v, holders
