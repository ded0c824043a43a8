import pickle
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
import torch
from scipy.sparse import csr_array
from scipy.spatial.distance import cdist

import warmlap

RNG = np.random.default_rng(0)
COST = np.array([[1.0, 5, 9], [2, 7, 8], [3, 4, 20]])
FREIGHT, SUPPLY, DEMAND = np.array([[4.0, 6, 9], [5, 3, 8]]), [50, 60], [30, 40, 40]


@pytest.fixture(params=["library", "client"])
def solver(request, client):
    return client if request.param == "client" else warmlap


def test_a_minimum_may_pass_the_limit_but_not_the_cutoff(solver):
    options = {"col_capacity": 3, "col_minimum": [0, 0, 1], "cost_limit": 6}
    result = solver.solve(COST, **options)
    assert (result.cols.tolist(), result.total) == ([0, 2, 0], 12)
    warmlap.verify(COST, pickle.loads(pickle.dumps(result)))
    with pytest.raises(
        warmlap.InfeasibleError, match=r"column 2 has no .* minimum of 1 short by 1"
    ):
        solver.solve(COST, cutoff=7, **options)


def test_exactly_three_reviewers_is_infeasible_with_too_few(solver):
    with pytest.raises(warmlap.InfeasibleError, match="minimum of 15 short by 3; lower") as raised:
        solver.solve(RNG.random((5, 4)), row_capacity=3, row_minimum=3, col_capacity=3)
    assert raised.value.rows == [0, 1, 2, 3, 4]


def test_a_minimum_with_no_partners_at_all_is_infeasible(solver):
    with pytest.raises(warmlap.InfeasibleError, match="row 1 has no allowed column"):
        solver.solve(np.zeros((2, 0)), row_minimum=[0, 1])


def test_amounts_are_shipped_whole_and_priced_by_the_duals(solver):
    plan = solver.solve(FREIGHT, supply=[55, 60], demand=DEMAND)
    assert (plan.amounts.tolist(), plan.total) == ([30, 20, 40, 20], 580)
    more = solver.solve(FREIGHT, supply=[55, 61], demand=DEMAND)
    assert plan.total - more.total == plan.u.max() - plan.u[1] == 1
    assert solver.solve(FREIGHT).amounts is None


def test_totals_that_differ_by_rounding_are_equal_even_in_parts(solver):
    cost = np.array([[1, np.inf], [1, np.inf], [np.inf, 1]])
    plan = solver.solve(cost, supply=[0.1, 0.2, 0.7], demand=[0.3, 0.7])
    assert plan.amounts == pytest.approx([0.1, 0.2, 0.7])
    warmlap.verify(cost, plan)
    with pytest.raises(warmlap.InfeasibleError, match=r"amount of 0.3 short by 0.05"):
        solver.solve(cost, supply=[0.1, 0.2, 0.7], demand=[0.25, 0.8])


def test_each_amount_keeps_its_digits_beside_far_larger_ones():
    amounts = 10 ** RNG.uniform(-9, 9, 200)
    plan = warmlap.solve(RNG.random((200, 200)), supply=amounts, demand=amounts[::-1])
    np.testing.assert_allclose(np.bincount(plan.rows, plan.amounts), amounts, rtol=1e-12)


def test_a_big_m_does_not_round_the_other_costs_away():
    cost = RNG.random((60, 60))
    is_forbidden, amounts = RNG.random(cost.shape) < 0.8, RNG.integers(1, 9, 60)
    np.fill_diagonal(is_forbidden, False)
    totals = [
        warmlap.solve(np.where(is_forbidden, k, cost), supply=amounts, demand=amounts).total
        for k in (1e18, np.inf)
    ]
    assert totals[0] == pytest.approx(totals[1], rel=1e-14)


def test_points_make_no_matrix_and_a_warm_start_saves_work():
    points, amounts = warmlap.Points(*RNG.random((2, 4000, 2)), "sqeuclidean"), RNG.random(4000)
    options = {"supply": amounts, "demand": amounts}
    cold = warmlap.solve(points, **options)
    warm = warmlap.solve(points, warm_start=cold, **options)
    assert "matrix" not in cold.stats.steps
    assert warm.stats.entries_read < cold.stats.entries_read < 2 * 4000**2
    warmlap.verify(points, warm)


def test_batches_stages_and_labels_take_them_too(solver):
    first, second = solver.solve_batch([FREIGHT] * 2, supply=[SUPPLY, [0, 5]], demand=DEMAND)
    assert (first.total, second.total) == (580, 15)
    frame = pd.DataFrame(FREIGHT, ["Mill", "Quay"])
    assert solver.solve(frame, supply=pd.Series({"Quay": 5, "Mill": 0}), demand=99).total == 15
    stages = [warmlap.Stage(COST, [0], supply=2, demand=1.5), warmlap.Stage(COST, col_minimum=1)]
    results = solver.cascade(stages)
    assert (results[0].amounts.tolist(), results[1].total) == ([1.5, 0.5], 8)
    warmlap.verify(stages, results)


def test_verify_refuses_a_plan_that_is_not_the_cheapest_or_not_whole():
    plan = warmlap.solve(FREIGHT, supply=SUPPLY, demand=DEMAND)
    for wrong in (
        replace(plan, amounts=plan.amounts / 2, total=290),
        replace(plan, u=plan.u + [0, 1]),
    ):
        with pytest.raises(warmlap.VerificationError):
            warmlap.verify(FREIGHT, wrong)
    free = warmlap.solve(COST, col_capacity=3)
    with pytest.raises(warmlap.VerificationError, match="less than its minimum"):
        warmlap.verify(COST, replace(free, options=free.options._replace(col_minimum=1)))


def test_capacities_that_fail_because_a_pair_is_made_once_say_so(solver):
    with pytest.raises(warmlap.InfeasibleError, match=r"only once, .* supply and demand"):
        solver.solve(FREIGHT, row_capacity=SUPPLY, col_capacity=DEMAND)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (
            {"col_minimum": [0, 3, 0], "col_capacity": 2},
            r"col_minimum\[1\] is 3, above col_capacity",
        ),
        ({"row_minimum": 0.5}, "row_minimum is 0.5"),
        ({"supply": [1, -2], "demand": 1}, r"supply\[1\] is -2"),
        ({"supply": 1, "demand": [1, 1, np.nan]}, r"demand\[2\] is nan"),
        ({"supply": [1, 2, 3], "demand": 1}, "supply has 3 numbers, but the costs have 2 rows"),
        ({"supply": 1}, "go together"),
        ({"supply": 1, "demand": 1, "row_capacity": 2}, "row_capacity cannot be used with supply"),
        ({"supply": 1, "demand": 1, "bottleneck": True}, "bottleneck cannot"),
    ],
)
def test_bad_loads_are_named(options, message):
    with pytest.raises(ValueError, match=message):
        warmlap.solve(FREIGHT, **options)


def test_emd_keeps_pots_contract():
    a, b, cost = (
        np.array([0.5, 0, 0.5], np.float32),
        [0.25, 0.75],
        cdist([[0], [1], [2]], [[0], [3]]),
    )
    plan, log = warmlap.emd(a, b, cost, log=True)
    assert (plan.dtype, plan.tolist()) == (np.float32, [[0.25, 0.25], [0, 0], [0, 0.5]])
    assert (log["cost"], log["warning"], log["result_code"]) == (1.25, None, 1)
    assert a @ log["u"] == log["v"] @ b == 1.25 / 2
    assert (log["u"][:, None] + log["v"] <= cost).all()
    assert warmlap.emd2(a, np.array([b, b[::-1]]).T, cost) == [1.25, 0.75]
    assert (warmlap.emd2(a, b, cost, return_matrix=True)[1]["G"] == plan).all()
    assert (warmlap.emd(a, b, csr_array(cost + 1)).toarray() == plan).all()
    assert warmlap.emd([], [], COST).tolist() == (np.eye(3)[[0, 2, 1]] / 3).tolist()
    with pytest.raises(AssertionError, match="same sum"):
        warmlap.emd(a, [1, 1], cost)


def test_emd2_has_gradients_in_a_tensor_of_costs():
    cost = torch.tensor(COST, requires_grad=True)
    warmlap.emd2([], [], cost).backward()
    assert torch.equal(cost.grad, warmlap.emd([], [], cost))


def test_equal_weights_take_the_assignments_path():
    assert (
        "simplex" not in warmlap.solve(RNG.random((300, 300)), supply=0.1, demand=0.1).stats.steps
    )


@pytest.mark.parametrize("between_those_with_amounts", [np.inf, 0])
def test_lines_with_no_amount_have_sound_duals_beside_tiny_costs(between_those_with_amounts):
    for seed in range(20):
        rng = np.random.default_rng(seed)
        cost = 1e-12 * rng.random((30, 60))
        supply, demand = rng.integers(4, size=30), rng.integers(2, size=60)
        cost[np.ix_(supply > 0, demand > 0)] = between_those_with_amounts
        warmlap.verify(cost, warmlap.solve(cost, supply=supply, demand=demand, partial=True))
