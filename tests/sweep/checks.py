"""What must hold of every case: a form behaves as its matrix, and both as SciPy says."""

import math
import time
from typing import NamedTuple

import numpy as np
import pytest

import warmlap
from tests import maps
from tests.flows import assert_allocates
from tests.reference import scipy_optimum
from tests.sweep.cases import choose, draw, draw_expression
from warmlap.solver import engine
from warmlap.solver.expression import Form, terms_of
from warmlap.solver.keywords import prepare
from warmlap.solver.memory import MemoryLimits

OPTIONAL_STEPS = {"slots", "split", "sort", "matrix", "merge", "tree", "gather", "roads", "plain"}
OPTIONAL_STEPS |= {"padding", "big_m", "penalty", "peel", "line", "seed", "landmarks", "sample"}
OPTIONAL_STEPS |= {"multiscale", "tighten", "long_paths", "shortlists", "column_minima", "trial"}
OPTIONAL_STEPS |= {
    "auction",
    "refine",
    "bits",
    "coincident",
    "lazy",
    "blocks",
    "spurs",
    "sweep",
    "neighbourhood",
    "overlaps",
}
LARGEST_LINEAR_PROGRAM = 3000
# Shortest paths alone take cubic time.
LARGEST_WITH_NO_AUCTION = 600**2
# Work is in the time of reading one entry. A form may do 240 for each before it is stored.
MOST_WORK_OVER_THE_MATRIX, WORK_PER_ENTRY, WORK_PER_LINE = 3, 260, 20_000
BYTES_PER_ENTRY, BYTES_PER_LINE, BYTES_ANYWAY = 40, 5000, 4 << 20


class Run(NamedTuple):
    result: warmlap.Result | None  # None if it is infeasible.
    work: int
    peak_bytes: int
    seconds: float


class Report(NamedTuple):
    name: str
    steps: set
    form: Run
    matrix: Run


def check(seed, largest, is_an_expression=False, client=None, is_on_maps=False):
    case = (draw_expression if is_an_expression else draw)(seed, largest, is_on_maps)
    rng = np.random.default_rng(seed)
    try:
        by_form, by_matrix = run(case.form, case.options), run(case.matrix, case.options)
        _assert_alike(case, by_form.result, by_matrix.result)
        _assert_as_scipy_says(case, by_matrix.result)
        _assert_frugal(case, by_form, by_matrix)
        steps = set(by_form.result.stats.steps if by_form.result else ())
        options, controls = _another_way(rng, case, by_form.result, steps)
        again = run(case.form, options, controls).result
        _assert_alike(case, again, by_matrix.result)
        if isinstance(case.form, Form):
            _assert_looks_like_its_matrix(rng, case)
        if is_on_maps:
            _assert_has_paths(client or warmlap, case, by_matrix.result)
        if client:
            _assert_alike(case, _solve_through(client, case), by_matrix.result)
    except Exception as error:
        raise AssertionError(
            f"check{seed, largest, is_an_expression, None, is_on_maps}: {describe(case)}"
        ) from error
    return Report(
        describe(case), steps | set(again.stats.steps if again else ()), by_form, by_matrix
    )


def describe(case):
    given = {name: value for name, value in case.options.items() if value is not False}
    return f"{case.name} { {name: 'each' if np.ndim(v) else v for name, v in given.items()} }"


def run(costs, options, controls=None):
    usage = []
    controls = (controls or engine.Controls())._replace(report=lambda *both: usage.extend(both))
    problem, threads = prepare(costs, dict(options))
    start = time.perf_counter()
    try:
        result = engine.solve(problem, problem.given_seed, threads or 1, controls=controls)
    except warmlap.InfeasibleError:
        result = None
    return Run(result, *usage, time.perf_counter() - start)


def _solve_through(client, case):
    try:
        return client.solve(case.form, **case.options)
    except warmlap.InfeasibleError:
        return None


def _assert_has_paths(solver, case, expected):
    routes = {id(term): term for term in terms_of(case.form) if isinstance(term, warmlap.Routes)}
    if expected and [term.shape for term in routes.values()] == [case.matrix.shape]:
        (term,), result = routes.values(), solver.solve(case.form, paths=True, **case.options)
        _assert_alike(case, result, expected)
        maps.assert_paths_lead_there(term, result, maps.matrix_of(term)[result.rows, result.cols])


def _error_of_a_cost(case):
    """Terms that cancel leave their own rounding behind."""
    terms = terms_of(case.form) if isinstance(case.form, Form) else ()
    if len(terms) < 2 and getattr(case.form, "metric", None) != "dot":
        return 0
    return (
        0
        if case.is_exact and not any(isinstance(k, warmlap.Routes) for k in terms)
        else 1e-13 * case.size
    )


def _assert_looks_like_its_matrix(rng, case):
    expected = np.where(np.isinf(case.matrix), np.inf, case.matrix)
    at = tuple(rng.integers(side, size=50) for side in expected.shape)
    close = (
        {"rtol": 0, "atol": 0}
        if case.is_exact
        else {"rtol": 1e-12, "atol": 1e-15 + _error_of_a_cost(case)}
    )
    np.testing.assert_allclose(np.asarray(case.form), expected, **close)
    np.testing.assert_allclose(case.form[at], expected[at], **close)


def _another_way(rng, case, result, steps):
    """From a seed, on two threads, with no room for copies, or without some of its steps."""
    options = case.options | {"threads": choose(rng, [1, 2])}
    if result and rng.random() < 0.5:
        noise = choose(rng, [0, 0.01, 1, 1e7]) * (np.median(abs(result.v)) + 1e-3)
        with np.errstate(over="ignore"):
            options["warm_start"] = warmlap.Duals(v=result.v + noise * rng.random(len(result.v)))
    skipped = [step for step in sorted(steps & OPTIONAL_STEPS) if rng.random() < 0.3]
    if case.matrix.size > LARGEST_WITH_NO_AUCTION and "auction" in skipped:
        skipped.remove("auction")
    memory = MemoryLimits(math.inf, 0) if rng.random() < 0.3 else None
    is_small = case.matrix.size < 200**2
    return options, engine.Controls(rng.integers(5) if is_small else 0, skipped, memory)


def _assert_alike(case, result, expected):
    assert (result is None) == (expected is None)
    if result is None:
        return
    warmlap.verify(case.form, result)
    costs, others = (case.matrix[each.rows, each.cols] for each in (result, expected))
    error = _error_of_a_cost(case)
    np.testing.assert_allclose(result.costs, costs, rtol=1e-11, atol=1e-15 + error)
    limit = case.options.get("cost_limit")
    assert limit is not None or len(costs) == len(others)
    if result._bottleneck:
        worst, other = result._bottleneck[0], expected._bottleneck[0]
        assert worst == (
            other if case.is_exact else pytest.approx(other, rel=1e-12, abs=1e-15 + error)
        )
        if not case.is_exact:
            return  # Among costs that nearly tie, the two may allow different pairs.
    gain, other = (math.fsum(each - (limit or 0)) for each in (costs, others))
    sizes = abs(costs).sum(), abs(result.u).max(), abs(result.v).max(), 1e11 * error * len(costs)
    scale = sum(map(float, sizes))
    assert abs(gain - other) <= 1e-11 * (scale + abs(limit or 0) * len(costs))
    assert abs(result.total - math.fsum(costs)) <= 1e-11 * scale


def _assert_as_scipy_says(case, result):
    options = {name: value for name, value in case.options.items() if name != "bottleneck"}
    sign, matrix = -1 if options["maximize"] else 1, case.matrix
    if result and result._bottleneck:
        options["cutoff"] = result._bottleneck[0]
    if "row_capacity" in options:
        if matrix.size <= LARGEST_LINEAR_PROGRAM:
            assert_allocates(warmlap.solve, matrix, **options)
        return
    matrix = np.where(sign * matrix <= sign * options.pop("cutoff", sign * np.inf), matrix, np.nan)
    if abs(matrix[np.isfinite(matrix)]).max(initial=0) > 1e100:
        return  # SciPy's stand-in for a forbidden pair would overflow.
    expected = scipy_optimum(matrix, **options)
    assert (result is None) == (expected is None)
    if result:
        assert expected[0] in (None, len(result.rows))
        gain = result.total - options.get("cost_limit", 0) * len(result.rows)
        scale = abs(matrix[result.rows, result.cols]).sum() + abs(gain)
        # SciPy rounds beside large costs, so it may do worse.
        assert sign * (gain - expected[1]) <= 1e-9 * scale


def _assert_frugal(case, by_form, by_matrix):
    entries, lines = case.matrix.size, sum(case.matrix.shape)
    to_make = 0
    for term in terms_of(case.form):
        if isinstance(term, warmlap.Routes):
            to_make += 100 * len(term.roads.length) * min(case.matrix.shape)
        else:
            to_make += entries * (term.a.shape[1] if isinstance(term, warmlap.Points) else 1)
    allowed = MOST_WORK_OVER_THE_MATRIX * by_matrix.work + to_make + WORK_PER_ENTRY * entries
    assert by_form.work <= allowed + WORK_PER_LINE * lines
    allowed = 2 * by_matrix.peak_bytes + BYTES_PER_ENTRY * entries
    assert by_form.peak_bytes <= allowed + BYTES_PER_LINE * lines + BYTES_ANYWAY
