"""The paper's 21 row features, of normalised costs.

Eight of them, and each row's lowest costs, need the whole matrix. `statistics` computes those with
torch on any device, and `fused_statistics` in the engine's vector kernels on a CPU.
"""

import math
from collections.abc import Iterator
from typing import NamedTuple

import torch
from torch import Tensor

from warmlap import _core
from warmlap.neural.view import View
from warmlap.solver.costs import Costs, for_engine

POSITION_FREQUENCIES = (1, 2, 4, 8)
NAMES = (
    *("row_min", "row_max", "row_mean", "row_std"),
    "entropy",  # Of softmax(-cost), as a share of the most that it could be.
    "difficulty",  # The inverse of the mean gap between sorted costs, over the number of gaps.
    "near_best",  # The share of costs within 10% of the row's lowest.
    "is_col_best",  # Columns whose minimum the row holds, per column of its fair share.
    *("k_mean", "k_std"),  # Of the 10 lowest costs.
    *("rank_mean", "rank_std"),  # Over columns, of the share of rows that are cheaper there.
    "norm_rank",  # The share of rows whose mean is lower.
    *(f"{wave}_{frequency}" for wave in ("sin", "cos") for frequency in POSITION_FREQUENCIES),
)
LOCAL_COSTS = 10

NEAR_BEST = 0.1
# Exact ranks would cost more than a solve. They are taken against this many rows and columns.
RANK_SAMPLE = 64
_SMALLEST_RANGE = 1e-6
# Bounds the temporaries on the device.
_BLOCK_ENTRIES = 1 << 22


class RowStatistics(NamedTuple):
    # Max, mean, std, entropy in nats, near_best, columns won, rank_mean and rank_std, by row.
    summary: Tensor
    lowest: Tensor  # Ascending, by row. Short rows are filled up with the ceiling.


def row_features(statistics: RowStatistics, cols: int) -> Tensor:
    """One row of NAMES for each row of costs."""
    high, mean, std, entropy, near_best, won, rank_mean, rank_std = statistics.summary.unbind(1)
    rows, low = len(mean), statistics.lowest[:, 0]
    local = statistics.lowest[:, : min(LOCAL_COSTS, cols)]
    k_mean = local.mean(1)
    turns = torch.arange(rows, dtype=low.dtype, device=low.device) * (2 * math.pi / rows)
    angles = [turns * frequency for frequency in POSITION_FREQUENCIES]
    columns = [
        *(low, high, mean, std),
        entropy / math.log(max(cols, 2)),
        1 / (high - low).clamp(min=_SMALLEST_RANGE),
        near_best,
        won * (rows / cols),
        *(k_mean, (local - k_mean[:, None]).square().mean(1).sqrt()),
        *(rank_mean, rank_std),
        torch.searchsorted(mean.sort().values, mean.contiguous()).float() / rows,
        *map(torch.sin, angles),
        *map(torch.cos, angles),
    ]
    return torch.stack(columns, 1)


def fused_statistics(
    costs: Costs, view: View, top_k: int, cancel: _core.CancelFlag | None = None
) -> RowStatistics:
    arrays = _core.row_statistics(
        for_engine(costs),
        view.transposed,
        view.sign,
        view.normaliser,
        max(top_k, LOCAL_COSTS),
        cancel,
    )
    return RowStatistics(*map(torch.from_numpy, arrays))


def statistics(matrix: Tensor, view: View, top_k: int) -> RowStatistics:
    """`matrix` is normalised and oriented already."""
    rows, cols = matrix.shape
    top_k = max(top_k, LOCAL_COSTS)
    sampled_cols = evenly_spaced(cols, matrix.device)
    sample = matrix[evenly_spaced(rows, matrix.device)[:, None], sampled_cols]
    # A tie goes to the first row.
    won = matrix.new_zeros(rows).index_add(0, matrix.argmin(0), matrix.new_ones(cols))
    summaries, lowests = [], []
    for span in row_blocks(rows, max(cols, RANK_SAMPLE**2)):
        block = matrix[span]
        lowest = block.topk(min(top_k, cols), largest=False).values
        low = lowest[:, :1]
        ranks = (sample < block[:, None, sampled_cols]).float().mean(1)
        near = NEAR_BEST * (low.double() + view.centre / view.scale).abs()
        summary = [
            *(block.amax(1), block.mean(1), block.std(1, correction=0)),
            torch.special.entr((-block).softmax(1)).sum(1),
            (block - low <= near.float()).float().mean(1),
            won[span],
            *(ranks.mean(1), ranks.std(1, correction=0)),
        ]
        summaries.append(torch.stack(summary, 1))
        filler = lowest.new_full((len(block), top_k - lowest.shape[1]), view.ceiling)
        lowests.append(torch.cat([lowest, filler], 1))
    return RowStatistics(torch.cat(summaries), torch.cat(lowests))


def row_blocks(rows: int, cols: int) -> Iterator[slice]:
    step = max(_BLOCK_ENTRIES // cols, 1)
    return (slice(start, min(start + step, rows)) for start in range(0, rows, step))


def evenly_spaced(size: int, device: torch.device) -> Tensor:
    count = min(size, RANK_SAMPLE)
    return torch.arange(count, device=device) * size // count
