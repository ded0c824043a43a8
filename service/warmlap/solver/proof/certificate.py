"""Checks that a result's duals prove it optimal.

When minimising, the proof is this. Each pair that is made costs at most u[i] + v[j], and each other
that is allowed costs at least that. So against the duals, no exchange of pairs gains. Nor can one
gain by moving load to lines with lower duals: none that has room is below one that has more than
its minimum. With amounts, a pair that is made could carry more, so it costs just u[i] + v[j].
"""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from warmlap.solver.arrays import Indices, spans
from warmlap.solver.costs import Costs, CostsLike, as_an_expression, as_costs
from warmlap.solver.errors import VerificationError, placed
from warmlap.solver.expression import Expression
from warmlap.solver.geometry import Points
from warmlap.solver.options import has_amounts
from warmlap.solver.problem import CheckedStage, check_together
from warmlap.solver.proof.claim import ROUNDINGS, Claim
from warmlap.solver.proof.expressions import ExpressionReader
from warmlap.solver.proof.in_tables import TableEvidence
from warmlap.solver.proof.on_roads import RoadEvidence
from warmlap.solver.proof.reading import TableReader
from warmlap.solver.proof.stages import stage_by_stage
from warmlap.solver.result import Result
from warmlap.solver.roads import Routes
from warmlap.solver.stages import Stage, prepare_cascade

_Evidence = RoadEvidence | TableEvidence


def verify(cost: CostsLike | Sequence[Stage], result: Result | Sequence[Result]) -> None:
    """Raises VerificationError unless `result` is an optimal answer for `cost`.

    It allows only for rounding, relative to the numbers involved. For a cascade, pass its stages
    and its results.
    """
    given: Any = cost
    if isinstance(result, list | tuple):
        _check_a_cascade(prepare_cascade(given).stages, result)
        return
    assert not isinstance(result, Sequence)
    costs = as_costs(given, result.options)
    try:
        check_together(costs, result.options)
    except ValueError as error:
        raise VerificationError(f"the result is for other costs: {error}") from None
    with np.errstate(over="ignore", invalid="ignore", divide="ignore"):
        _check(costs, result)


def _check_a_cascade(stages: Sequence[CheckedStage], results: Sequence[Result]) -> None:
    if len(stages) != len(results):
        raise VerificationError(f"there are {len(stages)} stages, but {len(results)} results")
    each = stage_by_stage(stages, results)
    for position in range(len(stages)):
        try:
            with np.errstate(over="ignore", invalid="ignore", divide="ignore"):
                _check(*next(each))
        except VerificationError as error:
            raise placed(error, f"stages[{position}]") from None


def _check(costs: Costs, result: Result) -> None:
    claim = Claim(result, costs.shape)
    evidence = _evidence_of(costs, claim)
    _check_total(claim, evidence, result.total)
    if min(claim.shape):
        _check_duals(claim, evidence, has_amounts(result.options))
    if claim.limit == math.inf and claim.is_short:
        if not result.options.partial:
            raise VerificationError(f"only {claim.shipped:.15g} of {claim.due:.15g} pairs are made")
        _check_no_pair_can_be_added(claim, evidence)
    if result.options.bottleneck and len(claim.rows):
        _check_the_bottleneck(claim, evidence, result)


def _evidence_of(costs: Costs, claim: Claim) -> _Evidence:
    if isinstance(costs, Routes) and claim.sign > 0:
        return RoadEvidence(costs, claim)
    # A product's rounding is no share of its own size, and only an expression's reader knows it.
    if isinstance(costs, Expression | Routes) or (
        isinstance(costs, Points) and costs.metric == "dot"
    ):
        return TableEvidence(ExpressionReader(as_an_expression(costs), claim), claim)
    return TableEvidence(TableReader(costs, claim), claim)


def _check_total(claim: Claim, evidence: _Evidence, total: float) -> None:
    costs = evidence.pair_costs
    if not (
        allowed := np.isfinite(costs) & (costs < claim.dearest + evidence.error_of_a_cost)
    ).all():
        raise VerificationError(f"{claim.pair(allowed.argmin())} is not allowed")
    actual = claim.sign * (claim.amounts * costs).sum()
    rounding = ROUNDINGS * (np.finfo(float).eps * claim.amounts * abs(costs)).sum()
    rounding += evidence.error_of_a_cost * claim.shipped
    if total != actual and not abs(total - actual) <= rounding:
        raise VerificationError(f"the total is {total}, but the pairs add up to {actual}")


def _check_duals(claim: Claim, evidence: _Evidence, must_be_tight: bool) -> None:
    u, v, rounding = claim.u, claim.v, evidence.rounding
    slack = evidence.pair_costs - (u[claim.rows] + v[claim.cols])
    if not (is_paid := slack <= rounding).all():
        raise VerificationError(f"{claim.pair(is_paid.argmin())} is worse than u + v")
    if must_be_tight and (gains := slack < -rounding).any():
        raise VerificationError(f"{claim.pair(gains.argmax())} is better than u + v")
    if better := evidence.find_better_pair():
        row, col, cost = better
        raise VerificationError(
            f"cost[{row}, {col}] is {cost}, but the duals allow nothing better than "
            f"{claim.sign * (u[row] + v[col])}"
        )
    # What a line that could give up a pair would save, and what one with room would pay.
    saved, paid = 0.0, 0.0
    for noun, duals, has_room, has_surplus in (
        ("row", u, claim.row_room, claim.row_surplus),
        ("column", v, claim.col_room, claim.col_surplus),
    ):
        highest = duals.max(initial=-math.inf, where=has_surplus)
        if (low := has_room & (duals < highest - rounding)).any():
            raise VerificationError(f"{noun} {low.argmax()} may be worth matching")
        saved, paid = saved + highest, paid + duals.min(initial=math.inf, where=has_room)
    if saved - claim.limit > rounding:
        raise VerificationError("one pair fewer may do better under the cost limit")
    if claim.limit < math.inf and paid - claim.limit < -rounding:
        raise VerificationError("one pair more may do better under the cost limit")


def _check_no_pair_can_be_added(claim: Claim, evidence: _Evidence) -> None:
    """By Berge's lemma, none can if no alternating path joins two ends that have room."""
    by_col = np.argsort(claim.cols, kind="stable")
    starts = np.searchsorted(claim.cols[by_col], np.arange(claim.shape[1] + 1))
    has_row, has_col = claim.row_room.copy(), np.zeros(claim.shape[1], bool)
    frontier: Indices = np.flatnonzero(has_row)
    while len(frontier):
        reached = np.unique(evidence.columns_open_to(frontier, claim.given_cutoff))
        reached = reached[~has_col[reached]]
        has_col[reached] = True
        if (has_room := claim.col_room[reached]).any():
            raise VerificationError(f"column {reached[has_room.argmax()]} can be matched as well")
        frontier = np.unique(claim.rows[by_col[spans(starts, reached)]])
        frontier = frontier[~has_row[frontier]]
        has_row[frontier] = True


def _check_the_bottleneck(claim: Claim, evidence: _Evidence, result: Result) -> None:
    """With only better pairs, some rows could get too few: for all the pairs, or for a minimum."""
    rows, cols = claim.shape
    if result._bottleneck is None:
        raise VerificationError("it has no proof that its worst pair is as good as it can be")
    is_shut_in = np.isin(np.arange(rows), result._bottleneck[1])
    better = evidence.just_below(min(claim.cutoff, float(evidence.pair_costs.max())))
    shut_in, partners = np.flatnonzero(is_shut_in), np.zeros(cols, np.int64)
    if claim.may_repeat_pairs:
        partners[evidence.columns_open_to(shut_in, better)] = rows
    else:
        made = claim.cols[is_shut_in[claim.rows] & (evidence.pair_costs <= better)]
        others = evidence.columns_open_to_each(shut_in, better)
        partners = np.bincount(np.concatenate([made, *others]), minlength=cols)
    (row_least, col_least), (row_most, col_most) = claim.least, claim.most
    for of_rows, of_cols, needed in (
        (row_most, col_most, len(claim.rows)),
        (row_least, col_most, row_least.sum()),
        (row_most, col_least, col_least.sum()),
    ):
        is_single = claim.may_repeat_pairs
        room = of_cols[partners > 0] if is_single else np.minimum(of_cols, partners)
        if sum(room.tolist()) + sum(of_rows[~is_shut_in].tolist()) < needed:
            return
    raise VerificationError("its worst pair may not be as good as it can be")
