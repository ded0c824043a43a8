"""Whether the device path pays: a problem's cold time, from a sample, against this device's."""

import math
import time
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from warmlap.neural.view import is_turned
from warmlap.solver import engine
from warmlap.solver.arrays import Matrix
from warmlap.solver.geometry import Points, as_stored
from warmlap.solver.options import Options
from warmlap.solver.problem import COLD, Problem

# The path is timed at these sizes, and on vectors of this many dimensions.
_SMALL_PROBE, _LARGE_PROBE, _PROBE_DIMENSIONS = 256, 2048, 1024
# A cold solve's time grows about as this power of the entries, from a sample of this many on.
_GROWTH, _SAMPLED_ENTRIES = 0.78, 256 * 256
# As in the engine: with no more rivals than this, nearly every row gets its favourite column.
_EASY_RIVALS = 0.45
# Below this, the sample would cost more than the device could save.
_FEWEST_ENTRIES = 1024 * 1024


class Speed(NamedTuple):
    """In seconds."""

    fixed: float  # The device path's, which is mostly launches.
    per_entry: float
    per_product: float  # Of two coordinates.
    per_product_on_the_host: float

    def pays_for(self, problem: Problem) -> bool:
        costs, entries = problem.costs, math.prod(problem.costs.shape)
        if entries < _FEWEST_ENTRIES:
            return False
        seconds = self.fixed + self.per_entry * entries
        if isinstance(costs, Points):
            products: int = entries * as_stored(costs)[0].shape[1]
            return seconds + self.per_product * products < self.per_product_on_the_host * products
        assert isinstance(costs, np.ndarray)
        return seconds < cold_seconds(costs, problem.options)


def measure(take_the_path: Callable[[Problem], object]) -> Speed:
    rng = np.random.default_rng(0)
    a, b = rng.random((2, _LARGE_PROBE)) + 1j * rng.random((2, _LARGE_PROBE))
    distances = abs(a[:, None] - b)
    vectors = Points(*rng.standard_normal((2, _LARGE_PROBE, _PROBE_DIMENSIONS), np.float32))
    small, large, multiplied = (
        _seconds(take_the_path, Problem(costs, Options(), "neural"))
        for costs in (distances[:_SMALL_PROBE, :_SMALL_PROBE], distances, vectors)
    )
    cold = _seconds(_solve_cold, Problem(vectors, Options(), "none"))
    products = distances.size * _PROBE_DIMENSIONS
    per_entry, per_product = (large - small) / distances.size, (multiplied - large) / products
    return Speed(small, max(per_entry, 0), max(per_product, 0), cold / products)


def cold_seconds(matrix: Matrix, options: Options) -> float:
    """Zero for a problem that is easy, invalid or infeasible, or looks it."""
    if is_turned(matrix):
        matrix = matrix.T
    rng, share = np.random.default_rng(0), math.sqrt(_SAMPLED_ENTRIES / matrix.size)
    rows, cols = (
        np.sort(rng.choice(side, min(math.ceil(share * side) + 1, side), replace=False))
        for side in matrix.shape
    )
    sample = matrix[rows]
    favourites = sample.argmax(1) if options.maximize else sample.argmin(1)
    clashes = len(rows) - len(np.unique(favourites))
    if 2 * clashes * len(matrix) <= _EASY_RIVALS * len(rows) ** 2:
        return 0
    try:
        seconds = _seconds(_solve_cold, Problem(sample[:, cols].copy(), options, "none"), 1)
    except ValueError:
        return 0
    return float(seconds * (matrix.size / (len(rows) * len(cols))) ** _GROWTH)


def _solve_cold(problem: Problem) -> None:
    engine.solve(problem, COLD, 1)


def _seconds(call: Callable[[Problem], object], problem: Problem, tries: int = 2) -> float:
    """The last of the tries, since the first pays for loading kernels."""
    for _ in range(tries):
        start = time.perf_counter()
        call(problem)
    return time.perf_counter() - start
