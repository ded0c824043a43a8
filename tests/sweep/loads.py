"""What must hold with minimums or amounts: a form behaves as a linear program on its matrix."""

import math

import numpy as np
import pytest
from scipy.optimize import linprog
from scipy.sparse import csr_array, vstack

import warmlap
from tests.flows import random_capacities
from tests.sweep.cases import choose, draw, draw_expression
from tests.sweep.checks import describe, run
from warmlap.solver import engine

LARGEST_LINEAR_PROGRAM = 4000


def check_loads(seed, largest, client=None):
    rng = np.random.default_rng([seed, largest, 3])
    case = (draw_expression if seed % 3 == 0 else draw)(seed, largest, seed % 7 == 0)
    dropped = "row_capacity", "col_capacity", *["bottleneck"] * (seed % 2)
    options = {name: value for name, value in case.options.items() if name not in dropped}
    loads = (_amounts if seed % 2 else _minimums)(rng, case.matrix.shape)
    case = case._replace(options=options | loads)
    try:
        result, expected = (run(each, case.options).result for each in (case.form, case.matrix))
        _assert_alike(case, result, expected)
        if case.matrix.size <= LARGEST_LINEAR_PROGRAM and case.size < 1e100:
            _assert_as_the_program_says(case, expected)
        again = dict(case.options)
        if result and rng.random() < 0.7:
            noise = choose(rng, [0, 0.01, 1, 1e7]) * (np.median(abs(result.v)) + 1e-3)
            with np.errstate(over="ignore"):
                again["warm_start"] = warmlap.Duals(
                    result.u, result.v + noise * rng.random(len(result.v))
                )
        controls = engine.Controls(rng.integers(5) if case.matrix.size < 200**2 else 0)
        _assert_alike(case, run(case.form, again, controls).result, expected)
        if client and expected:
            _assert_alike(case, client.solve(case.form, **case.options), expected)
        elif client:
            with pytest.raises(warmlap.InfeasibleError):
                client.solve(case.form, **case.options)
    except (Exception, pytest.fail.Exception) as error:
        raise AssertionError(f"check_loads{seed, largest}: {describe(case)}") from error
    return set(result.stats.steps if result else ())


def _minimums(rng, shape):
    options = random_capacities(rng, shape)
    most = [np.broadcast_to(k, count) for k, count in zip(options.values(), shape, strict=True)]
    due = min(np.minimum(own, count).sum() for own, count in zip(most, shape[::-1], strict=True))
    for name, own in zip(("row_minimum", "col_minimum"), most, strict=True):
        mean = choose(rng, [0, 0.1, 0.5, 0.5, 0.9]) * due / len(own)
        options[name] = np.minimum(own, choose(rng, [int(mean), rng.poisson(mean, len(own))]))
    return options


def _amounts(rng, shape):
    kind = rng.integers(6)
    sides = [
        [
            rng.integers(1, 1000, count) * 1.0,
            rng.integers(4, size=count) * 1.0,
            rng.integers(4, size=count) / 10,
            rng.random(count),
            10 ** rng.uniform(-20, 0, count),
            np.full(count, 0.1),
        ][kind]
        for count in shape
    ]
    if rng.random() < 0.6 and sides[0].any() and sides[1].any():
        whole = rng.multinomial(int(sides[0].sum()), sides[1] / sides[1].sum())
        sides[1] = whole if kind < 2 else sides[1] * (sides[0].sum() / sides[1].sum())
    return {"supply": sides[0], "demand": sides[1]}


def _gain(case, result):
    amounts = np.ones(len(result.rows)) if result.amounts is None else result.amounts
    costs = case.matrix[result.rows, result.cols] - case.options.get("cost_limit", 0)
    return math.fsum(amounts * costs), math.fsum(amounts * abs(costs)), math.fsum(amounts)


def _assert_alike(case, result, expected):
    assert (result is None) == (expected is None)
    if result is None:
        return
    warmlap.verify(case.form, result)
    (gain, size, shipped), (other, _, due) = _gain(case, result), _gain(case, expected)
    assert "cost_limit" in case.options or shipped == pytest.approx(due, rel=1e-12)
    if case.is_exact or not result._bottleneck:
        assert abs(gain - other) <= 1e-11 * (size + case.size * (shipped + due))
    if (
        "supply" in case.options
        and not (np.r_[case.options["supply"], case.options["demand"]] % 1).any()
    ):
        assert not (result.amounts % 1).any()


def _assert_as_the_program_says(case, result):
    options, sign = case.options, -1 if case.options["maximize"] else 1
    costs, limit = sign * case.matrix, sign * options.get("cost_limit", 0)
    allowed = np.isfinite(costs) & (costs <= sign * options.get("cutoff", sign * np.inf))
    program = Program(options, allowed)
    most = program.cheapest(-np.ones(costs.shape))
    must_fill = not options["partial"] and "cost_limit" not in options
    if most is None or (must_fill and -most < program.due * (1 - 1e-6)):
        assert result is None
    # The program cannot see amounts below its tolerance.
    assert (
        result
        or most is None
        or (must_fill and (-most < program.due * (1 - 1e-6) or program.has_specks))
    )
    if result is None:
        return
    if result._bottleneck:
        better = Program(options, allowed & (costs < sign * result._bottleneck[0]))
        fewer = better.cheapest(-np.ones(costs.shape))
        assert fewer is None or fewer > most + 0.5
        program = Program(options, allowed & (costs <= sign * result._bottleneck[0]))
    gain, _, shipped = _gain(case, result)
    assert "cost_limit" in options or shipped == pytest.approx(-most, abs=1e-5 * program.due)
    expected = program.cheapest(costs - limit, None if "cost_limit" in options else -most)
    scale = (abs(costs[allowed]).max(initial=0) + abs(limit)) * program.due
    assert program.has_specks if expected is None else abs(sign * gain - expected) <= 1e-5 * scale


class Program:
    def __init__(self, options, allowed):
        has_amounts, shape = "supply" in options, allowed.shape
        names = ("supply", "demand") if has_amounts else ("row_capacity", "col_capacity")
        most = [np.broadcast_to(options[k], count) for k, count in zip(names, shape, strict=True)]
        least = [
            options.get(k, np.zeros(n))
            for k, n in zip(("row_minimum", "col_minimum"), shape, strict=True)
        ]
        self.due, self.allowed, self.bound = (
            min(map(sum, most)),
            allowed,
            None if has_amounts else 1,
        )
        self.most, self.least = (
            np.minimum(np.concatenate(most), 2 * self.due),
            np.concatenate(least),
        )
        self.has_specks = has_amounts and (self.most[self.most > 0] < 1e-5 * self.due).any()

    def cheapest(self, costs, shipped=None):
        """None if it is infeasible."""
        sides, count = np.nonzero(self.allowed), self.allowed.sum()
        if not count:
            return None if self.least.any() else 0
        ones, unit = np.ones(count), abs(costs[self.allowed]).max() or 1
        loads = vstack(
            [
                csr_array((ones, (own, np.arange(count))), (size, count))
                for own, size in zip(sides, costs.shape, strict=True)
            ]
        )
        share = 1 if self.bound else self.due or 1
        total = {} if shipped is None else {"A_eq": ones[None], "b_eq": [shipped / share]}
        solved = linprog(
            costs[self.allowed] / unit,
            vstack([loads, -loads]),
            np.r_[self.most, -self.least] / share,
            bounds=(0, self.bound),
            **total,
        )
        return unit * share * solved.fun if solved.success else None
