"""One problem's way down the temperatures: where it starts, and when its prices will do."""

import math
from enum import Enum, auto

import torch
from torch import Tensor

from warmlap.neural.device.operations import Operations
from warmlap.neural.device.resident import Resident
from warmlap.neural.device.rung import GAP_COLUMNS
from warmlap.neural.view import CLAMP

# The first temperature, as a share of a typical reduced cost.
_FIRST = 0.25
# Faster cooling saves reads, and leaves the sweeps more than they can do on roads.
_COOLING = 0.5
# The last temperature, in gaps. Float32 can tell no costs apart below the second.
_LAST, _RESOLUTION = 0.15, 1e-7
# A temperature is repeated while the mean column is this far out of balance.
_UNSETTLED = 0.1
_MOST_RUNGS, _MOST_REPEATS = 40, 6
# Where a vast number of answers tie, cooling makes the rows no sharper: not by this much, this
# often in a row. Going on would only make the engine's auction climb back.
_SHARPER, _TIED_RUNGS = 0.1, 3
# With this share of favourites all different, a problem is easy at prices of zero.
_EASY = 0.9
_SAMPLED_ROWS = 64
# Below this, float32 would leave nothing of the other costs.
_LOWEST_COST = -1e4


class State(Enum):
    COOLING = auto()
    SETTLED = auto()
    NO_USE = auto()  # Most rows are tied, or a cost is invalid.
    FAILED = auto()


class Cooling:
    def __init__(self, resident: Resident, operations: Operations) -> None:
        self.resident, self.state, self.rungs = resident, State.COOLING, 0
        self.prices, self.temperature = self._start(operations)
        self.gap = self._sharpness = 0.0
        self.drift = self.moves = torch.zeros_like(self.prices)
        self._settled: Tensor | None = None
        self._repeats = self._tied_rungs = 0

    def level(self) -> Tensor:
        """Moves the prices so that the columns' slack adds up to the spare ones, and gives it."""
        rows, cols = self.resident.matrix.shape
        if not self.resident.may_spare_columns:
            return torch.zeros_like(self.prices)
        if not self.resident.has_exit:
            level = (self.prices / self.temperature).logsumexp(0) - math.log(cols - rows)
            self.prices = self.prices - self.temperature * level
        return (self.prices / self.temperature).clamp(max=1).exp()

    def take(self, moves: Tensor, imbalance: float, gap: float, sharpness: float) -> None:
        """What the sweeps came to, and `look_at`."""
        self.rungs += 1
        self.moves = moves[: len(self.prices)]
        self.prices = self.prices.add(self.moves, alpha=self.temperature)
        if self.rungs > _MOST_RUNGS or self._repeats > _MOST_REPEATS:
            self.state = State.FAILED
        elif not imbalance < _UNSETTLED * len(self.prices):
            self._repeats += 1
        else:
            is_tied = abs(sharpness - self._sharpness) < _SHARPER
            self._tied_rungs = self._tied_rungs + 1 if is_tied else 0
            self.gap, self._sharpness = gap, sharpness
            is_cold = _LAST * gap > 1 or self.temperature < _RESOLUTION
            if is_cold or self._tied_rungs == _TIED_RUNGS:
                self.state = State.SETTLED
            else:
                self._cool()

    def _cool(self) -> None:
        """Prices drift about in proportion to the temperature."""
        if self._settled is not None:
            self.drift = self.prices - self._settled
        self._settled = self.prices
        self.prices = self.prices.add(self.drift, alpha=_COOLING)
        self.temperature *= _COOLING

    def _start(self, operations: Operations) -> tuple[Tensor, float]:
        """From the Min-Trick of the rows' lowest costs."""
        matrix = self.resident.matrix
        lowest, favourites = operations.lowest([matrix], torch.zeros_like(matrix[:1]), 1)
        prices = operations.min_tricks([matrix], lowest[:, :, 0])[0][0]
        if self.resident.has_exit:
            prices = torch.zeros_like(prices)
        sample = matrix[:: len(matrix) // _SAMPLED_ROWS]
        rises = sample - prices
        rises = (rises - rises.amin(1, keepdim=True)).where(sample < CLAMP, torch.nan)
        best = sample.topk(GAP_COLUMNS + 1, largest=False).values
        findings = [
            lowest.min(),
            torch.zeros_like(prices).index_fill_(0, favourites.flatten(), 1).sum() / len(matrix),
            (best[:, -1] - best[:, 0]).median() / GAP_COLUMNS,
            (best[:, 2] - best[:, 0]).median(),
            rises.nanmedian(),
        ]
        lowest_cost, distinct, gap, lead, rise = torch.stack(findings).tolist()
        if not (lowest_cost > _LOWEST_COST and lead > 0):
            self.state = State.NO_USE
        elif distinct >= _EASY:
            self.state = State.SETTLED
            return torch.zeros_like(prices), gap / 2
        return prices, max(gap, _FIRST * rise)
