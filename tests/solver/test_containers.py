"""What users hold their costs in, and what is missing from them."""

import warnings

import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
import scipy.optimize
import torch
from numpy import ma

import warmlap
from tests.clouds import random_geometry
from tests.flows import assert_allocates, random_capacities
from tests.test_compat import outcome

TABLE = {"a": [4, 2], "b": [1, 5]}
CONTAINERS = {
    "nullable": pd.DataFrame(TABLE).convert_dtypes(),
    "backed by Arrow": pd.DataFrame(TABLE).convert_dtypes(dtype_backend="pyarrow"),
    "objects": pd.DataFrame(TABLE, dtype=object),
    "a boolean column": pd.DataFrame(TABLE | {"b": [True, False]}),
    "categories": pd.DataFrame(TABLE).astype("category"),
    "Polars": pl.DataFrame(TABLE | {"b": [1.5, 5.0]}),
    "Arrow": pa.table(TABLE),
    "tensor": torch.tensor([[4, 1], [2, 5]]),
    "list of series": [pd.Series([4, 1]), pd.Series([2, 5])],
}
WITH_A_GAP = {
    "pivot": pd.DataFrame(
        {"r": [0, 1, 1], "c": [0, 0, 1], "x": pd.array([5, 0, 5], "Int64")}
    ).pivot(index="r", columns="c", values="x"),
    "objects": pd.DataFrame([[5, None], [0, 5]], dtype=object),
    "Polars": pl.DataFrame({"a": [5, 0], "b": [None, 5]}),
    "Arrow": pa.table({"a": [5, 0], "b": [None, 5]}),
    "list": [[5, pd.NA], [0, 5]],
}
ODD = {
    "text": pd.DataFrame([["4", "1"], ["2", "x"]]),
    "array of objects": np.array([[4, 1], [2, 5]], object),
    "masked": ma.array([[0.0, 5], [5, 0]], mask=np.eye(2)),
}


@pytest.mark.parametrize(
    "cost", [*CONTAINERS.values(), *WITH_A_GAP.values(), *ODD.values()], ids=type
)
def test_the_drop_in_takes_what_scipy_takes(cost):
    ours = outcome(warmlap.linear_sum_assignment, cost)
    assert ours == outcome(scipy.optimize.linear_sum_assignment, cost)


@pytest.mark.parametrize("name", CONTAINERS)
def test_solve_takes_them_too(name):
    assert warmlap.solve(CONTAINERS[name]).cols.tolist() == [1, 0]


@pytest.mark.parametrize("name", WITH_A_GAP)
def test_an_empty_cell_is_nan(name):
    assert warmlap.solve(WITH_A_GAP[name], nan_policy="forbid").total == 10
    with pytest.raises(warmlap.InvalidCostError, match=r"cost\[0, 1\] is NaN"):
        warmlap.solve(WITH_A_GAP[name])


@pytest.mark.parametrize("frame", [pd.DataFrame, pl.DataFrame])
def test_a_long_integer_beside_a_column_of_floats_is_not_rounded(frame):
    with pytest.raises(warmlap.InvalidCostError, match="cannot hold exactly"):
        warmlap.solve(frame({"a": [2**53 + 1, 1], "b": [0.5, 1.0]}))


@pytest.mark.parametrize(
    "cost",
    [
        [ma.array([0.0, 5], mask=[1, 0]), ma.array([5.0, 0], mask=[0, 1])],
        (ma.array([0, 5], mask=[1, 0]), [5, 1]),
        [[ma.masked, 5], [5, 0]],
    ],
)
def test_masks_inside_a_list_are_kept(cost):
    assert warmlap.solve(cost).total == 10


def test_a_masked_coordinate_is_nan():
    points = warmlap.Points(ma.array([[0.0], [9]], mask=[[1], [0]]), [[0]])
    assert warmlap.solve(points, nan_policy="forbid").total == 9


@pytest.mark.parametrize("layout", [torch.sparse_coo, torch.sparse_csr, torch.sparse_csc])
def test_a_sparse_tensor_allows_only_its_stored_pairs(layout):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        stored = torch.sparse_coo_tensor([[0, 1, 1], [1, 0, 1]], [5.0, 0, 1], requires_grad=True)
        cost = stored.coalesce().to_sparse(layout=layout)
    assert warmlap.solve(cost).cols.tolist() == [1, 0]


@pytest.mark.parametrize(("way", "count"), [("library", 400), ("client", 40)])
def test_an_unsound_point_or_box_pairs_with_nothing(way, count, request):
    solve = request.getfixturevalue(way).solve if way == "client" else warmlap.solve
    for seed in range(count):
        rng = np.random.default_rng(seed)
        sound, matrix = random_geometry(rng, tuple(rng.integers(1, 9, 2)))
        a, b = sound.a.copy(), sound.b.copy()
        for side, lines in ((a, matrix), (b, matrix.T)):
            is_spoilt = rng.random(len(side)) < 0.25
            is_inverted = isinstance(sound, warmlap.Boxes) and seed % 2
            side[is_spoilt, -1], lines[is_spoilt] = -1e99 if is_inverted else np.nan, np.nan
        options = {"maximize": seed % 5 == 0, "partial": seed % 3 == 0, "nan_policy": "forbid"}
        if seed % 4 == 0:
            options["cost_limit"] = float(np.nan_to_num(matrix).mean()) * 1.01 + 1e-3
        if seed % 7 < 2:
            options |= random_capacities(rng, matrix.shape)
        assert_allocates(solve, type(sound)(a, b, sound.metric), matrix, **options)


def test_unsound_boxes_in_a_ranking_and_a_bottleneck():
    boxes = warmlap.Boxes([[2, 2, 1, 1], [0, 0, 2, 2]], [[0, 0, 2, 1], [np.nan] * 4, [0, 0, 2, 2]])
    ranking = warmlap.k_best(boxes, 9, cost_limit=0.9, nan_policy="forbid")
    assert [(*each.rows, *each.cols) for each in ranking] == [(1, 2), (1, 0), ()]
    warmlap.verify(boxes, warmlap.solve(boxes, bottleneck=True, partial=True, nan_policy="forbid"))


@pytest.mark.parametrize("name", [*warmlap.solver.options.Options._fields, "threads", "warm_start"])
@pytest.mark.parametrize("value", [np.full((2, 2), 0.5), [["x"]], {"x": 1}])
def test_every_options_error_names_it(name, value):
    for solve in (warmlap.solve, lambda cost, **given: warmlap.solve_batch([cost], **given)):
        with pytest.raises((TypeError, ValueError), match=name):
            solve([[1]], **{name: value})
