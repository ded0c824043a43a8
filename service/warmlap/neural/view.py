"""How the network sees a problem: minimising, the smaller side as rows, in units of its own."""

import math
from typing import NamedTuple

import numpy as np
import torch
from torch import Tensor

from warmlap.solver.costs import Costs
from warmlap.solver.entries import cost_lookup
from warmlap.solver.expression import Expression
from warmlap.solver.options import Options
from warmlap.solver.roads import Routes

# Normalised costs are clamped to this, so that stand-ins for infinity look alike.
CLAMP = 16.0
_SAMPLED_ENTRIES = 2048
_SAFE_SCALES = (1e-300, 1e300)


class Bounds(NamedTuple):
    """Of normalised costs."""

    lowest: float
    highest: float
    for_nan: float


class View(NamedTuple):
    """The network sees clamp((sign * cost - centre) / scale, -CLAMP, ceiling)."""

    transposed: bool
    sign: float
    centre: float
    scale: float
    ceiling: float  # What a forbidden pair costs.

    @property
    def bounds(self) -> Bounds:
        return Bounds(-CLAMP, self.ceiling, self.ceiling)

    @property
    def normaliser(self) -> tuple[float, float, float, float]:
        """As the engine takes it."""
        return self.centre, self.scale, -CLAMP, self.ceiling


def is_turned(costs: Costs) -> bool:
    """As in the engine, a square follows its order in memory."""
    rows, cols = costs.shape
    if rows == cols and isinstance(costs, np.ndarray):
        return bool(abs(costs.strides[0]) < abs(costs.strides[1]))
    return bool(rows > cols)


def view_of(costs: Costs, options: Options) -> View:
    assert not isinstance(costs, Routes | Expression)
    rows, cols = costs.shape
    sign = -1.0 if options.maximize else 1.0
    at = np.random.default_rng(0).integers(rows * cols, size=_SAMPLED_ENTRIES)
    sample = sign * cost_lookup(costs)(at // cols, at % cols)
    sample = sample[abs(sample) < _SAFE_SCALES[1]]
    centre = float(sample.min()) if len(sample) else 0.0
    rises = sample[sample > centre] - centre
    scale = max(float(np.median(rises)) if len(rises) else abs(centre) or 1.0, _SAFE_SCALES[0])
    # Under a limit, a dearer pair is as good as none.
    limit = math.inf if options.cost_limit is None else sign * options.cost_limit
    return View(
        is_turned(costs), sign, centre, scale, min(max((limit - centre) / scale, -CLAMP), CLAMP)
    )


def normalised(costs: Tensor, view: View) -> Tensor:
    normalise(
        costs, entries := costs.new_empty(costs.shape, dtype=torch.float32), view, view.bounds
    )
    return entries


def normalise(costs: Tensor, out: Tensor, view: View, bounds: Bounds) -> None:
    scaled = (costs.double() - view.sign * view.centre).mul_(view.sign / view.scale).float()
    scaled.clamp_(bounds.lowest, bounds.highest)
    out.copy_(scaled.nan_to_num_(bounds.for_nan, neginf=-math.inf))
