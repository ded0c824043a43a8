"""All that reads a matrix or runs in every sweep. Each has a form in torch, and a fused one."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

from torch import Tensor

from warmlap.neural import features, view
from warmlap.neural.device import jump, reads, sweeps
from warmlap.neural.device.rung import Rung
from warmlap.neural.row_network import RowDualNet

_Matrices = Sequence[Tensor]


class Operations(NamedTuple):
    normalise: Callable[[Tensor, Tensor, view.View, view.Bounds], None]
    statistics: Callable[[Tensor, view.View, int], features.RowStatistics]
    lowest: Callable[[_Matrices, Tensor, int], tuple[Tensor, Tensor]]
    min_tricks: Callable[[_Matrices, Tensor], tuple[Tensor, Tensor]]
    weigh: Callable[[_Matrices, Tensor, Tensor, Tensor, int], reads.Weights]
    jump: Callable[[RowDualNet, Rung, jump.History], Tensor]
    sweep: Callable[[Rung, Tensor, int], tuple[Tensor, Tensor]]


# The reference. It runs on CPUs and in training, and wherever Triton is missing or fails.
IN_TORCH = Operations(
    view.normalise,
    features.statistics,
    reads.lowest,
    reads.min_tricks,
    reads.weigh,
    jump.jump,
    sweeps.sweep,
)
