"""The paper's pipeline: features, one pass of a network, and the Min-Trick."""

from collections.abc import Sequence
from functools import partial
from typing import NamedTuple

import numpy as np
import torch
from torch import Tensor

from warmlap import _core
from warmlap.neural import features
from warmlap.neural.device.operations import Operations
from warmlap.neural.ladder import ladder_of
from warmlap.neural.landmark_network import landmark_inputs
from warmlap.neural.manifest import LandmarkArchitecture
from warmlap.neural.networks import Inputs, Network
from warmlap.neural.row_network import RowInputs, row_inputs
from warmlap.neural.staging import device_budget, upload
from warmlap.neural.view import CLAMP, View, view_of
from warmlap.solver.arrays import Floats
from warmlap.solver.entries import cost_lookup
from warmlap.solver.expression import Expression
from warmlap.solver.options import has_loads
from warmlap.solver.problem import Problem, Seed
from warmlap.solver.roads import Routes
from warmlap.solver.sparse import Sparse


class Staged(NamedTuple):
    view: View
    inputs: Inputs
    matrix: Tensor | None  # On the device. Without it, the engine does the Min-Trick.


def stage(
    problems: Sequence[Problem],
    network: Network,
    device: torch.device,
    operations: Operations | None,
    cancel: _core.CancelFlag | None,
) -> list[Staged]:
    """With no `operations`, the engine's kernels read the matrices on the host, with no copy."""
    staged, room = [], device_budget(device) if operations else 0
    for problem in problems:
        costs, matrix = problem.costs, None
        view = view_of(costs, problem.options)
        if isinstance(network.architecture, LandmarkArchitecture):
            ladder = ladder_of(costs, view, device, cancel)
            staged.append(Staged(view, landmark_inputs(ladder), None))
            continue
        top_k = network.architecture.top_k
        if operations and isinstance(costs, np.ndarray) and costs.size <= room:
            room -= costs.size
            oriented = costs.T if view.transposed else costs
            matrix = upload(oriented, device, partial(_write, operations, view), cancel)
            statistics = operations.statistics(matrix, view, top_k)
        else:
            on_host = features.fused_statistics(costs, view, top_k, cancel)
            statistics = features.RowStatistics(*(part.to(device) for part in on_host))
        staged.append(Staged(view, row_inputs(statistics, max(costs.shape)), matrix))
    return staged


def predict(
    problems: Sequence[Problem],
    staged: Sequence[Staged],
    network: Network,
    min_density: float,
    operations: Operations,
) -> list[Seed]:
    on_landmarks = isinstance(network.architecture, LandmarkArchitecture)
    return [
        Seed("neural", *sides, min_density, is_from_landmarks=on_landmarks)
        if sides
        else Seed("neural", failure="invalid_seed")
        for sides in map(
            partial(_in_callers_terms, operations),
            problems,
            staged,
            network([k.inputs for k in staged]),
        )
    ]


def is_supported(problem: Problem) -> bool:
    is_full = (
        not isinstance(problem.costs, Sparse | Routes | Expression) and min(problem.costs.shape) > 0
    )
    return is_full and not has_loads(problem.options)


def _write(operations: Operations, view: View, block: Tensor, place: Tensor) -> None:
    operations.normalise(block, place, view, view.bounds)


def _in_callers_terms(
    operations: Operations, problem: Problem, staged: Staged, duals: Tensor
) -> tuple[Floats | None, Floats | None] | None:
    """u and v, or None if the duals are no numbers or dwarf any normalised cost."""
    if duals.shape != (len(staged.inputs.features),) or not duals.abs().max() <= 4 * CLAMP:
        return None
    view = staged.view
    own = view.sign * view.scale * duals.cpu().numpy().astype(np.float64)
    other = None
    if staged.matrix is not None:
        assert not isinstance(problem.costs, Routes | Expression)
        # The device only says which pairs are tight. Their costs, in float64, make them exactly so.
        holders = operations.min_tricks([staged.matrix], duals[None])[1][0].cpu().numpy()
        pairs = holders, np.arange(len(holders))
        other = cost_lookup(problem.costs)(*(pairs[::-1] if view.transposed else pairs))
        other -= own[holders]
    predicts_rows = isinstance(staged.inputs, RowInputs) != view.transposed
    return (own, other) if predicts_rows else (other, own)
