from dataclasses import replace

import numpy as np
import pytest

import warmlap
from tests import maps
from tests.problems import as_sparse
from warmlap.solver.proof import trips
from warmlap.solver.proof.searches import search

COST = np.random.default_rng(0).random((6, 9))


def with_pairs(cost, result, rows, cols):
    """A result that is consistent in everything but optimality, with its pairs made tight."""
    rows, cols = np.array(rows, int), np.array(cols, int)
    u = result.u.copy()
    u[rows] = cost[rows, cols] - result.v[cols]
    return replace(
        result,
        rows=rows,
        cols=cols,
        u=u,
        total=cost[rows, cols].sum(),
        unmatched_rows=np.setdiff1d(range(cost.shape[0]), rows),
        unmatched_cols=np.setdiff1d(range(cost.shape[1]), cols),
    )


@pytest.mark.parametrize(
    "options", [{}, {"maximize": True}, {"cost_limit": 0.6}, {"partial": True}], ids=str
)
@pytest.mark.parametrize(("offset", "scale"), [(0, 1), (0, 1e-12), (1e7, 1)])
@pytest.mark.parametrize("form", [np.asarray, as_sparse])
def test_every_worse_matching_is_rejected(options, offset, scale, form):
    cost = offset + scale * COST
    if "cost_limit" in options:
        options = {"cost_limit": offset + scale * options["cost_limit"]}
    best = warmlap.solve(cost, **options)
    warmlap.verify(form(cost), best)
    rng = np.random.default_rng(0)
    for _ in range(60):
        rows = np.sort(rng.permutation(6)[: rng.integers(4, 7)])
        worse = with_pairs(cost, best, rows, rng.permutation(9)[: len(rows)])
        with pytest.raises(warmlap.VerificationError):
            warmlap.verify(form(cost), worse)
    with pytest.raises(warmlap.VerificationError):
        warmlap.verify(form(cost), with_pairs(cost, best, best.rows[1:], best.cols[1:]))


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda r: {"total": r.total + 1e-9}, "the total is"),
        (lambda r: {"total": np.nan}, "the total is"),
        (lambda r: {"u": r.u + 1e-9}, "the duals allow nothing better"),
        (lambda r: {"u": r.u - 1e-9}, "is worse than u . v"),
        (lambda r: {"v": r.v * np.nan}, "not finite"),
        (lambda r: {"v": r.v[1:]}, "have 9 columns"),
        (lambda r: {"cols": r.cols * 0}, "must be matched, or listed once"),
        (lambda r: {"cols": r.cols - 9}, "must be matched, or listed once"),
        (lambda r: {"rows": r.rows[::-1]}, "must ascend"),
        (lambda r: {"unmatched_cols": r.unmatched_cols[1:]}, "must be matched, or listed once"),
    ],
)
def test_a_tampered_field_is_rejected(change, message):
    result = warmlap.solve(COST)
    with pytest.raises(warmlap.VerificationError, match=message):
        warmlap.verify(COST, replace(result, **change(result)))


def test_inflated_duals_buy_no_tolerance():
    worse = with_pairs(COST, warmlap.solve(COST), range(6), range(6))
    with pytest.raises(warmlap.VerificationError):
        warmlap.verify(COST, replace(worse, u=worse.u + 1e18, v=worse.v - 1e18))


def test_a_spare_column_below_the_top_is_rejected():
    cost = np.array([[5.0, 1.0]])
    wrong = with_pairs(cost, replace(warmlap.solve(cost), v=np.array([0.0, -4])), [0], [0])
    with pytest.raises(warmlap.VerificationError, match="column 1 may be worth matching"):
        warmlap.verify(cost, wrong)


@pytest.mark.parametrize("form", [np.asarray, as_sparse])
def test_a_partial_result_that_could_grow_is_rejected(form):
    cost = np.array([[0, 9], [9, np.inf]])
    limited = warmlap.solve(cost, cost_limit=1)
    claimed = replace(limited, options=warmlap.solve(cost, partial=True).options)
    with pytest.raises(warmlap.VerificationError, match="column 1 can be matched as well"):
        warmlap.verify(form(cost), claimed)


@pytest.mark.parametrize(("limit", "claim"), [(0.05, 0.9), (2, 0.9)])
def test_the_answer_for_another_limit_is_rejected(limit, claim):
    cost = np.array([[0, 0.8], [0.8, 5]]) if limit > claim else COST
    claimed = replace(
        warmlap.solve(cost, cost_limit=limit), options=warmlap.solve(cost, cost_limit=claim).options
    )
    with pytest.raises(warmlap.VerificationError, match="one pair"):
        warmlap.verify(cost, claimed)


def test_the_result_of_other_costs_is_rejected():
    result, changed = warmlap.solve(COST), COST.copy()
    changed[0, result.unmatched_cols[0]] = -1
    with pytest.raises(warmlap.VerificationError, match="the duals allow nothing better"):
        warmlap.verify(changed, result)


def test_far_trips_are_searched_many_at_a_time(monkeypatch):
    rng, nodes, searched = np.random.default_rng(0), 2000, []
    ends = rng.integers(nodes, size=(2, 8 * nodes))
    roads = warmlap.Roads(*ends, rng.integers(1, 9, 8 * nodes))
    routes = warmlap.Routes(np.arange(400), np.arange(400, 800), roads)
    rows, cols = np.tile(np.arange(400), 3), rng.integers(400, size=1200)
    monkeypatch.setattr(trips, "search", lambda *given: searched.append(1) or search(*given))
    lengths = trips.Trips(routes, np.inf).look_up(rows, cols)
    np.testing.assert_array_equal(lengths, maps.matrix_of(routes)[rows, cols])
    assert 0 < len(searched) < 20
