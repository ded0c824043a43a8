"""Smooth problems whose rows fight over a few columns, which start from the landmarks' prices."""

import numpy as np
import pytest

import warmlap
from benchmarks.families import FAMILIES
from tests.reference import assert_solves

SIZE = 600
# Without landmarks, `lowrank` is read more than four times.
MOST_READS = 3.5


def instance(family, size=SIZE):
    return FAMILIES[family](size, np.random.default_rng(0))


def reads(cost, result):
    return result.stats.entries_read / cost.size


@pytest.mark.parametrize("form", ["plain", "turned", "float32", "maximize", "tiny", "offset"])
def test_landmarks_save_reads_and_count_as_no_seed(form):
    cost = instance("lowrank")
    cost, options = {
        "plain": (cost, {}),
        "turned": (np.asfortranarray(cost), {}),
        "float32": (cost.astype(np.float32), {}),
        "maximize": (-cost, {"maximize": True}),
        "tiny": (cost * 1e-200, {}),
        "offset": (cost + 1e7, {}),
    }[form]
    result = assert_solves(warmlap.solve, cost, **options)
    assert "landmarks" in result.stats.steps and reads(cost, result) < MOST_READS
    assert (result.stats.warm_start, result.stats.fallback) == ("none", None)
    assert np.isnan(result.stats.seed_density)


@pytest.mark.parametrize("family", ["shifted", "lowrank", "machol"])
@pytest.mark.parametrize("shape", [(520, SIZE), (SIZE, 520)])
def test_spare_columns_end_at_the_top(family, shape):
    assert_solves(warmlap.solve, instance(family)[: shape[0], : shape[1]])


# The sample that finds costs smooth misses the first rows and columns.
@pytest.mark.parametrize("odd", [np.inf, 1e9, 1e18, 1e300, -1e9])
@pytest.mark.parametrize("where", [np.s_[:3, 2:], np.s_[2:, :3], np.s_[::25, ::25]])
def test_odd_costs_that_the_sample_misses_leave_the_answer_exact(odd, where):
    cost = instance("lowrank")
    cost[where] = odd
    cost[0, 5] = cost[5, 0] = 1
    warmlap.verify(cost, warmlap.solve(cost))


def test_bad_costs_that_the_sample_misses_are_still_named():
    cost = instance("lowrank")
    cost[:2, 1:] = np.inf
    with pytest.raises(warmlap.InfeasibleError, match="rows 0 and 1"):
        warmlap.solve(cost)
    assert len(assert_solves(warmlap.solve, cost, partial=True).rows) == SIZE - 1
    cost[3, 17] = np.nan
    with pytest.raises(warmlap.InvalidCostError, match=r"cost\[3, 17\]"):
        warmlap.solve(cost)


def test_a_seed_is_dropped_only_if_the_landmarks_are_better():
    cost = instance("lowrank", 1024)
    cold = warmlap.solve(cost)
    assert warmlap.solve(cost, warm_start=cold).stats.fallback is None
    for poor in (warmlap.Duals(u=np.zeros(1024)), warmlap.Duals(v=2 * cold.v)):
        seeded = warmlap.solve(cost, warm_start=poor)
        assert seeded.stats.fallback == "low_objective"
        assert reads(cost, seeded) < reads(cost, cold) + 2


def test_a_seed_that_is_far_off_for_a_few_heavy_rows_starts_no_price_war():
    needs, rates = np.random.default_rng(2).lognormal(size=(2, 2000, 2)) * [1, 0.1]
    cost = -needs @ rates.T
    cold, capped = map(warmlap.solve, (cost, cost.clip(min=np.quantile(cost, 0.005))))
    seeded = warmlap.solve(cost, warm_start=warmlap.Duals(v=capped.v))
    assert seeded.total == pytest.approx(cold.total)
    assert seeded.stats.bids < 3 * cold.stats.bids
