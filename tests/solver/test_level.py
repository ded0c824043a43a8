"""Problems in which a vast number of answers tie."""

import numpy as np
import pytest
from scipy.optimize import linear_sum_assignment

import warmlap
from benchmarks.families import DEGENERATE
from tests.reference import assert_solves, exact_total

SIZE = 700


@pytest.mark.parametrize("family", DEGENERATE)
@pytest.mark.parametrize("case", ["square", "wide", "tall", "limit", "maximize", "forbidden"])
def test_ties_need_no_read_of_each_row_for_every_other(family, case):
    rng = np.random.default_rng(0)
    cost = DEGENERATE[family](SIZE, rng)
    cost, options = {
        "square": (cost, {}),
        "wide": (cost[:650], {}),
        "tall": (cost[:, :500], {}),
        "limit": (cost, {"cost_limit": np.quantile(cost, 0.6)}),
        "maximize": (cost, {"maximize": True}),
        "forbidden": (np.where(rng.random(cost.shape) < 0.3, np.inf, cost), {}),
    }[case]
    assert assert_solves(warmlap.solve, cost, **options).stats.entries_read < 60 * cost.size


@pytest.mark.parametrize("bits", [20, 36, 39, 41, 44])
def test_whole_numbers_that_nearly_tie_stay_exact(bits):
    rng = np.random.default_rng(bits)
    blocks = np.round(DEGENERATE["streets"](400, rng) * 2**10) * 2.0 ** (bits - 10)
    units = rng.random(blocks.shape) < 0.9
    # No rearrangement of the units is worth one block, so a smaller block has the same optimum.
    best = linear_sum_assignment(blocks / 2.0 ** (bits - 20) + units)
    cost = blocks + units
    assert exact_total(cost, warmlap.solve(cost)) == sum(map(int, cost[best]))
