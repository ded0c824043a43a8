"""Soft Min-Trick sweeps at one temperature: they move prices until each column has one unit.

Alone, that is Sinkhorn's method, which passes a surplus on by one neighbour in each sweep. So each
sweep adds a Newton step between the groups, which carries it right across, and some momentum. A
step that lowers the dual objective is taken back, so the sweeps cannot diverge. None of them waits
for the device. Moves are in temperatures.
"""

import math
from typing import NamedTuple

import torch
from torch import Tensor

from warmlap.neural.device.rung import Rung

# Higher crosses weak links sooner, and overshoots more often.
MOMENTUM = 0.4
# A column takes this much of its own Newton step, which the damping keeps finite where it has no
# rival. The same goes for a group, with more damping for each unit that it is out of balance.
OWN_STEP, OWN_DAMPING, LONGEST_OWN_STEP = 1.25, 0.06, 1.0
_GROUP_STEP, _GROUP_DAMPING, _DISTRUST = 0.93, 5e-4, 0.08
# The groups' curvature is worked out anew after this many sweeps. It takes as long as a few.
REFRESH = 8
# The share that is kept of a step that failed.
RETREAT = 0.3
# A price may move this far at one temperature. Weights would soon leave float32's range.
FURTHEST = 30
# The objective is a sum in float32, with about this much noise for each column.
NOISE = 1e-5
NEGLIGIBLE = 1e-12


class Spread(NamedTuple):
    """Where the rows' weights lie after a move."""

    near: Tensor
    row_scale: Tensor  # The far weights are the rung's, times this
    group_scale: Tensor  # and this.
    mass: Tensor  # By column, with its slack.
    objective: Tensor


def spread_at(rung: Rung, moves: Tensor) -> Spread:
    scale = moves.exp()
    share, slack = rung.share * scale, rung.slack * scale
    group_scale, near = rung.by_group(share), rung.near * rung.by_row(scale)
    sums = near.sum(2) + rung.exit + (rung.far @ group_scale[:, :, None])[:, :, 0]
    row_scale = sums.reciprocal()
    near = near * row_scale[:, :, None]
    mass = rung.added_to_columns(slack.addcmul(share, rung.far_by_column(row_scale)), near)
    objective = (moves - slack).sum(1, keepdim=True) - sums.log().sum(1, keepdim=True)
    return Spread(near, row_scale, group_scale, mass, objective)


def sweep(rung: Rung, moves: Tensor, count: int) -> tuple[Tensor, Tensor]:
    """From `moves` on. Returns the moves, and the columns' total imbalance before the last step."""
    best_moves = step = torch.zeros_like(moves)
    to_beat, best_lack = objective_with_no_move(rung), torch.ones_like(moves)
    for turn in range(count):
        spread = spread_at(rung, moves)
        if turn % REFRESH == 0:
            inverse = _group_inverse(rung, spread)
        is_better, lack = spread.objective > to_beat, 1 - spread.mass
        best_moves, best_lack = moves.where(is_better, best_moves), lack.where(is_better, best_lack)
        to_beat = (spread.objective - NOISE * moves.shape[1]).where(is_better, to_beat)
        by_groups = (rung.by_group(lack)[:, None] @ inverse)[:, 0].gather(1, rung.groups)
        onward = (_own_steps(rung, spread) + by_groups).add(step, alpha=MOMENTUM)
        step = onward.nan_to_num(0, 0, 0).where(is_better, RETREAT * step)
        moves = (best_moves + step).clamp(-FURTHEST, FURTHEST)
        step = moves - best_moves
    return moves, best_lack.abs().sum(1)


def objective_with_no_move(rung: Rung) -> Tensor:
    """Less the noise. In training even a poor first move stands, so that it has a gradient."""
    noise = math.inf if torch.is_grad_enabled() else NOISE * rung.slack.shape[1]
    return -noise - rung.slack.sum(1, keepdim=True)


def _own_steps(rung: Rung, spread: Spread) -> Tensor:
    mass = spread.mass.clamp(min=NEGLIGIBLE)
    held = rung.added_to_columns(torch.zeros_like(mass), spread.near.square()) / mass
    steps = OWN_STEP * mass.log() / (held - (1 + OWN_DAMPING))
    return steps.clamp(-LONGEST_OWN_STEP, LONGEST_OWN_STEP)


@torch.no_grad()
def _group_inverse(rung: Rung, spread: Spread) -> Tensor:
    """Of the objective's curvature between the groups."""
    weights = rung.far * spread.row_scale[:, :, None] * spread.group_scale[:, None]
    weights.scatter_add_(2, rung.by_row(rung.groups), spread.near)
    # Products of the smallest would be denormal, which is slow.
    torch.threshold_(weights, NEGLIGIBLE, 0)
    return damped_inverse(weights, *map(rung.by_group, (spread.mass, torch.ones_like(spread.mass))))


def damped_inverse(weights: Tensor, mass: Tensor, size: Tensor) -> Tensor:
    """`weights` is by row and group, and the other two by group."""
    damping = _GROUP_DAMPING * (size + 1) + _DISTRUST * (size - mass).abs()
    curvature = torch.diag_embed(mass + damping).baddbmm_(weights.mT, weights, alpha=-1)
    inverse: Tensor = _GROUP_STEP * torch.linalg.inv_ex(curvature).inverse
    return inverse
