"""What one read of the matrix keeps, so that the sweeps at one temperature need no other.

Each row spreads one unit of weight over the columns, as a softmax of its reduced costs. Its nearest
columns keep their own weights. The rest are summed by groups of similar columns, so a price that
moves far still meets the rows that it would then attract.
"""

from collections.abc import Sequence
from typing import NamedTuple

import torch
from torch import Tensor
from torch.nn.functional import pad

from warmlap.neural.device.resident import Resident

# More of either makes each sweep dearer, and saves some.
NEAR = 16
_COLUMNS_PER_GROUP, _MOST_GROUPS = 16, 512
# The gap is the mean over this many of a row's best columns, as in the engine.
GAP_COLUMNS = 8
TINY = 1e-30


class Rung(NamedTuple):
    """Each begins with the batch's dimension. The last group is for padding."""

    near: Tensor  # Weights, by row and from the highest down,
    cols: Tensor  # and their columns.
    far: Tensor  # The other weights, by row and group.
    exit: Tensor  # By row, its weight on staying unmatched.
    groups: Tensor  # By column, like the next two.
    share: Tensor  # Of its group's far weight.
    slack: Tensor  # Its weight on staying unmatched.

    def by_row(self, by_column: Tensor) -> Tensor:
        return by_column.gather(1, self.cols.flatten(1)).view_as(self.near)

    def added_to_columns(self, by_column: Tensor, by_row: Tensor) -> Tensor:
        return by_column.scatter_add(1, self.cols.flatten(1), by_row.flatten(1))

    def far_by_column(self, row_scale: Tensor) -> Tensor:
        """Its group's far weight, with each row's part of that scaled."""
        return (row_scale[:, None] @ self.far)[:, 0].gather(1, self.groups)

    def by_group(self, by_column: Tensor) -> Tensor:
        return torch.zeros_like(self.far[:, 0]).scatter_add(1, self.groups, by_column)


def read_rung(resident: Resident, prices: Tensor, temperature: float) -> Rung:
    groups, count = _group_columns(resident.matrix, prices)
    logits, share = prices / temperature, torch.full_like(prices, TINY)
    parts = []
    for block in resident.blocks():
        exponents = torch.add(logits, block, alpha=-1 / temperature)
        if resident.has_exit:
            exponents = pad(exponents, (0, 1), value=-resident.view.ceiling / temperature)
        softmax = exponents.softmax(1)
        weights = softmax[:, : len(prices)]
        near, cols = weights.topk(NEAR)
        weights.scatter_(1, cols, 0)
        far = near.new_zeros(len(block), count + 1)
        far.scatter_add_(1, groups.expand_as(weights), weights)
        share += weights.sum(0)
        parts.append((near, cols, far, softmax[:, len(prices) :].sum(1)))
    share /= share.new_zeros(count).index_add_(0, groups, share)[groups]
    slack = logits.clamp(max=1).exp() if resident.may_spare_columns else torch.zeros_like(prices)
    whole = *map(torch.cat, zip(*parts, strict=True)), groups, share, slack
    return Rung(*(each[None] for each in whole))


def look_at(rung: Rung) -> Tensor:
    """The gap between a typical row's best columns, in temperatures, and its top weight's log."""
    logs = rung.near[0, :, : GAP_COLUMNS + 1].clamp(min=TINY).log()
    # A row that stays unmatched has no say.
    logs = logs.where(rung.exit[0, :, None] < 1 / 2, torch.nan)
    gap = (logs[:, 0] - logs[:, -1]).nanmedian().nan_to_num(torch.inf) / GAP_COLUMNS
    return torch.stack([gap, logs[:, 0].nanmean()])


def stack(rungs: Sequence[Rung]) -> Rung:
    """Pads them with rows and columns that stay unmatched."""
    if len(rungs) == 1:
        return rungs[0]
    padding = {"exit": 1, "slack": 1, "groups": max(rung.far.shape[2] for rung in rungs) - 1}
    return Rung(
        *(
            stack_padded(parts, padding.get(name, 0))
            for name, parts in zip(Rung._fields, zip(*rungs, strict=True), strict=True)
        )
    )


def stack_padded(parts: Sequence[Tensor], value: float = 0) -> Tensor:
    shape = [max(sizes) for sizes in zip(*(part.shape for part in parts), strict=True)]
    whole = parts[0].new_full([len(parts), *shape[1:]], value)
    for place, part in zip(whole, parts, strict=True):
        place[tuple(map(slice, part.shape[1:]))] = part[0]
    return whole


def _group_columns(matrix: Tensor, prices: Tensor) -> tuple[Tensor, int]:
    """Each column goes with whichever of a few rows would mind it least."""
    rows, cols = matrix.shape
    count = min(cols // _COLUMNS_PER_GROUP, _MOST_GROUPS, rows)
    reduced = matrix[:: rows // count][:count] - prices
    return (reduced - reduced.amin(1, keepdim=True)).argmin(0), count
