"""Minimums and amounts, against OR-Tools, POT and the same problem with no minimums."""

from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

import numpy as np
from scipy.spatial.distance import cdist

import warmlap
from benchmarks.families import Matrix
from benchmarks.report import figure, publish, table
from benchmarks.timing import best_time, best_time_in_child

_LARGEST_WHOLE = 1e7
_PEERS_SECONDS = 120

Row = list[str]


def publish_table() -> None:
    rows = [*minimums(), *amounts(), *images()]
    publish("benchmarks.md", "loads", table(["Case", "ms", "Beside", "Its ms", "Ratio"], rows))


def minimums() -> Iterator[Row]:
    rng = np.random.default_rng(0)
    topics = rng.dirichlet(np.full(30, 0.3), 4000)
    # Some reviewers suit few papers, so that their minimums bind.
    misfit = cdist(topics[:3000], topics[3000:], "cosine") + 0.2 * rng.random(1000)
    loads = {"row_capacity": 3, "row_minimum": 3, "col_capacity": 12, "col_minimum": 6}
    yield _row(
        "3,000 papers need 3, and 1,000 reviewers take 6 to 12",
        _ours(misfit, **loads),
        "OR-Tools",
        partial(_by_or_tools, misfit, 3, 6, 12),
    )
    points = warmlap.Points(
        rng.normal(size=(100_000, 2)), rng.normal(0, 1.3, (50, 2)), "sqeuclidean"
    )
    yield _row(
        "100,000 points in 50 clusters of 1,500 to 2,500",
        _ours(points, col_capacity=2500, col_minimum=1500),
        "No minimum",
        _ours(points, col_capacity=2500),
        False,
    )


def amounts() -> Iterator[Row]:
    rng = np.random.default_rng(0)
    supply = rng.integers(1, 1001, 3000).astype(float)
    demand = rng.permutation(supply)
    for name, cost in (
        ("uniform", rng.random((3000, 3000))),
        ("euclid", cdist(*rng.random((2, 3000, 2)))),
    ):
        ours = _ours(cost, supply=supply, demand=demand)
        yield _row(
            f"Amounts of 1 to 1,000, `{name}` 3000",
            ours,
            "POT",
            partial(_by_pot, supply, demand, cost),
        )


def images() -> Iterator[Row]:
    def by_pot(points: warmlap.Points, a: Matrix, b: Matrix) -> float:
        return _by_pot(a, b, cdist(points.a, points.b, "sqeuclidean"))

    smaller: Any = None
    for side in (64, 128, 256):
        pixels = np.indices((side, side), float).reshape(2, -1).T
        points, (a, b) = warmlap.Points(pixels, pixels, "sqeuclidean"), _two_images(pixels / side)
        ours = _ours(points, supply=a, demand=b)
        beside = (
            (f"{side // 2}²", smaller, False)
            if smaller
            else ("POT", partial(by_pot, points, a, b), True)
        )
        yield _row(f"Images of {side}², squared distances", ours, *beside)
        smaller = ours


def _two_images(places: Matrix) -> Iterator[Matrix]:
    """Some bright blots on a dim ground, with noise."""
    for seed in (1, 2):
        rng = np.random.default_rng(seed)
        blots = np.exp(-cdist(places, rng.random((12, 2)), "sqeuclidean") / 0.01).sum(axis=1)
        image = (0.1 + blots) * rng.uniform(0.8, 1.2, len(places))
        yield image / image.sum()


def _ours(cost: Any, **options: Any) -> Callable[[], float]:
    warmlap.verify(cost, warmlap.solve(cost, **options))
    return lambda: warmlap.solve(cost, threads=1, **options).total


def _by_pot(supply: Matrix, demand: Matrix, cost: Matrix) -> float:
    import ot

    return float(ot.emd2(supply, demand, cost, numItermax=2**31 - 1))


def _by_or_tools(cost: Matrix, each: int, least: int, most: int) -> float:
    """A column keeps its least, and may pass the rest on to one more node."""
    from ortools.graph.python.min_cost_flow import SimpleMinCostFlow

    (rows, cols), unit, solver = cost.shape, cost.max() / _LARGEST_WHOLE, SimpleMinCostFlow()
    tail, head = np.indices(cost.shape, np.int32).reshape(2, -1)
    whole, add = (
        np.round(cost.ravel() / unit).astype(np.int64),
        solver.add_arcs_with_capacity_and_unit_cost,
    )
    add(tail, rows + head, np.ones_like(whole), whole)
    add(
        rows + np.arange(cols),
        np.full(cols, rows + cols),
        np.full(cols, most - least),
        np.zeros(cols, int),
    )
    supplies = np.repeat([each, -least, least * cols - each * rows], [rows, cols, 1])
    solver.set_nodes_supplies(np.arange(rows + cols + 1, dtype=np.int32), supplies)
    return float(solver.optimal_cost() * unit) if solver.solve() == solver.OPTIMAL else np.nan


def _row(
    case: str,
    ours: Callable[[], float],
    peer: str,
    theirs: Callable[[], float],
    is_the_same: bool = True,
) -> Row:
    own, other = best_time(ours, 1.5), best_time_in_child(theirs, _PEERS_SECONDS, 1.5)
    if is_the_same and not np.isclose(own.total, other.total, rtol=1e-5):
        raise SystemExit(f"{case}: our total is {own.total}, and {peer}'s {other.total}")
    return [
        case,
        figure(1000 * own.seconds),
        peer,
        figure(1000 * other.seconds),
        f"**{figure(other.seconds / own.seconds)}**",
    ]
