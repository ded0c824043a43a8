"""RowDualNet: from each row's features and lowest costs to its dual."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import torch
from torch import Tensor, nn

from warmlap.neural.features import NAMES, RowStatistics, row_features
from warmlap.neural.manifest import Architecture

_TINY = 1e-7
_COST_FEATURES = NAMES.index("norm_rank") + 1


class Inputs(NamedTuple):
    """One problem, as the network takes it."""

    features: Tensor  # Standardised over the rows.
    lowest: Tensor  # Less the mean of the rows' lowest.
    gap: Tensor  # Between a typical row's low costs.
    summary: Tensor


def inputs_of(statistics: RowStatistics, cols: int) -> Inputs:
    features = row_features(statistics, cols)
    mean = features.mean(0)
    std = (features - mean).square().mean(0).sqrt()
    sizes = mean.new_tensor([math.log(cols), math.log(cols / len(features)) * 10])
    spreads = (std[:_COST_FEATURES] + _TINY).log()
    # Measured from the lowest costs, since the centre of a view is only a sample's.
    levels = mean[:_COST_FEATURES].clone()
    levels[[1, 2, NAMES.index("k_mean")]] -= mean[0]
    summary = torch.cat([(levels[1:].abs() + _TINY).log(), spreads, sizes]) / 3
    standardised = torch.asinh((features - mean) / (2 * std + _TINY)) * 2
    gap = mean[NAMES.index("k_std")] + _TINY
    return Inputs(standardised, statistics.lowest - mean[0], gap, summary)


class RowDualNet(nn.Module):
    def __init__(self, architecture: Architecture) -> None:
        super().__init__()
        self.architecture = architecture
        width = architecture.width
        self.embed = nn.Linear(architecture.features, width)
        self.blocks = nn.ModuleList(_mlp(width, width, width) for _ in range(architecture.blocks))
        self.first_guess = nn.Linear(width, 1)
        self.refine = nn.Linear(architecture.top_k, width)
        self.correction = nn.Linear(width, 1)
        if architecture.context:
            self.context = _mlp(2 * _COST_FEATURES + 1, 2 * width, 2 * width + 2)

    def forward(self, problems: Sequence[Inputs]) -> list[Tensor]:
        """Each problem's centred row duals. Rows go through together, and never see each other."""
        sizes = [len(problem.features) for problem in problems]
        features = torch.cat([problem.features for problem in problems])
        lowest = torch.cat([problem.lowest[:, : self.architecture.top_k] for problem in problems])

        def by_row(values: Tensor) -> Tensor:
            if len(sizes) == 1:
                return values
            return torch.cat([each.expand(n, -1) for each, n in zip(values, sizes, strict=True)])

        hidden = self.embed(features[:, : self.architecture.features])
        unit = gap = torch.stack([problem.gap for problem in problems])[:, None]
        base = torch.zeros_like(lowest[:, :1])
        if self.architecture.context:
            context = self.context(torch.stack([problem.summary for problem in problems]))
            gain, shift, reach, trust = context.split([hidden.shape[1]] * 2 + [1, 1], 1)
            hidden = torch.addcmul(by_row(shift), hidden, by_row(1 + gain))
            unit = gap ** torch.sigmoid(reach)
            base = by_row(trust) * lowest[:, :1]
        for block in self.blocks:
            hidden = hidden + block(hidden)

        unit = by_row(unit)
        first = base + unit * self.first_guess(hidden)
        # A row's dual shifts all of its reduced costs alike, so its top K are its lowest costs.
        reduced = nn.functional.softsign((lowest - first) / (4 * unit))
        hidden = nn.functional.relu(hidden + self.refine(reduced))
        duals = (first + unit * self.correction(hidden))[:, 0]
        return [each - each.mean() for each in duals.split(sizes)]


def _mlp(inputs: int, hidden: int, outputs: int) -> nn.Sequential:
    last = nn.Linear(hidden, outputs)
    # Starting as no change at all keeps a residual stack stable with no normalisation layers.
    nn.init.zeros_(last.weight)
    nn.init.zeros_(last.bias)
    return nn.Sequential(nn.Linear(inputs, hidden), nn.SiLU(), last)
