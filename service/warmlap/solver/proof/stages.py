"""A stage of a cascade as a problem of its own, in which the lines that take no part are shut."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from warmlap.solver.arrays import Floats, Indices
from warmlap.solver.costs import Costs
from warmlap.solver.errors import VerificationError
from warmlap.solver.expression import Array, unchecked
from warmlap.solver.options import PER_LINE, has_amounts, has_minimums
from warmlap.solver.problem import CheckedStage
from warmlap.solver.result import Result
from warmlap.solver.sparse import Sparse, from_pairs

_Mask = NDArray[np.bool_]


def stage_by_stage(
    stages: Sequence[CheckedStage], results: Sequence[Result]
) -> Iterator[tuple[Costs, Result]]:
    """Each must be checked before the next is asked for."""
    is_free = [np.ones(count, bool) for count in stages[0].costs.shape]
    for (costs, options, *marks), result in zip(stages, results, strict=True):
        rows, cols = (
            free if own is None else free & (np.frombuffer(own, np.uint8) != 0)
            for free, own in zip(is_free, marks, strict=True)
        )
        is_free = [
            _left_free(is_free[0], result.rows, result.unmatched_rows, "row"),
            _left_free(is_free[1], result.cols, result.unmatched_cols, "column"),
        ]
        loads: dict[str, Any] = {
            name: (rows, cols)[axis] * getattr(options, name)
            for name, (axis, _) in PER_LINE.items()
            if (name in ("supply", "demand")) == has_amounts(options)
            and (has_minimums(options) or "minimum" not in name)
        }
        sign = -1 if options.maximize else 1
        alone = replace(
            result,
            options=options._replace(**loads),
            u=_with_stand_ins(result.u, rows, sign),
            v=_with_stand_ins(result.v, cols, sign),
            unmatched_rows=np.setdiff1d(np.arange(len(rows)), result.rows),
            unmatched_cols=np.setdiff1d(np.arange(len(cols)), result.cols),
        )
        yield _forbidding_others(costs, rows, cols, sign), alone


def _left_free(was_free: _Mask, matched: Indices, unmatched: Indices, noun: str) -> _Mask:
    is_free = was_free & ~np.isin(np.arange(len(was_free)), matched)
    if not np.array_equal(np.flatnonzero(is_free), unmatched):
        raise VerificationError(f"the unmatched {noun}s are not those that no stage has matched")
    return is_free


def _with_stand_ins(duals: Floats, takes_part: _Mask, sign: int) -> Floats:
    """A line with no pairs and no room may have any dual that is not the highest."""
    if np.shape(duals) != takes_part.shape:
        return duals
    lowest = np.min(sign * duals[takes_part]) if takes_part.any() else 0
    return np.where(takes_part, duals, sign * lowest)


def _forbidding_others(costs: Costs, rows: _Mask, cols: _Mask, sign: int) -> Costs:
    if rows.all() and cols.all():
        return costs
    if isinstance(costs, np.ndarray):
        return np.where(rows[:, None] & cols, costs, sign * np.inf)
    if isinstance(costs, Sparse):
        kept = rows[entry_rows := costs.entry_rows()] & cols[costs.cols]
        return from_pairs(costs.shape, entry_rows[kept], costs.cols[kept], costs.values[kept])
    by_row = unchecked("add", costs, Array(np.where(rows, 0, np.inf)[:, None]))
    return unchecked("add", by_row, Array(np.where(cols, 0, np.inf)))
