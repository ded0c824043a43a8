import math
from functools import partial

import numpy as np
import pytest
import torch

import warmlap
from tests.problems import KINDS
from warmlap.neural import features
from warmlap.neural.min_trick import min_trick
from warmlap.neural.row_network import row_inputs
from warmlap.neural.staging import upload
from warmlap.neural.view import CLAMP, View, normalise, view_of
from warmlap.solver.options import Options

CPU = torch.device("cpu")
AS_IT_IS = View(transposed=False, sign=1, centre=0, scale=1, ceiling=CLAMP)
SMALL = np.array([[1, 1.05, 4, 2], [3, 3, 3, 3], [2, 0, 5, 9]])


def entropy(row):
    weights = [math.exp(-cost) for cost in row]
    return -sum(w / sum(weights) * math.log(w / sum(weights)) for w in weights) / math.log(len(row))


ROOT_3 = math.sqrt(3) / 2
# The rows' ranks in the four columns are 0 1 1 0, then 2 2 0 1, then 1 0 2 2.
BY_HAND = {
    "row_min": [1, 3, 0],
    "row_max": [4, 3, 9],
    "row_mean": [2.0125, 3, 4],
    "row_std": [math.sqrt(22.1025 / 4 - 2.0125**2), 0, math.sqrt(11.5)],
    "entropy": [entropy(SMALL[0]), 1, entropy(SMALL[2])],
    "difficulty": [1 / 3, 1e6, 1 / 9],
    "near_best": [2 / 4, 1, 1 / 4],
    "is_col_best": [2 * 3 / 4, 3 / 4, 3 / 4],
    "k_mean": [2.0125, 3, 4],
    "k_std": [math.sqrt(22.1025 / 4 - 2.0125**2), 0, math.sqrt(11.5)],
    "rank_mean": [2 / 12, 5 / 12, 5 / 12],
    "rank_std": [1 / 6, math.sqrt(11) / 12, math.sqrt(11) / 12],
    "norm_rank": [0, 1 / 3, 2 / 3],
    **{
        f"sin_{k}": [0, sign * ROOT_3, -sign * ROOT_3]
        for k, sign in [(1, 1), (2, -1), (4, 1), (8, -1)]
    },
    **{f"cos_{k}": [1, -0.5, -0.5] for k in (1, 2, 4, 8)},
}


def by_torch(cost, view, top_k):
    matrix = upload(
        cost.T if view.transposed else cost, CPU, partial(normalise, view=view, bounds=view.bounds)
    )
    return features.statistics(matrix, view, top_k)


@pytest.fixture(params=[by_torch, features.fused_statistics])
def statistics(request):
    return request.param


@pytest.mark.parametrize("name", features.NAMES)
def test_each_feature_of_a_hand_sized_matrix(statistics, name):
    computed = features.row_features(statistics(SMALL, AS_IT_IS, 16), cols=4)
    assert computed.shape == (3, 21)
    assert computed[:, features.NAMES.index(name)].tolist() == pytest.approx(
        BY_HAND[name], abs=1e-5
    )


def test_local_features_take_the_ten_lowest_costs(statistics):
    row = np.arange(12.0)[None, ::-1]
    computed = dict(
        zip(features.NAMES, features.row_features(statistics(row, AS_IT_IS, 4), 12)[0], strict=True)
    )
    assert (computed["k_mean"], computed["k_std"]) == pytest.approx((4.5, math.sqrt(8.25)))


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("shape", [(1, 1), (5, 31), (130, 70), (300, 333)])
def test_the_fused_kernels_agree_with_torch(kind, shape):
    rng = np.random.default_rng(0)
    cost = KINDS[kind](rng, *shape).astype(np.float32 if shape[0] == 130 else float)
    cost[rng.random(shape) < 0.05] = np.nan
    view = view_of(cost, Options(maximize=shape[0] == 5))
    fused, reference = features.fused_statistics(cost, view, 16), by_torch(cost, view, 16)
    torch.testing.assert_close(fused.lowest, reference.lowest, rtol=0, atol=0)
    torch.testing.assert_close(fused.summary, reference.summary, rtol=1e-4, atol=3e-4)


def test_points_have_the_features_of_their_matrix():
    a, b = np.random.default_rng(0).random((2, 200, 2))
    matrix = abs(a[:, None] - b).sum(axis=2)
    of_points = features.fused_statistics(warmlap.Points(a, b, "cityblock"), AS_IT_IS, 16)
    torch.testing.assert_close(of_points, features.fused_statistics(matrix, AS_IT_IS, 16))


AWKWARD = {
    "constant": lambda cost: cost * 0,
    "all_forbidden": lambda cost: cost + np.inf,
    "mostly_forbidden": lambda cost: np.where(cost < 0.9, np.inf, cost),
    "stand_ins": lambda cost: np.where(cost < 0.7, 1e300, cost),
    "both_ends": lambda cost: np.sign(cost - 0.5) * np.finfo(float).max,
    "denormal": lambda cost: cost * 1e-320,
    "offset": lambda cost: cost + 1e12,
    "one_row": lambda cost: cost[:1],
    "one_column": lambda cost: cost[:, :1],
}


@pytest.mark.parametrize("spoil", AWKWARD)
def test_awkward_matrices_give_finite_inputs(statistics, spoil):
    cost = AWKWARD[spoil](np.random.default_rng(0).random((70, 90)))
    inputs = row_inputs(statistics(cost, view_of(cost, Options()), 16), max(cost.shape))
    assert all(part.isfinite().all() for part in inputs)


def test_the_min_trick_gives_the_highest_feasible_duals_across_blocks():
    matrix, u = torch.rand(2100, 2100), torch.rand(2100)
    expected = (matrix - u[:, None]).min(0)
    assert len(list(features.row_blocks(2100, 2100))) > 1
    torch.testing.assert_close(min_trick(matrix, u), tuple(expected), rtol=0, atol=0)
