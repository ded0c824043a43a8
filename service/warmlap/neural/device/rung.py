"""What one read of the matrix keeps, so that the sweeps at one temperature need no other.

Each row spreads one unit of weight over the columns, as a softmax of its reduced costs. Its nearest
columns keep their own weights. The rest are summed by groups of similar columns, so a price that
moves far still meets the rows that it would then attract.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import torch
from torch import Tensor
from torch.nn.utils.rnn import pad_sequence

# More makes each sweep dearer, and saves some.
NEAR = 16
# The gap is the mean over this many of a row's best columns, as in the engine.
GAP_COLUMNS = 8
TINY = 1e-30


class Rung(NamedTuple):
    """Each begins with the batch's dimension. Padding stays unmatched, in the last group."""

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


class Look(NamedTuple):
    gap: float  # Between a typical row's best columns, in temperatures.
    sharpness: float  # The mean log of a row's top weight.


def look_at(rung: Rung) -> list[Look]:
    """On the host, which waits here once for each temperature."""
    ends = rung.near[:, :, 0], rung.near[:, :, GAP_COLUMNS], rung.exit
    looks = []
    for best, last, exit in torch.stack(ends, 1).cpu().numpy():
        # A row that stays unmatched has no say.
        best, last = (np.log(each[exit < 1 / 2].clip(TINY)) for each in (best, last))
        found = (np.median(best - last) / GAP_COLUMNS, best.mean()) if len(best) else (np.inf, 0)
        looks.append(Look(*map(float, found)))
    return looks


def stack_padded(parts: Sequence[Tensor], value: float = 0) -> Tensor:
    if len(parts) == 1:
        return parts[0][None]
    return pad_sequence(list(parts), batch_first=True, padding_value=value)
