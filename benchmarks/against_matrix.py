"""Each combination against making and solving its matrix, and against an easier relative."""

import math
from collections.abc import Callable
from functools import partial

import numpy as np
from scipy.spatial.distance import cdist

import warmlap
from benchmarks import combinations, flow_peers
from benchmarks.combinations import CASES, Case
from benchmarks.families import Matrix
from benchmarks.graphs import Trips
from benchmarks.report import figure, publish, table
from benchmarks.timing import best_time, check_total

_LARGEST_MATRIX = 16_000**2
_REPEAT_SECONDS = 1.5

Call = Callable[[], float]


def publish_table() -> None:
    rows = []
    million = {"caliper-million": partial(combinations.caliper, 333_334)}
    for name, make in (million | CASES).items():
        case = make(np.random.default_rng(0))
        ours, total = best_time(_total_of(case), _REPEAT_SECONDS)
        row = [f"`{name}`", figure(1000 * ours), "", ""]
        if _has_a_matrix(case):
            theirs, expected = best_time(partial(_by_matrix, case), _REPEAT_SECONDS)
            check_total(name, total, expected)
            row[2] = f"**{figure(ours / theirs)}**"
        if relative := _relative_of(name, case):
            theirs = best_time(relative[1], _REPEAT_SECONDS).seconds
            row[3] = f"{relative[0]}: **{figure(ours / theirs)}**"
        print(*row, flush=True)
        rows.append(row)
    header = ["Case", "ms", "Over the time by matrix", "Over a relative's"]
    publish("benchmarks.md", "combinations", table(header, rows))


def _total_of(case: Case) -> Call:
    """Points are made afresh, as that copies them."""
    costs = case.costs
    if isinstance(costs, warmlap.Points):
        a, b = np.array(costs.a), np.array(costs.b)
        return lambda: case._replace(costs=warmlap.Points(a, b, costs.metric)).solve().total
    return lambda: case.solve().total


def _has_a_matrix(case: Case) -> bool:
    costs = case.costs
    is_computed = isinstance(costs, warmlap.Points | Trips)
    return is_computed and len(costs.a) * len(costs.b) <= _LARGEST_MATRIX


def _by_matrix(case: Case) -> float:
    return case._replace(costs=_matrix_of(case.costs)).solve().total


def _matrix_of(costs: warmlap.Points | Trips) -> Matrix:
    if isinstance(costs, Trips):
        if len(costs.a) <= len(costs.b):
            return flow_peers.matrix_of(costs)
        backwards = costs._replace(a=costs.b, b=costs.a, tail=costs.head, head=costs.tail)
        return flow_peers.matrix_of(backwards).T
    a, b = costs.a, costs.b
    if a.shape[1] < 100:
        return cdist(a, b, "cityblock" if costs.metric == "cityblock" else "euclidean")
    squares = np.einsum("ij,ij->i", a, a)[:, None] + np.einsum("ij,ij->i", b, b) - 2 * a @ b.T
    return np.asarray(np.sqrt(squares))


def _relative_of(name: str, case: Case) -> tuple[str, Call] | None:
    costs, rng = case.costs, np.random.default_rng(0)
    if name in ("caliper-million", "idle-limit", "clusters", "shifted"):
        return "With no options", _total_of(Case(costs, {}))
    if name == "strata":
        return "POT", partial(flow_peers.pot, flow_peers.Loads(costs, 1, 50))
    if name == "unrelated-boxes":
        repeated = warmlap.Boxes(costs.a, np.repeat(costs.b, 2, axis=0))
        return "With repeated columns", _total_of(Case(repeated, {}))
    if name == "origin":
        return "With none there", _total_of(combinations.at_the_origin(costs.shape[0], 0, rng))
    if name == "ring":
        return "A tenth the size", _total_of(combinations.ring(costs.nodes // 10, rng))
    if name == "ratings":
        peer = partial(flow_peers.or_tools_on_a_graph, costs, 3, 6)
        if not math.isclose(peer(), case.solve().total):
            raise SystemExit("OR-Tools has another total for the ratings")
        return "OR-Tools", peer
    return None
