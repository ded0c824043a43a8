"""Takes a batch of problems down their temperatures together, and makes their seeds."""

import math
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np
import torch
from torch import Tensor

from warmlap import _core
from warmlap.neural.device.cooling import Cooling, State
from warmlap.neural.device.first_scan import first_scan
from warmlap.neural.device.jump import History
from warmlap.neural.device.operations import IN_TORCH, Operations
from warmlap.neural.device.resident import Resident
from warmlap.neural.device.rung import TINY, Rung, look_at, stack_padded
from warmlap.neural.row_network import RowDualNet
from warmlap.solver.problem import Seed

# At each temperature. More cost the device more than they save the engine, and fewer the reverse.
SWEEPS = 8
# More groups make each sweep dearer, and save some.
_COLUMNS_PER_GROUP, _MOST_GROUPS = 24, 511
# Candidates for each row of vectors. Each costs the engine a distance. Where many answers tie, so
# do many columns of a row.
_WIDTH, _WIDTH_WITH_TIES = 20, 63


class Method(NamedTuple):
    network: RowDualNet | None
    operations: Operations = IN_TORCH
    sweeps: int = SWEEPS


def refine(
    residents: Sequence[Resident],
    method: Method,
    cancel: _core.CancelFlag | None = None,
    watch: Callable[[Rung, History], None] | None = None,
) -> list[Cooling]:
    network, operations, sweeps = method
    coolings = [Cooling(resident, operations) for resident in residents]
    while batch := [each for each in coolings if each.state is State.COOLING]:
        if cancel:
            cancel.check()
        rung, history = read_a_rung(batch, operations)
        if watch:
            watch(rung, history)
        moves = operations.jump(network, rung, history) if network else torch.zeros_like(rung.share)
        moves, imbalances = operations.sweep(rung, moves, sweeps)
        findings = zip(batch, moves, imbalances.tolist(), look_at(rung), strict=True)
        for each, own_moves, imbalance, look in findings:
            each.take(own_moves, imbalance, *look)
    return coolings


def read_a_rung(batch: Sequence[Cooling], operations: Operations) -> tuple[Rung, History]:
    slack = stack_padded([each.level() for each in batch], 1)
    prices = stack_padded([each.prices for each in batch])
    matrices = [each.resident.matrix for each in batch]
    # Each column goes with whichever of a few rows would mind it least.
    samples = list(map(_leaders_of_groups, matrices))
    groups = operations.min_tricks(samples, operations.lowest(samples, prices, 1)[0][:, :, 0])[1]
    limits = [k.resident.view.ceiling if k.resident.has_exit else math.inf for k in batch]
    settings = prices.new_tensor(
        [[k.temperature, own] for k, own in zip(batch, limits, strict=True)]
    )
    *by_row, share = operations.weigh(
        matrices, prices, settings, groups, max(map(len, samples)) + 1
    )
    near, cols, far, exit = by_row
    rung = Rung(near, cols, far, exit, groups, share.add_(TINY), slack)
    share /= rung.by_group(share).gather(1, groups)
    drift = stack_padded([each.drift for each in batch]) / settings[:, :1]
    return rung, History(drift, stack_padded([each.moves for each in batch]))


def seed_of(cooling: Cooling, operations: Operations = IN_TORCH) -> Seed:
    """For a matrix it has only prices, so no answer rests on the device."""
    if cooling.state is not State.SETTLED:
        return Seed("neural", failure="low_objective" if cooling.state is State.FAILED else None)
    resident, view, prices = cooling.resident, cooling.resident.view, cooling.prices
    if resident.may_spare_columns:
        # A column with more slack than not is spare, and belongs at the top.
        prices = prices.where(prices < cooling.temperature * math.log(1 / 2), 0)
    else:
        prices = prices - prices.max()
    width = _WIDTH_WITH_TIES if 0 < cooling.gap < 1 else _WIDTH
    scan = first_scan(resident, prices, width, operations) if resident.is_of_vectors else None
    duals = view.sign * view.scale * prices.cpu().numpy().astype(np.float64)
    u, v = (duals, None) if view.transposed else (None, duals)
    return Seed("neural", u, v, accuracy=view.scale * cooling.temperature, first_scan=scan)


def _leaders_of_groups(matrix: Tensor) -> Tensor:
    rows, cols = matrix.shape
    count = min(cols // _COLUMNS_PER_GROUP, _MOST_GROUPS, rows)
    return matrix[:: rows // count][:count]
