"""What "auto" means: a network is used only where it is known to pay."""

import numpy as np

from warmlap.solver.arrays import Matrix
from warmlap.solver.problem import Problem

# The paper's break-even size on a GPU. On a CPU no size pays: see docs/warm-start.md.
_ROW_FEATURES_BREAK_EVEN = 1024

_LANDMARKS_BREAK_EVEN = 2048
_SAMPLE = 48
# A cold solve is slow if the sampled rows have no more than this share of distinct favourites.
_CROWDED = 0.7
# Landmarks stand for the other rows if this many patterns explain this share of the variance.
_PATTERNS, _EXPLAINED = 8, 0.75
# Where more than this share of swaps change nothing, the work is in ties, and no seed saves it.
_MOST_TIED_SWAPS, _TIED = 0.02, 1e-6


def row_features_pay(problem: Problem, device: str) -> bool:
    costs = problem.costs
    is_dense = isinstance(costs, np.ndarray)
    return device == "cuda" and is_dense and min(costs.shape) >= _ROW_FEATURES_BREAK_EVEN


def landmarks_pay(problem: Problem) -> bool:
    """For a large square of smooth costs, whose rows fight over a few columns."""
    costs, options = problem.costs, problem.options
    if not isinstance(costs, np.ndarray) or options.cost_limit is not None:
        return False
    size = len(costs)
    if size < _LANDMARKS_BREAK_EVEN or costs.shape != (size, size):
        return False
    at = (2 * np.arange(_SAMPLE) + 1) * size // (2 * _SAMPLE)
    rows = (costs.T if costs.flags.f_contiguous else costs)[at]
    favourites = rows.argmax(axis=1) if options.maximize else rows.argmin(axis=1)
    return len(set(favourites.tolist())) <= _CROWDED * _SAMPLE and _is_smooth(rows[:, at])


def _is_smooth(sample: Matrix) -> bool:
    with np.errstate(all="ignore"):
        sample = sample - sample.mean(axis=0)
        sample -= sample.mean(axis=1, keepdims=True)
        sample /= abs(sample).max()
    if not np.isfinite(sample).all():
        return False
    if np.mean(abs(np.diff(np.diff(sample, axis=0))) < _TIED) > _MOST_TIED_SWAPS:
        return False
    variances = np.linalg.eigvalsh(sample @ sample.T)
    return bool(variances[-_PATTERNS:].sum() >= _EXPLAINED * variances.sum())
