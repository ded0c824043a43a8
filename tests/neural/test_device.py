"""The device path, on the CPU and on a GPU if there is one."""

from dataclasses import replace
from functools import partial

import numpy as np
import pytest
import torch
from scipy.spatial.distance import cdist

import warmlap
from benchmarks.families import DEGENERATE, FAMILIES
from benchmarks.launches import Counted
from tests import mock_gpu
from tests.neural.models import needs_gpu, seed_of, solve_with
from tests.problems import KINDS, random_layout, random_problem
from tests.reference import assert_solves
from warmlap import _core
from warmlap.neural import seeding
from warmlap.neural.device import worth
from warmlap.neural.device.cooling import Cooling
from warmlap.neural.device.operations import IN_TORCH
from warmlap.neural.device.refinement import read_a_rung
from warmlap.neural.device.resident import make_resident
from warmlap.neural.device.sweeps import spread_at, sweep
from warmlap.neural.model import Model
from warmlap.neural.store import Store
from warmlap.solver import engine
from warmlap.solver.options import Options
from warmlap.solver.problem import COLD, Problem

CPU = torch.device("cpu")
EUCLID = FAMILIES["euclid"](400, np.random.default_rng(0))


@pytest.fixture(params=["cpu", pytest.param("cuda", marks=needs_gpu)])
def model(request):
    return Model.ready(Store(), Store().current(), request.param, always=True)


def assert_floors_hold(matrix, scan, sign=1):
    reduced = sign * np.array(matrix.T if scan.is_transposed else matrix, float) - scan.price
    np.put_along_axis(reduced, scan.cols, np.inf, axis=1)
    assert (np.nan_to_num(reduced, nan=np.inf).min(axis=1) >= scan.floors).all()


def test_any_problem_is_solved_exactly_from_prices_alone(model):
    refined = 0
    for number in range(70):
        rng = np.random.default_rng(number)
        while min((found := random_problem(rng, 260))[0].shape) < 128:
            pass
        matrix, options = found
        cost = random_layout(rng, matrix)
        result = assert_solves(partial(solve_with, model), cost, matrix, **options)
        assert result is None or result.stats.fallback != "model_error"
        if result and "device" in result.stats.steps:
            refined += 1
            assert seed_of(model, cost, **options).first_scan is None
    assert refined >= 15


def cooling_of(cost):
    return Cooling(make_resident(Problem(cost, Options(), "neural"), CPU, IN_TORCH), IN_TORCH)


def forbid_a_third(cost):
    return np.where(np.random.default_rng(1).random(cost.shape) < 1 / 3, np.inf, cost)


@pytest.mark.parametrize(
    ("cost", "options"),
    [
        (EUCLID, {}),
        (EUCLID[:390], {}),
        (EUCLID[:, :390], {}),
        (1e9 - 1e6 * EUCLID, {"maximize": True}),
        (EUCLID, {"cost_limit": 0.3}),
        (forbid_a_third(EUCLID), {}),
        (FAMILIES["shifted"](400, np.random.default_rng(0)), {}),
    ],
    ids=["square", "wide", "tall", "maximize", "limit", "forbidden", "shifted"],
)
def test_a_refined_seed_leaves_the_engine_a_fraction_of_its_work(model, cost, options):
    problem = Problem(cost, Options(**options), "neural")
    cold = engine.solve(problem, COLD, 1, controls=engine.Controls(engine.Method.LISTS)).stats
    seeded = assert_solves(partial(solve_with, model), cost, **options).stats
    assert seeded.fallback is None
    assert seeded.entries_read < 1.3 * cost.size
    assert seeded.bids + seeded.search_steps < (cold.bids + cold.search_steps) / 2


@pytest.mark.parametrize("kind", ["euclid", "lowrank", "heavy_tail", "line", "dear_cols"])
@pytest.mark.parametrize("temperature", [1, 1e-2, 1e-4])
def test_sweeps_do_not_diverge_even_from_far_too_cold_a_start(kind, temperature):
    cost = KINDS[kind](np.random.default_rng(0), 200, 200)
    cooling = cooling_of(cost)
    cooling.temperature = temperature
    rung, _ = read_a_rung([cooling], IN_TORCH)
    moves, imbalance = sweep(rung, 0 * rung.share, 40)
    assert moves.isfinite().all()
    assert imbalance.isfinite().all()
    assert spread_at(rung, moves).objective > spread_at(rung, 0 * moves).objective - 1


def test_cooling_stops_where_it_meets_only_ties(model):
    cost = DEGENERATE["streets"](400, np.random.default_rng(0))
    assert seed_of(model, cost).accuracy > 1e-4


def test_a_batch_shares_its_sweeps_and_each_problem_keeps_its_own_seed(model):
    costs = [EUCLID, EUCLID[:200, :300], 1e6 * EUCLID[:150, :150], np.ones((130, 130)), EUCLID[:9]]
    problems = [Problem(cost, Options(), "neural") for cost in costs]
    with Counted() as apart:
        alone = [model.seeds([problem])[0] for problem in problems]
    with Counted() as shared:
        together = model.seeds(problems)
    assert shared.launches < 0.7 * apart.launches
    assert [seed.took_the_device_path for seed in together] == [True] * 4 + [False]
    for own, other in zip(alone[:3], together, strict=False):
        np.testing.assert_allclose(other.v, own.v, atol=0.02 * np.ptp(own.v))


def test_the_host_waits_for_the_device_in_no_sweep():
    rung, _ = read_a_rung([cooling_of(EUCLID)], IN_TORCH)
    # Tensors on this device have no values to wait for.
    rung = type(rung)(*(part.to("meta") for part in rung))
    assert sweep(rung, 0 * rung.share, 5)[0].device.type == "meta"


def near_duplicates(rng):
    a = rng.normal(size=(200, 48))
    return a, rng.permutation(a) + 1e-9 * rng.normal(size=a.shape)


VECTORS = {
    "plain": lambda rng: rng.normal(size=(2, 200, 48)).astype(np.float32),
    "tall": lambda rng: (rng.normal(size=(260, 48)), rng.normal(size=(150, 48))),
    "near duplicates": near_duplicates,
    "huge": lambda rng: 1e60 * rng.normal(size=(2, 200, 48)),
    "common mean": lambda rng: 1e3 + rng.normal(size=(2, 200, 48)),
    "uneven": lambda rng: rng.normal(size=(2, 200, 48)) * rng.lognormal(0, 2, (2, 200, 1)),
}


@pytest.mark.parametrize("kind", VECTORS)
@pytest.mark.parametrize(
    ("metric", "maximize"), [("cosine", False), ("euclidean", False), ("sqeuclidean", True)]
)
def test_vectors_are_multiplied_on_the_device_and_solved_exactly(model, kind, metric, maximize):
    a, b = VECTORS[kind](np.random.default_rng(0))
    points, matrix = warmlap.Points(a, b, metric), cdist(a, b, metric)
    seed = seed_of(model, points, maximize=maximize)
    result = engine.solve(Problem(points, Options(maximize), "neural"), seed, 1)
    warmlap.verify(points, result)
    assert seed.took_the_device_path
    assert result.total == pytest.approx(warmlap.solve(points, maximize=maximize).total, rel=1e-12)
    if kind in ("plain", "tall"):
        assert "device" in result.stats.steps
    if seed.first_scan:
        assert_floors_hold(matrix, seed.first_scan, -1 if maximize else 1)


@pytest.mark.parametrize("value", [np.nan, -5, 0, 16])
@pytest.mark.parametrize("row", [0, 137])
def test_one_spoilt_row_on_the_device_changes_no_answer_for_a_matrix(model, row, value):
    def spoiling(block, place, *rest):
        IN_TORCH.normalise(block, place, *rest)
        place[row, place[row].argmin()] = value

    model.operations = IN_TORCH._replace(normalise=spoiling)
    warmlap.verify(EUCLID, solve_with(model, EUCLID, "neural"))


@pytest.mark.parametrize("fault", ["floor", "list", "best", "repeat", "range", "shape", "all"])
def test_one_spoilt_list_of_vectors_changes_no_answer(model, fault):
    points = warmlap.Points(*VECTORS["plain"](np.random.default_rng(0)))
    seed = seed_of(model, points)
    for row in range(0, 200, 9):
        floors, cols = seed.first_scan.floors.copy(), seed.first_scan.cols.copy()
        others = np.setdiff1d(np.arange(200), cols[row])
        floors[slice(None) if fault == "all" else row] += 100 * (fault in ("floor", "all"))
        cols[row] = {
            "list": others[: cols.shape[1]],
            "best": np.r_[others[points[row, others].argmax()], cols[row, 1:]],
            "repeat": np.r_[cols[row, 1], cols[row, 1:]],
            "range": -cols[row] - 1,
        }.get(fault, cols[row])
        scan = seed.first_scan._replace(floors=floors[: 5 if fault == "shape" else None], cols=cols)
        result = engine.solve(
            Problem(points, Options(), "neural"), replace(seed, first_scan=scan), 1
        )
        warmlap.verify(points, result)


def test_products_with_too_few_digits_are_noticed_whatever_torch_says(model, monkeypatch):
    def as_tf32(a, b):
        return torch.matmul(*(k.half().float() if k.dtype == torch.float32 else k for k in (a, b)))

    a, b = near_duplicates(np.random.default_rng(0))
    with monkeypatch.context() as patch:
        patch.setattr(torch.Tensor, "__matmul__", as_tf32)
        resident = make_resident(Problem(warmlap.Points(a, b), Options(), "neural"), CPU, IN_TORCH)
    bounds = resident.view.centre + resident.view.scale * resident.matrix.double().numpy()
    assert (bounds <= cdist(a, b) + 1e-5).all()


def test_it_works_in_deterministic_mode(model):
    torch.use_deterministic_algorithms(True)
    try:
        for cost in (EUCLID, warmlap.Points(*VECTORS["plain"](np.random.default_rng(0)))):
            assert seed_of(model, cost).accuracy > 0
    finally:
        torch.use_deterministic_algorithms(False)


def test_a_gpu_that_fails_later_breaks_no_default_call(monkeypatch):
    model = Model.ready(Store(), Store().current(), "cpu")
    model.device, model.stages_matrices = torch.device("cuda", 0), True
    model.speed = worth.Speed(0, 0, 0, 0)
    monkeypatch.setattr(seeding, "_resident", model)
    monkeypatch.setattr(seeding, "_has_lost_the_gpu", False)
    monkeypatch.setattr(torch.cuda, "memory_reserved", lambda _: mock_gpu.fail())
    monkeypatch.setattr(torch, "ones", lambda *_, **__: mock_gpu.fail())
    assert warmlap.solve(EUCLID).stats.warm_start == "none"
    assert model.has_failed
    assert warmlap.solve(EUCLID, warm_start="neural").stats.fallback != "model_error"
    assert seeding._resident.device.type == "cpu"


@pytest.mark.parametrize("bad", [np.nan, -np.inf])
def test_an_invalid_cost_is_still_named(model, bad):
    cost = EUCLID.copy()
    cost[311, 7] = bad
    with pytest.raises(warmlap.InvalidCostError, match=r"cost\[311, 7\]"):
        solve_with(model, cost, "neural")


def test_it_can_be_cancelled(model):
    cancel = _core.CancelFlag()
    cancel.set()
    with pytest.raises(_core.Cancelled):
        model.seeds([Problem(EUCLID, Options(), "neural")], cancel)


@pytest.mark.parametrize(
    ("family", "size", "seconds", "expected"),
    [
        ("euclid", 1024, 0, True),
        ("euclid", 1024, 100, False),
        ("euclid", 1000, 0, False),
        ("crowd", 1024, 0, False),
    ],
)
def test_auto_weighs_the_devices_speed_against_a_sample(model, family, size, seconds, expected):
    model.is_always_used, model.speed = False, worth.Speed(seconds, 0, 0, 0)
    cost = FAMILIES[family](size, np.random.default_rng(0))
    assert model.pays_for(Problem(cost, Options(), "auto")) == expected


@pytest.mark.parametrize(("per_product", "expected"), [(1e-13, True), (1e-10, False)])
def test_auto_sends_vectors_to_a_device_that_multiplies_faster(per_product, expected):
    points = warmlap.Points(*np.ones((2, 2000, 64)))
    speed = worth.Speed(1e-3, 0, per_product, per_product_on_the_host=2e-11)
    assert speed.pays_for(Problem(points, Options(), "auto")) == expected


def test_a_devices_speed_is_measured_on_the_path_itself(model, monkeypatch):
    monkeypatch.setattr(worth, "_LARGE_PROBE", 300)
    seeds = []
    speed = worth.measure(lambda problem: seeds.extend(model.seeds([problem])))
    assert {(seed.took_the_device_path, seed.failure) for seed in seeds} == {(True, None)}
    assert min(speed) >= 0


def test_on_a_cpu_auto_starts_cold():
    model = Model.ready(Store(), "rowdual-2", "cpu")
    assert not model.pays_for(Problem(np.tile(EUCLID, (3, 3)), Options(), "auto"))
