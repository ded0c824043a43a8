import numpy as np
import pytest
import torch

import warmlap
from tests.problems import KINDS
from warmlap.neural.ladder import ladder_of
from warmlap.neural.landmark_network import landmark_inputs
from warmlap.neural.view import view_of
from warmlap.solver.options import Options


def ladder(cost):
    return ladder_of(cost, view_of(cost, Options()), torch.device("cpu"))


def test_copies_of_a_row_share_one_landmark_that_has_their_weight():
    kinds = np.random.default_rng(0).random((3, 2))
    cost = kinds.repeat([100, 200, 500], axis=0).repeat([600, 200], axis=1)
    found, view = ladder(cost), view_of(cost, Options())
    assert found.blur.max() < 1e-9
    column_means = (cost.mean(axis=0) - view.centre) / view.scale
    np.testing.assert_allclose(found.prices[:, 0], column_means, atol=1e-5)


def test_points_have_the_ladder_of_their_matrix():
    a, b = np.random.default_rng(0).integers(1000, size=(2, 300, 2))
    matrix = abs(a[:, None] - b[:200]).sum(axis=2).astype(float)
    points = warmlap.Points(a, b[:200], "cityblock")
    assert torch.equal(ladder(points).prices, ladder(matrix).prices)


@pytest.mark.parametrize("rows", [1000, 700])
def test_the_ladder_nears_the_optimal_prices_as_it_cools(rows):
    rng = np.random.default_rng(0)
    cost = (rng.random((rows, 1)) - 2 * rng.random(1000)) ** 2
    optimal = warmlap.solve(cost).v / view_of(cost, Options()).scale
    errors = (ladder(cost).prices.numpy() - optimal[:, None]).std(axis=0)
    assert errors[1] > errors[2] > max(errors[3:])
    assert errors[5] < 0.05 * optimal.std()


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("shape", [(1, 1), (1, 50), (300, 300), (500, 40)])
@pytest.mark.parametrize("forbidden", [0, 0.5, 1])
def test_any_costs_give_finite_inputs(kind, shape, forbidden):
    rng = np.random.default_rng(0)
    cost = np.where(rng.random(shape) < forbidden, np.inf, KINDS[kind](rng, *shape))
    assert all(part.isfinite().all() for part in landmark_inputs(ladder(cost)))
