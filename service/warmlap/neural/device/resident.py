"""A problem's matrix on the device, and the passes that read it."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial

import numpy as np
import torch
from torch import Tensor

from warmlap import _core
from warmlap.neural.device.vectors import multiply
from warmlap.neural.features import row_blocks
from warmlap.neural.staging import upload
from warmlap.neural.view import CLAMP, View, scaled, view_of
from warmlap.solver.embedding import are_vectors
from warmlap.solver.geometry import Points, are_sound, as_stored
from warmlap.solver.options import has_loads
from warmlap.solver.problem import Problem

# Room for the longest list, and for a few groups.
_SHORTEST_SIDE = 128


@dataclass
class Resident:
    # Normalised and oriented. But for one rounding, no entry is above its cost. An invalid cost is
    # NaN or minus infinity.
    matrix: Tensor
    view: View
    has_exit: bool  # It costs the view's ceiling.
    cancel: _core.CancelFlag | None

    @property
    def may_spare_columns(self) -> bool:
        return self.has_exit or self.matrix.shape[0] < self.matrix.shape[1]

    def blocks(self) -> Iterator[Tensor]:
        """One full read."""
        for span in row_blocks(*self.matrix.shape):
            if self.cancel:
                self.cancel.check()
            yield self.matrix[span]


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
    problem: Problem, device: torch.device, cancel: _core.CancelFlag | None = None
) -> Resident:
    costs, options = problem.costs, problem.options
    view = view_of(costs, options)
    convert = partial(_from_below, view, options.nan_policy == "forbid")
    if isinstance(costs, Points):
        matrix = multiply(costs, view, device, convert, cancel)
    else:
        assert isinstance(costs, np.ndarray)
        matrix = upload(costs.T if view.transposed else costs, device, convert, cancel)
    return Resident(matrix, view, options.cost_limit is not None, cancel)


def _from_below(view: View, forbids_nan: bool, costs: Tensor) -> Tensor:
    entries = scaled(costs, view).clamp_(max=CLAMP)
    return entries.nan_to_num_(CLAMP, neginf=-torch.inf) if forbids_nan else entries
