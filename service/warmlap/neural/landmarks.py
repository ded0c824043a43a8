"""Sums a problem up by a few hundred rows and columns, each standing for those that are like it."""

from typing import NamedTuple

import numpy as np
import torch
from numpy.typing import NDArray
from torch import Tensor

from warmlap.neural.view import View, normalised
from warmlap.solver.arrays import Indices
from warmlap.solver.costs import Costs
from warmlap.solver.entries import cost_lookup

# More landmarks give a better seed, and cost more. There is one for this many, within bounds.
_GROUP_SIZE = 16
_FEWEST, _MOST = 32, 512
_MOST_ENTRIES = 1 << 23
# Rows are alike if their costs in this many columns are, and the other way round.
_PROBES = 16
# Small enough that a block and its temporaries stay in the cache.
_BLOCK_ENTRIES = 1 << 16


class Landmarks(NamedTuple):
    costs: Tensor  # Normalised: the landmark rows, in full.
    cols: Tensor  # The landmark columns.
    row_shares: Tensor  # How many each stands for, as a share of the columns.
    col_shares: Tensor
    blur: Tensor  # The share of the variance between rows, and between columns, that this loses.


def landmarks_of(costs: Costs, view: View, device: torch.device) -> Landmarks:
    rows, cols = sorted(costs.shape)
    most = min(_MOST, _MOST_ENTRIES // cols)
    row_probes = _read(costs, view, np.arange(rows), evenly_spaced(cols, _PROBES))
    col_probes = _read(costs, view, evenly_spaced(rows, _PROBES)).T
    chosen_rows, row_counts, row_blur = _group(row_probes.numpy(), most)
    chosen_cols, col_counts, col_blur = _group(col_probes.numpy(), most)
    block = _read(costs, view, chosen_rows)
    if rows < cols:
        # One more row takes the spare columns, and likes them all the same.
        block = torch.cat([block, block.new_zeros(1, cols)])
        row_counts = np.append(row_counts, cols - rows)
    numbers = (row_counts / cols, col_counts / cols, [row_blur, col_blur])
    parts = [block, torch.from_numpy(chosen_cols), *(torch.tensor(x).float() for x in numbers)]
    return Landmarks(*(part.to(device) for part in parts))


def evenly_spaced(size: int, most: int) -> Indices:
    count = min(size, most)
    return (2 * np.arange(count) + 1) * size // (2 * count)


def _read(costs: Costs, view: View, rows: Indices, cols: Indices | None = None) -> Tensor:
    """Of the view's rows and columns. With no `cols`, all of them."""
    look_up, is_whole = cost_lookup(costs), cols is None
    cols = np.arange(max(costs.shape)) if cols is None else cols
    seen = torch.empty(len(rows), len(cols))
    step = _BLOCK_ENTRIES // len(cols) + 1
    for start in range(0, len(rows), step):
        block = rows[start : start + step]
        if is_whole and isinstance(costs, np.ndarray):
            values = (costs.T if view.transposed else costs)[block]
        else:
            values = (
                look_up(cols, block[:, None]) if view.transposed else look_up(block[:, None], cols)
            )
        seen[start : start + step] = normalised(torch.from_numpy(values), view)
    return seen


def _group(probes: NDArray[np.float32], most: int) -> tuple[Indices, Indices, float]:
    """One round of k-means. Gives each group's most central member, its size, and the blur."""
    # What a whole row or column adds to its costs changes nobody's choice.
    points = probes - probes.mean(0)
    points -= points.mean(1, keepdims=True)
    size = len(points)
    first = points[evenly_spaced(size, max(min(size // _GROUP_SIZE, most), _FEWEST))]
    centres = torch.from_numpy(first).T
    half_norms = centres.square().sum(0) / 2
    blocks = torch.split(torch.from_numpy(points), _BLOCK_ENTRIES // len(first))
    # Torch's argmax takes ten times as long as NumPy's.
    nearness = (torch.addmm(half_norms, block, centres, beta=-1).numpy() for block in blocks)
    group = np.concatenate([block.argmax(1) for block in nearness])
    counts = np.bincount(group)
    sums = np.stack([np.bincount(group, values) for values in points.T], 1)
    offsets = points - (sums / counts.clip(1)[:, None])[group]
    spread = np.einsum("ij,ij->i", offsets, offsets)
    counts = counts[counts > 0]
    central = np.argsort(group + spread / (2 * spread.max() or 1))[counts.cumsum() - counts]
    return central, counts, float(spread.sum() / (np.square(points).sum() or 1))
