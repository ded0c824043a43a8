"""A stack of padded matrices, solved with no Python object for each."""

from typing import Any

import numpy as np

from warmlap import _core
from warmlap.solver import engine
from warmlap.solver.arrays import Indices, as_floats, check_shape
from warmlap.solver.cores import check_threads
from warmlap.solver.errors import InvalidCostError, placed
from warmlap.solver.options import Options
from warmlap.solver.problem import COLD, Problem
from warmlap.solver.whole_numbers import as_whole_numbers


def solve_stack(
    cost: Any, row_counts: Any, col_counts: Any, options: Options, threads: int | None
) -> Indices:
    if type(cost) is not np.ndarray or cost.dtype.char not in "fd" or not _is_native(cost):
        cost = as_floats(cost, "cost", masked=-np.inf if options.maximize else np.inf)
    if cost.ndim != 3:
        raise InvalidCostError(f"cost must be (batch, rows, columns), but has shape {cost.shape}")
    check_shape(cost.shape[1:], "each of cost")
    flags = options.maximize, options.nan_policy == "forbid", check_threads(threads)
    counts = [k.tolist() if hasattr(k, "tolist") else k for k in (row_counts, col_counts)]
    answer = _core.solve_padded(cost, counts[0], counts[1], *flags)
    if answer is None:
        counts = [_as_counts(given, cost.shape, axis) for axis, given in enumerate(counts, 1)]
        answer = _core.solve_padded(cost, counts[0], counts[1], *flags)
    if isinstance(answer, np.ndarray):
        return answer
    assert answer is not None
    rows, cols = (slice(None if each is None else each[answer]) for each in counts)
    try:
        engine.solve(Problem(cost[answer, rows, cols], options, "none"), COLD, 1)
    except ValueError as error:
        raise placed(error, f"cost[{answer}]") from None
    raise InvalidCostError("cost changed while it was being solved")


def _is_native(array: Any) -> bool:
    return bool(array.dtype.isnative and array.flags.aligned)


def _as_counts(given: Any, shape: tuple[int, ...], axis: int) -> list[int] | None:
    if given is None:
        return None
    name, noun = (("row_counts", "rows"), ("col_counts", "columns"))[axis - 1]
    rule = f"a count is a whole number from 0 to the {shape[axis]} {noun} that cost has"
    counts = as_whole_numbers(given, name, shape[axis], rule)
    if counts.shape != shape[:1] or counts.dtype == bool:
        raise ValueError(f"{name} is {given!r:.60}; give a count for each of {shape[0]} problems")
    return [int(count) for count in counts]
