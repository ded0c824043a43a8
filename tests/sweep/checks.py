"""What must hold of every case: a form behaves as its matrix, and both as SciPy says."""

import math
import time
from typing import NamedTuple

import numpy as np
import pytest

import warmlap
from tests.flows import assert_allocates
from tests.reference import scipy_optimum
from tests.sweep.cases import choose, draw
from warmlap.solver import engine
from warmlap.solver.keywords import prepare
from warmlap.solver.memory import MemoryLimits

OPTIONAL_STEPS = {"slots", "split", "sort", "matrix", "merge", "tree", "gather", "roads", "plain"}
OPTIONAL_STEPS |= {"padding", "big_m", "penalty", "peel", "line", "seed", "landmarks", "sample"}
OPTIONAL_STEPS |= {"multiscale", "tighten", "long_paths", "shortlists", "column_minima", "trial"}
OPTIONAL_STEPS |= {"auction", "refine", "bits", "coincident"}
LARGEST_LINEAR_PROGRAM = 3000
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


def check(seed, largest):
    case, rng = draw(seed, largest), np.random.default_rng(seed)
    try:
        by_form, by_matrix = run(case.form, case.options), run(case.matrix, case.options)
        _assert_alike(case, by_form.result, by_matrix.result)
        _assert_as_scipy_says(case, by_matrix.result)
        _assert_frugal(case, by_form, by_matrix)
        steps = set(by_form.result.stats.steps if by_form.result else ())
        options, controls = _another_way(rng, case, by_form.result, steps)
        again = run(case.form, options, controls).result
        _assert_alike(case, again, by_matrix.result)
    except Exception as error:
        raise AssertionError(f"seed {seed}, largest {largest}: {describe(case)}") from error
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


def _another_way(rng, case, result, steps):
    """From a seed, on two threads, with no room for copies, or without some of its steps."""
    options = case.options | {"threads": choose(rng, [1, 2])}
    if result and rng.random() < 0.5:
        noise = choose(rng, [0, 0.01, 1, 1e7]) * (np.median(abs(result.v)) + 1e-3)
        with np.errstate(over="ignore"):
            options["warm_start"] = warmlap.Duals(v=result.v + noise * rng.random(len(result.v)))
    skipped = [step for step in sorted(steps & OPTIONAL_STEPS) if rng.random() < 0.3]
    memory = MemoryLimits(math.inf, 0) if rng.random() < 0.3 else None
    is_small = case.matrix.size < 200**2
    return options, engine.Controls(rng.integers(5) if is_small else 0, skipped, memory)


def _assert_alike(case, result, expected):
    assert (result is None) == (expected is None)
    if result is None:
        return
    warmlap.verify(case.form, result)
    costs, others = (case.matrix[each.rows, each.cols] for each in (result, expected))
    limit = case.options.get("cost_limit")
    assert limit is not None or len(costs) == len(others)
    if result._bottleneck:
        worst, other = result._bottleneck[0], expected._bottleneck[0]
        assert worst == (other if case.is_exact else pytest.approx(other, rel=1e-12, abs=1e-15))
        if not case.is_exact:
            return  # Among costs that nearly tie, the two may allow different pairs.
    gain, other = (math.fsum(each - (limit or 0)) for each in (costs, others))
    scale = abs(costs).sum() + abs(result.u).max() + abs(result.v).max()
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
    if isinstance(case.form, warmlap.Points):
        to_make = entries * case.form.a.shape[1]
    elif isinstance(case.form, warmlap.Routes):
        to_make = 100 * len(case.form.roads.length) * min(case.matrix.shape)
    allowed = MOST_WORK_OVER_THE_MATRIX * by_matrix.work + to_make + WORK_PER_ENTRY * entries
    assert by_form.work <= allowed + WORK_PER_LINE * lines
    allowed = 2 * by_matrix.peak_bytes + BYTES_PER_ENTRY * entries
    assert by_form.peak_bytes <= allowed + BYTES_PER_LINE * lines + BYTES_ANYWAY
