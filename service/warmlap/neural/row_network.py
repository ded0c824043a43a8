"""The paper's RowDualNet: from each row's features and lowest costs to its dual."""

from collections.abc import Sequence
from typing import NamedTuple

import torch
from torch import Tensor, nn

from warmlap.neural.features import NAMES, RowStatistics, row_features
from warmlap.neural.manifest import PaperArchitecture, RefiningArchitecture

_TINY = 1e-7
_JUMP_FEATURES = 13


class RowInputs(NamedTuple):
    """One problem, as the network takes it."""

    features: Tensor  # Standardised over the rows.
    lowest: Tensor  # Less the mean of the rows' lowest.
    gap: Tensor  # Between a typical row's low costs.


def row_inputs(statistics: RowStatistics, cols: int) -> RowInputs:
    features = row_features(statistics, cols)
    mean = features.mean(0)
    std = (features - mean).square().mean(0).sqrt()
    standardised = torch.asinh((features - mean) / (2 * std + _TINY)) * 2
    gap = mean[NAMES.index("k_std")] + _TINY
    return RowInputs(standardised, statistics.lowest - mean[0], gap)


class RowDualNet(nn.Module):
    learning_rate = 1e-3

    def __init__(self, architecture: PaperArchitecture) -> None:
        super().__init__()
        self.architecture = architecture
        width = architecture.width
        self.embed = nn.Linear(architecture.features, width)
        self.blocks = nn.ModuleList(mlp(width, width, width) for _ in range(architecture.blocks))
        self.first_guess = nn.Linear(width, 1)
        self.refine = nn.Linear(architecture.top_k, width)
        self.correction = nn.Linear(width, 1)

    def forward(self, problems: Sequence[RowInputs]) -> list[Tensor]:
        """Each problem's centred row duals. Rows go through together, and never see each other."""
        sizes = [len(problem.features) for problem in problems]
        features = torch.cat([problem.features for problem in problems])
        lowest = torch.cat([problem.lowest[:, : self.architecture.top_k] for problem in problems])
        gap = torch.cat([problem.gap.expand(len(problem.features), 1) for problem in problems])
        duals = self.duals(features[:, : self.architecture.features], lowest, gap)
        return [each - each.mean() for each in torch.split(duals, sizes)]

    def duals(self, features: Tensor, lowest: Tensor, gap: Tensor | float) -> Tensor:
        hidden = self.embed(features)
        for block in self.blocks:
            hidden = hidden + block(hidden)
        first = gap * self.first_guess(hidden)
        # A row's dual shifts all of its reduced costs alike, so its top K are its lowest costs.
        reduced = nn.functional.softsign((lowest - first) / (4 * gap))
        hidden = nn.functional.relu(hidden + self.refine(reduced))
        duals: Tensor = (first + gap * self.correction(hidden))[..., 0]
        return duals


class RefiningNet(RowDualNet):
    """The paper's network, and a small one of the same build for the device path's jumps."""

    learning_rate = 3e-3

    def __init__(self, architecture: RefiningArchitecture) -> None:
        super().__init__(architecture)
        self.jumps = RowDualNet(
            PaperArchitecture(architecture.jump_width, architecture.jump_blocks, 16, _JUMP_FEATURES)
        )
        # With duals of zero, its jump is a plain sweep.
        for parameter in (
            *self.jumps.first_guess.parameters(),
            *self.jumps.correction.parameters(),
        ):
            nn.init.zeros_(parameter)


def mlp(inputs: int, hidden: int, outputs: int) -> nn.Sequential:
    last = nn.Linear(hidden, outputs)
    # Starting as no change at all keeps a residual stack stable with no normalisation layers.
    nn.init.zeros_(last.weight)
    nn.init.zeros_(last.bias)
    return nn.Sequential(nn.Linear(inputs, hidden), nn.SiLU(), last)
