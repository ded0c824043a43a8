"""Turns solved problems into training examples, and scores a prediction against one."""

from typing import NamedTuple

import numpy as np
import torch
from torch import Tensor

from warmlap.neural.features import fused_statistics
from warmlap.neural.ladder import ladder_of
from warmlap.neural.landmark_network import landmark_inputs
from warmlap.neural.manifest import Architecture, PaperArchitecture
from warmlap.neural.min_trick import min_trick
from warmlap.neural.networks import Inputs
from warmlap.neural.row_network import row_inputs
from warmlap.neural.view import is_turned, normalised, view_of
from warmlap.solver import engine
from warmlap.solver.arrays import Matrix
from warmlap.solver.cores import usable_cores
from warmlap.solver.options import Options
from warmlap.solver.problem import COLD, Problem

# Whole matrices would not fit in memory. Slackness is measured on this many optimal pairs.
_KEPT_PAIRS = 48
_SLACKNESS_WEIGHT = 1.0
# No seed needs to be nearer than this, in normalised costs.
_GOOD_ENOUGH = 1e-5

TRAINING_OPTIONS = Options(partial=True, nan_policy="forbid")


class Example(NamedTuple):
    """Its rows are the side that the network predicts."""

    inputs: Inputs
    duals: Tensor  # Optimal, normalised and centred.
    pair_rows: Tensor  # The rows of some optimal pairs,
    pair_columns: Tensor  # and those pairs' whole columns of normalised costs.


def example_of(matrix: Matrix, architecture: Architecture) -> Example:
    if is_turned(matrix):
        matrix = matrix.T
    view = view_of(matrix, TRAINING_OPTIONS)
    result = engine.solve(Problem(matrix, TRAINING_OPTIONS, COLD), COLD, usable_cores())
    if not len(result.rows):
        raise ValueError("it has no allowed pair")
    inputs: Inputs
    if isinstance(architecture, PaperArchitecture):
        inputs = row_inputs(fused_statistics(matrix, view, architecture.top_k), matrix.shape[1])
        optimal, rows, cols = result.u, result.rows, result.cols
    else:
        inputs = landmark_inputs(ladder_of(matrix, view, torch.device("cpu")))
        optimal, rows, cols, matrix = result.v, result.cols, result.rows, matrix.T
    kept = np.unique(np.linspace(0, len(rows) - 1, _KEPT_PAIRS).astype(int))
    # A row that had to stay unmatched has a dual far above any cost.
    duals = normalised(torch.from_numpy(optimal - np.median(optimal) + view.centre), view)
    columns = normalised(torch.from_numpy(matrix[:, cols[kept]]), view)
    return Example(inputs, duals - duals.mean(), torch.from_numpy(rows[kept]), columns)


def loss(predicted: Tensor, example: Example) -> Tensor:
    """The paper's MAE plus complementary slackness, as a logarithm.

    Errors differ a thousandfold between families. The logarithm weighs them alike, and it is also
    what the engine pays: one more auction phase for each fivefold error.
    """
    error = (predicted - example.duals).abs().mean()
    rows, columns = example.pair_rows, example.pair_columns
    pair_costs = columns[rows, torch.arange(len(rows))]
    v, _ = min_trick(columns, predicted)
    slackness = (pair_costs - predicted[rows] - v).relu().mean()
    return (_GOOD_ENOUGH + error + _SLACKNESS_WEIGHT * slackness).log()
