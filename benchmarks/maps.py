"""Rounds on maps: a state against the last release, towns against OSRM, and rules against SciPy."""

import tempfile
from collections.abc import Callable
from functools import cache, partial
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.optimize import linear_sum_assignment
from scipy.sparse import csr_array
from scipy.sparse.csgraph import breadth_first_order, dijkstra
from scipy.spatial import KDTree

import warmlap
from benchmarks.families import DATA
from benchmarks.graphs import Graph
from benchmarks.osrm_table import time_tables
from benchmarks.released import time_released_routes
from benchmarks.report import figure, publish, table
from benchmarks.timing import best_time, check_total
from examples.local_server import LocalServer
from warmlap.client.requests import Request
from warmlap.solver.keywords import prepare

TOWNS = ["baltimore", "liechtenstein", "porto"]
COURIERS, ORDERS = 300, 500
_LONGEST_SECONDS = 200
# Of the trips that the rules allow, in the state and in the town.
_LONGEST_IN_THE_STATE, _LONGEST_IN_TOWN = 1500, 600


class Round:
    """Each order has its own limit and priority. There are classes, refusals and kept pairs."""

    def __init__(self, longest: float, rng: np.random.Generator) -> None:
        self.longest, self.limit = longest, longest * rng.uniform(0.5, 1, ORDERS)
        self.priority = longest * rng.uniform(1, 2, ORDERS)
        self.classes = rng.integers(3, size=COURIERS), rng.integers(3, size=ORDERS)
        self.table = np.tril(np.ones((3, 3), bool))
        pairs = rng.choice(COURIERS * ORDERS, COURIERS * ORDERS // 100, replace=False)
        self.refused = np.divmod(pairs, ORDERS)
        self.kept = np.arange(COURIERS), rng.permutation(ORDERS)[:COURIERS]

    def cost(self, a: Any, b: Any, roads: warmlap.Roads | str) -> Any:
        cost = warmlap.Routes(a, b, roads).within(self.limit) - self.priority
        cost += warmlap.Classes(*self.classes, self.table)
        return cost + warmlap.Pairs(*self.refused, np.inf) - warmlap.Pairs(*self.kept, 30)

    def solve(self, solver: Any, a: Any, b: Any, roads: warmlap.Roads | str) -> float:
        return float(
            solver.solve(self.cost(a, b, roads), cost_limit=0, paths=True, threads=1).total
        )

    def listed(self, graph: Graph, a: NDArray[Any], b: NDArray[Any]) -> Graph:
        cost = dijkstra(graph, indices=a, limit=self.longest)[:, b]
        is_allowed = (cost <= self.limit) & self.table[self.classes[0][:, None], self.classes[1]]
        is_allowed[self.refused] = False
        cost -= self.priority
        cost[self.kept] -= 30
        rows, cols = np.nonzero(is_allowed)
        return csr_array((cost[rows, cols], (rows, cols)), shape=cost.shape)


def publish_state() -> None:
    if not DATA.exists():
        return
    plain, everywhere = _florida()
    rng, rows = np.random.default_rng(1), []
    preparing = _seconds(plain.prepare)
    roads, edges = plain.prepare(), (plain.tail, plain.head, plain.length)
    regions = {"in a tenth of it": everywhere[: len(everywhere) // 10], "all over it": everywhere}

    def race(name: str, on: warmlap.Roads, a: Any, b: Any, **options: Any) -> float:
        ours = best_time(partial(_total, a, b, on, options), 1)
        theirs = time_released_routes((a, b, *edges), options, _LONGEST_SECONDS)
        if np.isfinite(theirs.seconds):
            check_total(name, ours.total, theirs.total)
        rows.append(_row(name, ours.seconds, min(theirs.seconds, _LONGEST_SECONDS / 2)))
        return theirs.seconds

    before = [
        race(
            f"{height:,} x {width:,}, {name}",
            roads,
            rng.choice(nodes, height),
            rng.choice(nodes, width),
        )
        for height, width in ((300, 200), (3000, 2000), (20_000, 20_000))
        for name, nodes in regions.items()
    ][1]
    rows.append(_row("`prepare()`", preparing, before))
    rows.append(
        _row(
            "`with_lengths`, of all",
            _seconds(partial(roads.with_lengths, 2 * plain.length)),
            before,
        )
    )
    with tempfile.TemporaryDirectory() as folder:
        roads.save(path := Path(folder) / "florida.roads")
        rows.append(_row("`Roads.load`", _seconds(partial(warmlap.Roads.load, path)), before))
    race("Not prepared: one pair, next door", plain, plain.tail[:1], plain.head[:1])
    a, b = (rng.choice(regions["in a tenth of it"], count) for count in (300, 200))
    race("Not prepared: 300 x 200, `cost_limit=300`", plain, a, b, cost_limit=300)
    race("Not prepared: that as a `cutoff`", plain, a, b, cutoff=300, partial=True)
    publish("benchmarks.md", "state", table(["Florida", "warmlap", "e42eeb7", "Ratio"], rows))


def publish_towns() -> None:
    rows = []
    for town in TOWNS if DATA.exists() else []:
        roads, given = _town(town), np.load(DATA / "osm" / f"{town}.osrm.npz")
        rounds = [(given["a"][:count], given["b"][:count]) for count in (200, 1000)]
        tables = time_tables(DATA / "osm" / f"{town}.osm.pbf", rounds)
        row = [f"`{town}`", f"{roads.nodes:,}"]
        for k, (a, b) in enumerate(rounds):
            ours = best_time(partial(_total, a, b, roads, {}), 1).seconds
            row += (
                _row("", ours, tables[k])[1:]
                if tables
                else [figure(1000 * ours), "not installed", ""]
            )
        plan, seconds = warmlap.solve(warmlap.Routes(*rounds[0], roads)), given["seconds"]
        best = seconds[linear_sum_assignment(seconds)].sum()
        rows.append([*row, f"{seconds[plan.rows, plan.cols].sum() / best:.3f}"])
    header = [
        "Extract",
        "Nodes",
        "200²",
        "OSRM",
        "Ratio",
        "1,000²",
        "OSRM",
        "Ratio",
        "Plan over OSRM's best",
    ]
    if rows:
        publish("benchmarks.md", "towns", table(header, rows))


def publish_rounds() -> None:
    if not DATA.exists():
        return
    rng, porto, (plain, everywhere) = np.random.default_rng(0), _town("porto"), _florida()
    given = np.load(DATA / "osm" / "porto.osrm.npz")
    in_town, positions = Round(_LONGEST_IN_TOWN, rng), (given["a"][:COURIERS], given["b"][:ORDERS])
    assert porto.coordinates is not None
    graph, tree = _graph_of(porto), KDTree(porto.coordinates)

    def by_scipy() -> float:
        nearest = (np.asarray(tree.query(side)[1]) for side in positions)
        return warmlap.solve(in_town.listed(graph, *nearest), cost_limit=0, threads=1).total

    theirs, (a, b) = best_time(by_scipy, 2), (porto.ids[tree.query(side)[1]] for side in positions)
    check_total("SciPy", theirs.total, in_town.solve(warmlap, a, b, porto))
    ours = best_time(partial(in_town.solve, warmlap, *positions, porto), 1).seconds
    rows = [_row("Porto, beside SciPy's `dijkstra` and our sparse solve", ours, theirs.seconds)]

    florida, in_the_state = plain.prepare(), Round(_LONGEST_IN_THE_STATE, rng)
    a, b = (rng.choice(everywhere[: len(everywhere) // 10], count) for count in (COURIERS, ORDERS))
    maps = {"porto": (porto, in_town, positions), "florida": (florida, in_the_state, (a, b))}
    with tempfile.TemporaryDirectory() as folder:
        for name, (roads, _, _) in maps.items():
            roads.save(Path(folder) / f"{name}.roads")
        with (
            LocalServer("--model", "none", "--maps", folder) as server,
            warmlap.Client(server.address) as client,
        ):
            for name, (roads, own, sides) in maps.items():
                here, there = (
                    best_time(partial(own.solve, solver, *sides, on), 1)
                    for solver, on in ((warmlap, roads), (client, name))
                )
                check_total(name, there.total, here.total)
                sent = len(Request(*prepare(own.cost(*sides, name), {})).whole())
                case = f"{name.title()} through gRPC, in {sent / 1000:.0f} KB, beside in process"
                rows.append(_row(case, there.seconds, here.seconds))

    cost = in_the_state.cost(a, b, florida)
    proving = _seconds(partial(warmlap.verify, cost, warmlap.solve(cost, cost_limit=0)))
    listing = _seconds(partial(in_the_state.listed, _graph_of(plain), a, b))
    rows.append(_row("Florida's `verify`, beside listing the pairs with SciPy", proving, listing))
    publish("benchmarks.md", "rounds", table(["Round", "warmlap", "Beside", "Ratio"], rows))


@cache
def _florida() -> tuple[warmlap.Roads, NDArray[Any]]:
    """And its nodes, by their distance in edges from one of them."""
    ends, rng = np.load(DATA / "states" / "florida.npz")["ends"], np.random.default_rng(0)
    length = np.tile(rng.lognormal(3, 0.8, len(ends)), 2) * rng.uniform(1, 1.3, 2 * len(ends))
    roads = warmlap.Roads(ends.T.ravel(), ends.T[::-1].ravel(), length)
    return roads, breadth_first_order(_graph_of(roads), roads.nodes // 2)[0]


@cache
def _town(name: str) -> warmlap.Roads:
    return warmlap.Roads.from_osm(DATA / "osm" / f"{name}.osm.pbf")


def _graph_of(roads: warmlap.Roads) -> Graph:
    """SciPy would add parallel edges up."""
    tail, head = (np.searchsorted(roads.ids, ends) for ends in (roads.tail, roads.head))
    by_length = np.argsort(roads.length)
    kept = by_length[np.unique((tail * roads.nodes + head)[by_length], return_index=True)[1]]
    ends = tail[kept].astype(np.int32), head[kept].astype(np.int32)
    return csr_array((roads.length[kept], ends), shape=(roads.nodes, roads.nodes))


def _total(a: Any, b: Any, roads: warmlap.Roads, options: dict[str, Any]) -> float:
    return warmlap.solve(warmlap.Routes(a, b, roads), threads=1, **options).total


def _seconds(call: Callable[[], object]) -> float:
    return best_time(lambda: float(call() is None), 1).seconds


def _row(case: str, ours: float, theirs: float) -> list[str]:
    row = [case, figure(1000 * ours), figure(1000 * theirs), f"**{figure(theirs / ours)}**"]
    print(*row, flush=True)
    return row
