"""LandmarkNet: from each column's ladder of prices to its dual."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import torch
from torch import Tensor, nn

from warmlap.neural.ladder import RUNGS, Ladder
from warmlap.neural.manifest import LandmarkArchitecture
from warmlap.neural.row_network import mlp

_TERMS = RUNGS
_SUMMARY = 2 * _TERMS + 3
_TINY = 1e-7
# Lets a gate shut to a ten-thousandth within a short training.
_GATE_SHARPNESS = 4


class LandmarkInputs(NamedTuple):
    """One problem, as the network takes it."""

    terms: Tensor  # By column, centred: the coldest soft price, and the steps of the ladder.
    features: Tensor  # The same, standardised.
    summary: Tensor


def landmark_inputs(ladder: Ladder) -> LandmarkInputs:
    prices, heat, blur = ladder
    terms = torch.cat([prices[:, -2:-1], prices.diff()], 1)
    terms = terms - terms.mean(0)
    spread = terms.square().mean(0).sqrt() + _TINY
    standardised = terms / spread
    agreement = (standardised[:, 1:] * standardised[:, :-1]).mean(0)
    size = heat.new_tensor([len(terms) / 1000])
    scales = torch.cat([spread / heat, heat[None], blur + 1e-4, size])
    summary = torch.cat([scales.log() / math.log(10), agreement])
    return LandmarkInputs(terms, 3 * nn.functional.softsign(standardised / 2), summary)


class LandmarkNet(nn.Module):
    """A dual is a weighted sum of its terms. So its error shrinks with them, however small."""

    learning_rate = 3e-3

    def __init__(self, architecture: LandmarkArchitecture) -> None:
        super().__init__()
        self.architecture = architecture
        width = architecture.width
        self.context = nn.Sequential(
            nn.Linear(_SUMMARY, 4 * width),
            nn.SiLU(),
            mlp(4 * width, 4 * width, width + 2 * _TERMS + 1),
        )
        self.embed = nn.Linear(_TERMS, width)
        self.blocks = nn.ModuleList(mlp(width, width, width) for _ in range(architecture.blocks))
        self.weigh = mlp(width, width, _TERMS)

    def forward(self, problems: Sequence[LandmarkInputs]) -> list[Tensor]:
        """Each problem's centred column duals."""
        contexts = self.context(torch.stack([problem.summary for problem in problems]))
        return list(map(self._duals, problems, contexts))

    def _duals(self, problem: LandmarkInputs, context: Tensor) -> Tensor:
        shift, gate, weights, trust = torch.split(
            context, [self.architecture.width, _TERMS, _TERMS, 1]
        )
        hidden = self.embed(problem.features) + shift
        for block in self.blocks:
            hidden = hidden + block(hidden)
        weights = torch.sigmoid(_GATE_SHARPNESS * gate) * (weights + self.weigh(hidden))
        duals: Tensor = (weights * problem.terms).sum(1)
        duals = duals + torch.sigmoid(_GATE_SHARPNESS * trust) * problem.terms[:, 0]
        return duals - duals.mean()
