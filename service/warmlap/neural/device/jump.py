"""RowDualNet at a new temperature: from what the rows then look like, to a first move."""

import math
from typing import NamedTuple

import torch
from torch import Tensor

from warmlap.neural.device.rung import TINY, Rung
from warmlap.neural.device.sweeps import FURTHEST, NEGLIGIBLE, spread_at
from warmlap.neural.row_network import RowDualNet

# In temperatures. Cities have outliers far beyond anything that the network has seen.
LARGEST_FEATURE, LONGEST_JUMP = 4, 2


class History(NamedTuple):
    """By column, in today's temperatures."""

    drift: Tensor  # Between the last two temperatures.
    moves: Tensor  # In the last sweeps.


def jump(network: RowDualNet, rung: Rung, history: History) -> Tensor:
    """The soft Min-Trick of the network's row duals."""
    before = spread_at(rung, torch.zeros_like(rung.share))
    features = _features(rung, [-before.mass.clamp(min=NEGLIGIBLE).log(), *history])
    weights = rung.near.clamp(min=TINY)
    duals = network.duals(features, (weights[:, :, :1] / weights).log(), 1)
    row_scale = duals.clamp(-LONGEST_JUMP, LONGEST_JUMP).exp()
    far = rung.slack.addcmul(rung.share, rung.far_by_column(row_scale))
    mass = rung.added_to_columns(far, rung.near * row_scale[:, :, None])
    return moves_to_balance(mass)


def moves_to_balance(mass: Tensor) -> Tensor:
    return -mass.clamp(NEGLIGIBLE, math.exp(FURTHEST)).log()


def _features(rung: Rung, by_column: list[Tensor]) -> Tensor:
    """Of each term a row sees only what differs from the group's mean. The sweeps do the rest."""
    total = rung.near.sum(2)
    shares = rung.near / total.clamp(min=TINY)[:, :, None]
    sizes = rung.by_group(torch.ones_like(rung.share)).clamp(min=1)
    features = [torch.special.entr(shares).sum(2) / 2, *rung.near[:, :, :2].unbind(2), total]
    for term in by_column:
        seen = rung.by_row(term - (rung.by_group(term) / sizes).gather(1, rung.groups))
        features += [(shares * seen).sum(2), *seen[:, :, :2].unbind(2)]
    return torch.stack(features, 2).clamp(-LARGEST_FEATURE, LARGEST_FEATURE)
