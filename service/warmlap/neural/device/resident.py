"""A problem's matrix on the device."""

import math
from dataclasses import dataclass

import numpy as np
import torch
from torch import Tensor

from warmlap import _core
from warmlap.neural.device.operations import Operations
from warmlap.neural.device.vectors import multiply
from warmlap.neural.staging import upload
from warmlap.neural.view import CLAMP, Bounds, View, view_of
from warmlap.solver.embedding import are_vectors
from warmlap.solver.geometry import Points, are_sound, as_stored
from warmlap.solver.options import has_loads
from warmlap.solver.problem import Problem

# Room for the longest list, and for a few groups.
_SHORTEST_SIDE = 128


@dataclass
class Resident:
    # Normalised and oriented. But for one rounding, no entry is above its cost. An invalid cost is
    # minus infinity.
    matrix: Tensor
    view: View
    has_exit: bool  # It costs the view's ceiling.
    is_of_vectors: bool

    @property
    def may_spare_columns(self) -> bool:
        return self.has_exit or self.matrix.shape[0] < self.matrix.shape[1]


def can_reside(problem: Problem) -> bool:
    costs, options = problem.costs, problem.options
    is_constrained = has_loads(options) or options.cutoff is not None or options.bottleneck
    if is_constrained or min(costs.shape) < _SHORTEST_SIDE:
        return False
    if isinstance(costs, Points):
        is_a_product = costs.metric in ("euclidean", "sqeuclidean", "cosine")
        return is_a_product and are_sound(costs) and are_vectors(as_stored(costs)[0])
    return isinstance(costs, np.ndarray)


def make_resident(
    problem: Problem,
    device: torch.device,
    operations: Operations,
    cancel: _core.CancelFlag | None = None,
) -> Resident:
    costs, options = problem.costs, problem.options
    view = view_of(costs, options)
    bounds = Bounds(-math.inf, CLAMP, CLAMP if options.nan_policy == "forbid" else -math.inf)

    def write(block: Tensor, place: Tensor) -> None:
        operations.normalise(block, place, view, bounds)

    if isinstance(costs, Points):
        matrix = multiply(costs, view, device, write, cancel)
    else:
        assert isinstance(costs, np.ndarray)
        matrix = upload(costs.T if view.transposed else costs, device, write, cancel)
    return Resident(matrix, view, options.cost_limit is not None, isinstance(costs, Points))
