"""Every form that costs come in, and the errors for those that cannot be solved."""

import pickle
from decimal import Decimal
from fractions import Fraction

import numpy as np
import pandas as pd
import pytest
from scipy import sparse

import warmlap
from tests.reference import assert_solves

COST = np.random.default_rng(0).integers(0, 100, (6, 8)) * 1.0


def read_only(cost):
    cost = cost.copy()
    cost.flags.writeable = False
    return cost


def unaligned(cost):
    return np.frombuffer(b"x" + cost.tobytes(), offset=1).reshape(cost.shape)


def field_of_records(cost):
    records = np.zeros(cost.shape, [("flag", "u1"), ("cost", "f8")])
    records["cost"] = cost
    return records["cost"]


FORMS = {
    "list": np.ndarray.tolist,
    "fortran": np.asfortranarray,
    "read_only": read_only,
    "unaligned": unaligned,
    "field": field_of_records,
    "subclass": lambda cost: cost.view(np.recarray),
    "fractions": lambda cost: [[Fraction(x) for x in row] for row in cost],
    "decimals": lambda cost: [[Decimal(x) for x in row] for row in cost],
    "frame": pd.DataFrame,
    "nullable_frame": lambda cost: pd.DataFrame(cost).astype("Int64"),
    **{
        dtype: lambda cost, dtype=dtype: cost.astype(dtype)
        for dtype in ["i1", "u2", "i4", "i8", "u8", "f2", "f4", ">f8", ">i4", "longdouble"]
    },
}


@pytest.mark.parametrize("form", FORMS)
def test_any_real_array_like_is_solved_and_left_as_it_was(form):
    cost = FORMS[form](COST)
    assert_solves(warmlap.solve, cost, COST, maximize=True)
    assert np.array_equal(np.asarray(cost, float), COST)


def test_booleans_and_broadcast_views():
    assert_solves(warmlap.solve, COST > 50)
    assert_solves(warmlap.solve, np.broadcast_to(COST[0], (300, 8)))
    assert_solves(warmlap.solve, np.broadcast_to(COST[:, :1], (6, 9000)))


def test_tensors_on_the_cpu_are_solved_and_others_refused():
    import torch

    for dtype in (torch.float64, torch.float32, torch.bfloat16):
        assert_solves(warmlap.solve, torch.tensor(COST, dtype=dtype, requires_grad=True), COST)
    with pytest.raises(warmlap.InvalidCostError, match=r"tensor on meta; pass cost\.cpu\(\)"):
        warmlap.solve(torch.empty(2, 2, device="meta"))


@pytest.mark.parametrize("maximize", [False, True])
def test_masked_is_forbidden(maximize):
    masked = np.ma.array(COST.astype(int), mask=(COST < 20) | (COST > 80))
    forbidden = np.where(masked.mask, -np.inf if maximize else np.inf, COST)
    assert_solves(warmlap.solve, masked, forbidden, maximize=maximize)


@pytest.mark.parametrize("layout", ["csr", "csc", "coo", "dia"])
def test_a_stored_zero_is_an_allowed_pair(layout):
    banded = sparse.dia_array(([[0.0, 0, 0], [5, 5, 5]], [0, 1]), shape=(3, 3))
    listed = sparse.coo_array(([0.0, 0, 0, 5, 5], ([0, 1, 2, 0, 1], [0, 1, 2, 1, 2])))
    result = warmlap.solve(banded if layout == "dia" else listed.asformat(layout))
    assert (result.cols.tolist(), result.total) == ([0, 1, 2], 0)


def test_repeated_sparse_entries_add_up_and_the_matrix_stays_as_it_was():
    cost = sparse.csr_matrix(([1, 3, 3], [1, 0, 1], [0, 3]), shape=(1, 2))
    assert warmlap.solve(cost).cols.tolist() == [0]
    assert cost.data.tolist() == [1, 3, 3]


def test_a_sparse_problem_is_read_in_proportion_to_its_entries():
    size, rng = 60_000, np.random.default_rng(0)
    cols = np.c_[rng.permutation(size), rng.integers(size, size=(size, 5))].ravel()
    cost = sparse.csr_array((rng.random(6 * size), (np.arange(size).repeat(6), cols)))
    result = warmlap.solve(cost)
    warmlap.verify(cost, result)
    assert result.stats.entries_read < 3 * cost.nnz


def corrupt_sparse():
    cost = sparse.csr_array(np.eye(2))
    cost.indices[1] = 7
    return cost


@pytest.mark.parametrize(
    ("cost", "message"),
    [
        ([[1, 2], [3, np.nan]], r'cost\[1, 1\] is NaN; pass nan_policy="forbid"'),
        ([[1, -np.inf]], r"cost\[0, 1\] is -inf; when minimising, \+inf is what forbids"),
        (sparse.csr_array([[0, 1], [np.nan, 0]]), r"cost\[1, 0\] is NaN"),
        (corrupt_sparse(), "entry 1 of cost is in column 7"),
        ([1, 2], r"must be 2-D, but has shape \(2,\)"),
        (np.ones((2, 2, 2)), "solve_batch takes a stack"),
        ([[1, 2], [3]], "not a rectangular array"),
        ([["1", "2"]], "must hold real numbers, but its dtype is <U1"),
        (np.ones((2, 2), complex), "dtype is complex128"),
        ([[1, None]], r"cost\[0, 1\] is None, which is not a real number"),
        (None, "cost is None"),
        ([[1, 2**53 + 1]], r"cost\[0, 1\] is 9007199254740993, which float64 cannot hold"),
        ([[np.inf, 2**53 + 1]], "9007199254740993, which float64 cannot hold"),
        ([[0, 2**63 - 1]], "9223372036854775807, which float64 cannot hold"),
        ([[0, 10**400]], "float64 cannot hold"),
    ],
)
def test_bad_costs_are_refused_by_place(cost, message):
    with pytest.raises(warmlap.InvalidCostError, match=message):
        warmlap.solve(cost)


@pytest.mark.parametrize("shape", [(9, 9), (1500, 1500), (700, 90)])
@pytest.mark.parametrize("warm_start", ["none", "neural"])
def test_the_first_nan_is_named_whatever_order_the_engine_reads_in(shape, warm_start):
    cost = np.ones(shape)
    cost[3, -1] = cost[7, 0] = np.nan
    with pytest.raises(warmlap.InvalidCostError, match=rf"cost\[3, {shape[1] - 1}\]"):
        warmlap.solve(cost, warm_start=warm_start)


def test_an_infeasible_problem_names_its_rows_and_survives_pickling():
    with pytest.raises(warmlap.InfeasibleError) as raised:
        warmlap.solve([[np.inf, 1, np.inf], [1, 1, 1], [np.inf, 2, np.inf]])
    error = pickle.loads(pickle.dumps(raised.value))
    assert (error.rows, error.cols) == ([0, 2], [1])
    assert str(error).startswith("rows 0 and 2 can only take column 1; pass partial=True")


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"nan_policy": "omit"}, "nan_policy is 'omit'"),
        ({"cost_limit": np.nan}, "cost_limit is nan"),
        ({"cost_limit": np.inf, "maximize": True}, "allows no pair"),
        ({"warm_start": "hot"}, "warm_start is 'hot'"),
        ({"warm_start": np.zeros(6)}, "an earlier result or Duals"),
        ({"warm_start": warmlap.Duals(v=[0, 0])}, r"v has shape \(2,\), but the costs have 8 col"),
        ({"warm_start": warmlap.Duals(u=["a"] * 6)}, "u must hold real numbers"),
        ({"threads": 0}, "threads is 0"),
    ],
)
def test_bad_options_are_refused_by_name(options, message):
    with pytest.raises(ValueError, match=message):
        warmlap.solve(COST, **options)
