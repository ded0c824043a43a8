"""Takes a batch of problems down their temperatures together, and makes their seeds."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np
import torch

from warmlap.neural.device.cooling import Cooling, State
from warmlap.neural.device.first_scan import first_scan
from warmlap.neural.device.jump import History, jump
from warmlap.neural.device.resident import Resident
from warmlap.neural.device.rung import Rung, look_at, stack, stack_padded
from warmlap.neural.device.sweeps import sweep
from warmlap.neural.row_network import RowDualNet
from warmlap.solver.problem import Seed

# At each temperature. With fewer, the engine is left long searches on roads.
SWEEPS = 12
# Candidates for each row. Each costs the engine a cache miss, or for vectors a distance. Where
# many answers tie, so do many columns of a row.
_WIDTH, _WIDTH_WITH_TIES = 20, 64


class Method(NamedTuple):
    network: RowDualNet | None
    sweeps: int = SWEEPS


def refine(
    residents: Sequence[Resident],
    method: Method,
    watch: Callable[[Rung, History], None] | None = None,
) -> list[Cooling]:
    """It waits for the device once for each temperature."""
    coolings = list(map(Cooling, residents))
    while batch := [each for each in coolings if each.state is State.COOLING]:
        rungs, histories = zip(*(each.read() for each in batch), strict=True)
        rung, history = stack(rungs), History(*map(stack_padded, zip(*histories, strict=True)))
        if watch:
            watch(rung, history)
        moves = jump(method.network, rung, history) if method.network else 0 * rung.share
        moves, imbalance = sweep(rung, moves, method.sweeps)
        findings = torch.column_stack([imbalance, torch.stack(list(map(look_at, rungs)))]).tolist()
        for each, own_moves, found in zip(batch, moves, findings, strict=True):
            each.take(own_moves, *found)
    return coolings


def seed_of(cooling: Cooling) -> Seed:
    if cooling.state is not State.SETTLED:
        return Seed("neural", failure="low_objective" if cooling.state is State.FAILED else None)
    resident, view, prices = cooling.resident, cooling.resident.view, cooling.prices
    if resident.may_spare_columns:
        # A column with more slack than not is spare, and belongs at the top.
        prices = prices.where(prices < cooling.temperature * np.log(1 / 2), 0)
    else:
        prices = prices - prices.max()
    width = _WIDTH_WITH_TIES if 0 < cooling.gap < 1 else _WIDTH
    scan, lowest = first_scan(resident, prices, width)
    u = view.centre + view.scale * lowest.cpu().numpy().astype(np.float64)
    u, v = (scan.price, u) if view.transposed else (u, scan.price)
    accuracy = view.scale * cooling.temperature
    return Seed("neural", view.sign * u, view.sign * v, accuracy=accuracy, first_scan=scan)
