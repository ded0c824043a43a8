import os
import subprocess
import sys
from functools import partial
from types import SimpleNamespace

import numpy as np
import pytest
import torch

import warmlap
from benchmarks.families import FAMILIES
from tests.neural.models import needs_gpu, seed_of, solve_with
from tests.problems import as_sparse, random_problem
from tests.reference import assert_solves
from warmlap.neural import prediction, seeding
from warmlap.neural.device.operations import IN_TORCH
from warmlap.neural.min_trick import min_trick
from warmlap.neural.model import Model
from warmlap.neural.staging import device_budget
from warmlap.neural.store import Store
from warmlap.solver.options import Options
from warmlap.solver.problem import Problem, check

COST = np.random.default_rng(0).random((400, 400))
SMOOTH = FAMILIES["lowrank"](400, np.random.default_rng(0))


MODELS = ["landmark-1", "paper-1"]
PATHS = [
    ("fused", "landmark-1"),
    ("fused", "paper-1"),
    ("staged", "paper-1"),
    *(pytest.param(("cuda", name), marks=needs_gpu) for name in MODELS),
]


def load(path, name="paper-1"):
    """ "staged" runs the code for CUDA on the CPU."""
    model = Model.load(Store(), name, path if path in ("cuda", "meta") else "cpu")
    model.stages_matrices = path != "fused"
    return model


@pytest.fixture(params=PATHS, ids="-".join)
def model(request):
    return load(*request.param)


def test_any_problem_is_solved_exactly_from_its_seed(model):
    for seed in range(120):
        cost, options = random_problem(np.random.default_rng(seed), [10, 60, 300][seed % 3])
        result = assert_solves(partial(solve_with, model), cost, **options)
        assert result is None or result.stats.fallback not in ("model_error", "out_of_memory")


@pytest.mark.parametrize("family", ["uniform", "block", "euclid"])
def test_the_shipped_models_seeds_pass_the_gate(model, family):
    costs = [FAMILIES[family](1024, np.random.default_rng(seed)) for seed in range(10)]
    assert sum(solve_with(model, cost, "neural").stats.fallback is None for cost in costs) >= 9


@pytest.mark.parametrize("family", ["uniform", "block", "euclid"])
def test_the_papers_network_matches_more_rows_greedily(family):
    cost = FAMILIES[family](1024, np.random.default_rng(0))
    cold = warmlap.solve(cost, warm_start="none").stats
    assert solve_with(load("fused"), cost, "neural").stats.greedy_share > cold.greedy_share + 0.1


@pytest.mark.parametrize("order", "CF")
def test_the_landmark_network_matches_more_rows_than_the_engines_own_rung(order):
    cost = np.asarray(FAMILIES["lowrank"](2048, np.random.default_rng(0)), order=order)
    cold = warmlap.solve(cost, warm_start="none").stats
    seeded = solve_with(load("fused", "landmark-1"), cost, "neural").stats
    assert seeded.fallback is None
    assert seeded.greedy_share > cold.greedy_share + 0.05


def predicted(model, seed, turned=False):
    return seed.u if (model.name == "paper-1") != turned else seed.v


@pytest.mark.parametrize("name", MODELS)
def test_a_seed_does_not_depend_on_what_it_was_batched_with(name):
    model, rng = load("fused", name), np.random.default_rng(1)
    alone = predicted(model, seed_of(model, SMOOTH))
    company = [1e9 * rng.random((50, 700)), SMOOTH, np.full((9, 9), np.nan)]
    for others in (company, [*company, as_sparse(COST)]):
        together = model.seeds([check(cost, Options(), "neural") for cost in others])
        np.testing.assert_allclose(predicted(model, together[1]), alone, atol=1e-5)


def test_a_seed_follows_the_costs_through_sign_and_orientation(model):
    wide = SMOOTH[:300]
    plain = predicted(model, seed_of(model, wide))
    scaled = predicted(model, seed_of(model, -1e6 * wide, maximize=True))
    np.testing.assert_allclose(scaled, -1e6 * plain, atol=100)
    assert np.corrcoef(predicted(model, seed_of(model, wide.T), turned=True), plain)[0, 1] > 0.99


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
    assert (stats.fallback, 1 <= stats.seed_density < 3) == ("low_density", True)


def test_a_forked_child_can_use_the_network_after_its_parent():
    script = (
        "import numpy as np, os, signal, torch, warmlap\n"
        "torch.set_num_threads(2)\n"
        "cost = np.outer(*np.random.default_rng(0).random((2, 2048)))\n"
        "warmlap.solve(cost, warm_start='neural')\n"
        "if not os.fork():\n"
        "    signal.alarm(60)\n"
        "    print(warmlap.solve(cost, warm_start='neural').stats.warm_start, flush=True)\n"
        "    os._exit(0)\n"
        "os.wait()"
    )
    without_gpu = os.environ | {"CUDA_VISIBLE_DEVICES": ""}
    assert subprocess.check_output([sys.executable, "-c", script], env=without_gpu) == b"neural\n"


def test_a_forked_child_lets_go_of_its_parents_gpu(monkeypatch):
    warmlap.solve(COST[:9], warm_start="neural")
    parents = seeding._resident
    monkeypatch.setattr(parents, "device", torch.device("cuda"))
    seeding._forget()
    assert warmlap.solve(COST, warm_start="neural").stats.fallback is None
    assert seeding._resident is not parents


def test_the_library_takes_its_model_and_its_device_from_the_environment(monkeypatch):
    monkeypatch.setenv("WARMLAP_MODEL", "none")
    assert warmlap.solve(COST, warm_start="neural").stats.warm_start == "none"
    monkeypatch.setenv("WARMLAP_MODEL", "landmark-1")
    monkeypatch.setenv("WARMLAP_DEVICE", "cpu")
    monkeypatch.setattr(torch.cuda, "is_available", lambda: pytest.fail("it looked for a GPU"))
    warmlap.solve(COST, warm_start="neural")
    assert (seeding._resident.name, seeding._resident.device.type) == ("landmark-1", "cpu")
    monkeypatch.setenv("WARMLAP_DEVICE", "tpu")
    with pytest.raises(ValueError, match="WARMLAP_DEVICE is 'tpu'"):
        warmlap.solve(COST, warm_start="neural")


@pytest.mark.parametrize("always", [False, True])
@pytest.mark.parametrize("name", [*MODELS, "rowdual-1", "rowdual-2"])
def test_a_callers_default_type_and_device_change_nothing(name, always):
    costs = [SMOOTH, warmlap.Points(COST, SMOOTH)]
    expected = [seed_of(Model.ready(Store(), name, "cpu", always), cost) for cost in costs]
    torch.set_default_dtype(torch.float64)
    try:
        with torch.device("meta"):
            seeds = [seed_of(Model.ready(Store(), name, "cpu", always), cost) for cost in costs]
    finally:
        torch.set_default_dtype(torch.float32)
    for seed, usual in zip(seeds, expected, strict=True):
        assert seed.failure is None
        np.testing.assert_equal((seed.u, seed.v), (usual.u, usual.v))


def test_the_devices_free_memory_is_asked_for_by_its_index(monkeypatch):
    """Torch 2.4 raises without one."""
    monkeypatch.setattr(torch.cuda, "mem_get_info", lambda index: [(0, 0), (800, 1000)][index])
    assert device_budget(torch.device("cuda", 1)) == 100


def test_the_stores_pointer_is_read_once_a_second_and_not_on_every_call(monkeypatch):
    looks, current = [], Store.current
    monkeypatch.setattr(Store, "current", lambda store: looks.append(1) or current(store))
    for now in (-9.9, -9.5, -9.1, -8.9):
        monkeypatch.setattr(seeding, "time", SimpleNamespace(monotonic=partial(float, now)))
        warmlap.solve(COST[:9], warm_start="neural")
    assert len(looks) == 2


def test_sparse_costs_fall_back_and_points_do_not():
    assert warmlap.solve(as_sparse(COST), warm_start="neural").stats.fallback == "unsupported_costs"
    assert (
        warmlap.solve(
            warmlap.Points(COST[:, :2], COST[:, 2:4]), warm_start="neural"
        ).stats.seed_density
        >= 1
    )


@pytest.mark.parametrize(("name", "sizes"), [("landmark-1", [400] * 3), ("paper-1", [70, 50, 400])])
def test_no_tensor_strays_from_the_device(name, sizes):
    model = load("meta", name)
    costs = [COST[:70], COST[:, :50].astype(np.float32), warmlap.Points(COST, COST)]
    problems = [Problem(cost, Options(), "neural") for cost in costs]
    staged = prediction.stage(problems, model.network, model.device, IN_TORCH, None)
    duals = model.network([each.inputs for each in staged])
    assert [(len(each), each.device.type) for each in duals] == [(n, "meta") for n in sizes]
    if staged[0].matrix is not None:
        assert [each.device.type for each in min_trick(staged[0].matrix, duals[0])] == ["meta"] * 2


def test_a_matrix_beyond_the_devices_budget_stays_on_the_host(monkeypatch):
    monkeypatch.setattr("warmlap.neural.prediction.device_budget", lambda device: 1.5 * COST.size)
    seeds = load("staged").seeds([Problem(COST, Options(), "neural")] * 2)
    assert [seed.v is None for seed in seeds] == [False, True]


@needs_gpu
@pytest.mark.parametrize("name", MODELS)
def test_cuda_agrees_with_the_cpu_across_blocks_of_rows(name):
    cost = FAMILIES["lowrank"](3000, np.random.default_rng(0))
    on_gpu, on_cpu = (load(path, name) for path in ("cuda", "fused"))
    expected = predicted(on_cpu, seed_of(on_cpu, cost))
    np.testing.assert_allclose(predicted(on_gpu, seed_of(on_gpu, cost)), expected, atol=1e-3)
