import numpy as np
import pytest

import warmlap
from benchmarks.families import DEGENERATE, FAMILIES
from warmlap.neural.policy import landmarks_pay, row_features_pay
from warmlap.solver.problem import Problem
from warmlap.solver.result import Options


def instance(family, size=2048):
    return (FAMILIES | DEGENERATE)[family](size, np.random.default_rng(0))


def pays(cost, **options):
    return landmarks_pay(Problem(cost, Options(**options), "auto"))


@pytest.mark.parametrize("family", FAMILIES | DEGENERATE)
def test_landmarks_pay_only_for_smooth_costs_that_are_hard_cold(family):
    cost, expected = instance(family), family in ("shifted", "lowrank", "machol")
    assert pays(cost) == pays(-cost, maximize=True) == expected


def test_landmarks_do_not_pay_for_what_they_were_not_measured_on():
    cost = instance("lowrank", 2100)
    noisy = cost[0] + np.random.default_rng(0).random(cost.shape) / 100
    spoilt = np.where(cost > 2, np.inf, cost)
    assert not any(map(pays, [cost[:2048], cost[:2000, :2000], noisy, spoilt]))
    assert not pays(cost, cost_limit=1.0)


@pytest.mark.parametrize(
    ("size", "device", "expected"),
    [(1024, "cuda", True), (1023, "cuda", False), (4096, "cpu", False)],
)
def test_row_features_pay_only_on_a_gpu(size, device, expected):
    assert row_features_pay(Problem(np.empty((size, size)), Options(), "auto"), device) == expected


def test_auto_uses_a_loaded_network_unless_many_cores_share_a_batch():
    cost = instance("lowrank")
    warmlap.solve([[1.0]], warm_start="neural")
    assert warmlap.solve(cost).stats.warm_start == "neural"
    assert warmlap.solve_batch([cost], threads=4)[0].stats.warm_start == "neural"
    assert warmlap.solve_batch([cost] * 4, threads=4)[0].stats.warm_start == "none"


@pytest.mark.parametrize(("family", "seed"), [("lowrank", "neural"), ("uniform", "none")])
def test_a_server_uses_its_network_where_it_pays(client, family, seed):
    cost = instance(family)
    result = client.solve(cost)
    warmlap.verify(cost, result)
    assert (result.stats.warm_start, result.stats.fallback) == (seed, None)
