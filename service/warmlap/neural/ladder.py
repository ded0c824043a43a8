"""The engine's ladder of prices, as tensors. solver_ext/landmarks says how it is made."""

from typing import NamedTuple

import torch
from torch import Tensor

from warmlap import _core
from warmlap.neural.view import View
from warmlap.solver.costs import Costs, for_engine

RUNGS = _core.LADDER_RUNGS


class Ladder(NamedTuple):
    prices: Tensor  # By column, from the hottest rung to the coldest.
    heat: Tensor  # The first finite temperature.
    blur: Tensor  # The share of the variance between rows, and between columns, that is lost.


def ladder_of(
    costs: Costs, view: View, device: torch.device, cancel: _core.CancelFlag | None = None
) -> Ladder:
    prices, heat, *blur = _core.ladder(
        for_engine(costs), view.transposed, view.sign, view.normaliser, cancel
    )
    by_column = torch.from_numpy(prices).T.contiguous()
    parts = by_column, by_column.new_tensor(heat), by_column.new_tensor(blur)
    return Ladder(*(part.to(device) for part in parts))
