from functools import partial

import numpy as np
import pytest
import torch

import warmlap
from benchmarks.families import FAMILIES
from tests.problems import as_sparse, random_problem
from tests.reference import assert_solves
from warmlap.neural.min_trick import min_trick
from warmlap.neural.model import Model
from warmlap.neural.policy import network_pays
from warmlap.neural.store import Store
from warmlap.solver import engine
from warmlap.solver.problem import Problem, check, check_options
from warmlap.solver.result import Options

needs_gpu = pytest.mark.skipif(not torch.cuda.is_available(), reason="no GPU")
COST = np.random.default_rng(0).random((400, 400))


def load(path, name="context-1"):
    """ "staged" runs the code for CUDA on the CPU."""
    model = Model.load(Store(), name, path if path in ("cuda", "meta") else "cpu")
    model.stages_matrices = path != "fused"
    return model


@pytest.fixture(params=["fused", "staged", pytest.param("cuda", marks=needs_gpu)])
def model(request):
    return load(request.param)


def solve_with(
    model, cost, warm_start, maximize=False, cost_limit=None, partial=False, nan_policy="raise"
):
    problem = check(cost, check_options(maximize, cost_limit, partial, nan_policy), "neural")
    return engine.solve(problem, model.seeds([problem])[0], 1)


def seed_of(model, cost, **options):
    return model.seeds([Problem(cost, Options(**options), "neural")])[0]


def test_any_problem_is_solved_exactly_from_its_seed(model):
    for seed in range(120):
        cost, options = random_problem(np.random.default_rng(seed), [10, 60, 300][seed % 3])
        result = assert_solves(partial(solve_with, model), cost, **options)
        assert result is None or result.stats.fallback not in ("model_error", "out_of_memory")


@pytest.mark.parametrize("family", ["uniform", "block", "euclid"])
def test_the_shipped_models_seeds_pass_the_gate_and_match_more_rows(model, family):
    costs = [FAMILIES[family](1024, np.random.default_rng(seed)) for seed in range(10)]
    seeded = [solve_with(model, cost, "neural").stats for cost in costs]
    assert sum(stats.fallback is None for stats in seeded) >= 9
    cold = warmlap.solve(costs[0], warm_start="none").stats
    assert np.median([stats.greedy_share for stats in seeded]) > cold.greedy_share + 0.1


@pytest.mark.parametrize("name", ["context-1", "paper-1"])
def test_a_seed_does_not_depend_on_what_it_was_batched_with(name):
    model, rng = load("fused", name), np.random.default_rng(1)
    company = [1e9 * rng.random((50, 700)), COST, np.full((9, 9), np.nan)]
    for others in (company, [*company, as_sparse(COST)]):
        together = model.seeds([check(cost, Options(), "neural") for cost in others])
        np.testing.assert_allclose(together[1].u, seed_of(model, COST).u, atol=1e-6)


def test_a_seed_follows_the_costs_through_sign_and_orientation(model):
    wide = COST[:300]
    plain = seed_of(model, wide).u
    np.testing.assert_allclose(seed_of(model, -1e6 * wide, maximize=True).u, -1e6 * plain, atol=20)
    assert np.corrcoef(seed_of(model, wide.T).v, plain)[0, 1] > 0.99


def raises(error):
    raise error


@pytest.mark.parametrize(
    ("network", "reason"),
    [
        (lambda rows: torch.full((rows,), torch.nan), "invalid_seed"),
        (lambda rows: torch.full((rows,), torch.inf), "invalid_seed"),
        (lambda rows: torch.linspace(-1e30, 1e30, rows), "invalid_seed"),
        (lambda rows: torch.linspace(-0.3, 0.3, rows), "low_objective"),
        (lambda rows: torch.zeros(3, 3), "invalid_seed"),
        (lambda rows: raises(RuntimeError("broken")), "model_error"),
        (lambda rows: raises(torch.cuda.OutOfMemoryError()), "out_of_memory"),
    ],
)
def test_whatever_the_network_emits_the_answer_is_exact(model, network, reason):
    model.network.forward = lambda inputs: [network(len(inputs[0].features)).to(model.device)]
    stats = assert_solves(partial(solve_with, model), COST).stats
    assert (stats.warm_start, stats.fallback) == ("neural", reason)


def test_the_gate_drops_a_seed_below_its_density(model):
    model.min_density = 3
    stats = assert_solves(partial(solve_with, model), COST).stats
    assert (stats.fallback, 1 < stats.seed_density < 3) == ("low_density", True)


def test_sparse_costs_fall_back_and_points_do_not():
    assert warmlap.solve(as_sparse(COST), warm_start="neural").stats.fallback == "unsupported_costs"
    assert (
        warmlap.solve(
            warmlap.Points(COST[:, :2], COST[:, 2:4]), warm_start="neural"
        ).stats.seed_density
        >= 1
    )


@pytest.mark.parametrize("name", ["context-1", "paper-1"])
def test_no_tensor_strays_from_the_device(name):
    model = load("meta", name)
    costs = [COST[:70], COST[:, :50].astype(np.float32), warmlap.Points(COST, COST)]
    staged = model.stage([Problem(cost, Options(), "neural") for cost in costs], None)
    duals = model.network([each.inputs for each in staged])
    outputs = [*duals, *min_trick(staged[0].matrix, duals[0])]
    assert [(len(each), each.device.type) for each in outputs] == [
        (n, "meta") for n in (70, 50, 400, 400, 400)
    ]


def test_a_matrix_beyond_the_devices_budget_stays_on_the_host(monkeypatch):
    monkeypatch.setattr("warmlap.neural.model.device_budget", lambda device: 1.5 * COST.size)
    seeds = load("staged").seeds([Problem(COST, Options(), "neural")] * 2)
    assert [seed.v is None for seed in seeds] == [False, True]


@needs_gpu
def test_cuda_agrees_with_the_cpu_across_staging_buffers():
    cost = np.random.default_rng(0).random((3000, 3000))
    np.testing.assert_allclose(
        seed_of(load("cuda"), cost).u, seed_of(load("fused"), cost).u, atol=1e-5
    )


@pytest.mark.parametrize(
    ("size", "device", "pays"), [(1024, "cuda", True), (1023, "cuda", False), (4096, "cpu", False)]
)
def test_auto_uses_the_network_only_where_it_pays(size, device, pays):
    assert network_pays(Problem(np.empty((size, size)), Options(), "auto"), device) == pays
