"""Prices from entropic transport between the landmarks, at falling temperatures.

Hot prices are smooth but biased. Cold ones are nearly exact if the landmarks are dense enough, and
noise if they are not. The network's job is to tell which, and to cancel the bias.
"""

from typing import NamedTuple

import torch
from torch import Tensor

from warmlap.neural.landmarks import Landmarks

# Each is a quarter as hot as the last. The first is as hot as the costs vary.
TEMPERATURES = 5
# Sinkhorn's, for each temperature. Overshooting saves most of them.
_ITERATIONS = 8
_OVERSHOOT = 1.6
# These keep float32 from overflow, and from the slow numbers near underflow.
_LOWEST_EXPONENT = -25
_SCALINGS = (1e-10, 1e10)
_SMALLEST_ROOT = 1e-6
_TINY = 1e-7


class Ladder(NamedTuple):
    # By column: its price at an infinite temperature, at each of the others, and at zero.
    prices: Tensor
    heat: Tensor  # The first temperature.


def ladder_of(landmarks: Landmarks) -> Ladder:
    """Overwrites the landmarks' costs."""
    costs, shares = landmarks.costs, landmarks.row_shares
    prices = [shares @ costs]
    heat, duals = _row_duals(costs[:, landmarks.cols], shares, landmarks.col_shares)

    # A price is a soft Min-Trick over the landmark rows. Squaring twice cools the weights by one
    # step, which is far cheaper than new exponentials.
    lowest = costs.sub_(duals[-1][:, None]).amin(0)
    weights = costs.sub_(lowest).div_(-heat).clamp_(min=_LOWEST_EXPONENT).exp_()
    for step, dual in enumerate(duals):
        temperature = heat / 4**step
        if step:
            weights.clamp_(min=_SMALLEST_ROOT).square_().square_()
        gain = (dual - duals[-1]) / temperature
        pull = shares * (gain - gain.max()).clamp(min=_LOWEST_EXPONENT).exp()
        prices.append(lowest - temperature * (pull @ weights).log())
    return Ladder(torch.stack([*prices, lowest], 1), heat)


def _row_duals(
    costs: Tensor, row_shares: Tensor, col_shares: Tensor
) -> tuple[Tensor, list[Tensor]]:
    v = row_shares @ costs
    heat = (costs - v - ((costs - v) @ col_shares)[:, None]).square().mean().sqrt() + _TINY
    duals = []
    for step in range(TEMPERATURES):
        temperature = heat / 4**step
        u = (costs - v).amin(1)
        reduced = costs - u[:, None]
        v = reduced.amin(0)
        kernel = reduced.sub_(v).div_(-temperature).clamp_(min=_LOWEST_EXPONENT).exp_()
        x, y = _scalings(kernel * col_shares, kernel.T * row_shares)
        duals.append(u + temperature * x.log())
        v = v + temperature * y.log()
    return heat, duals


def _scalings(to_rows: Tensor, to_cols: Tensor) -> tuple[Tensor, Tensor]:
    x = 1 / to_rows.sum(1)
    y = 1 / (to_cols @ x)
    for _ in range(_ITERATIONS):
        x.mul_((to_rows @ y).mul_(x).pow_(-_OVERSHOOT)).clamp_(*_SCALINGS)
        y.mul_((to_cols @ x).mul_(y).pow_(-_OVERSHOOT)).clamp_(*_SCALINGS)
    return 1 / (to_rows @ y), y
