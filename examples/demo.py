"""Starts a server, tracks a crowd, runs a fleet, races SciPy, and checks every answer."""

import re
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import pairwise
from pathlib import Path

import numpy as np
from numpy.typing import NDArray
from scipy.optimize import linear_sum_assignment
from scipy.sparse import csr_array
from scipy.sparse.csgraph import dijkstra

import warmlap
from examples.fleet import Fleet
from examples.local_server import LocalServer
from examples.streets import street_grid, write_a_town

PEOPLE, FRAMES = 80, 200
FLEET, ROUNDS = 300, 10
CITIES, BLOCKS, COURIERS, ORDERS, ORDERS_EACH = 4, 60, 700, 2000, 3
COUNTERS = r"warmlap_(requests|solves|fallbacks)_total|warmlap_inference_batch_size_(count|sum)"


@contextmanager
def timed(label: str, count: int, unit: str) -> Iterator[None]:
    start = time.perf_counter()
    yield
    print(f"  {label:<36}{1000 * (time.perf_counter() - start) / count:9.2f} ms a {unit}")


def track_a_crowd(client: warmlap.Client, rng: np.random.Generator) -> None:
    print(f"\nTracking {PEOPLE} people over {FRAMES} frames")
    walks = rng.random((PEOPLE, 2)) * [1920, 1080] + rng.normal(0, 3, (FRAMES, PEOPLE, 2)).cumsum(0)
    video = np.concatenate([walks, walks + np.array([40, 100])], axis=2)
    frames = [warmlap.Boxes(before, after) for before, after in pairwise(video)]
    with client.stream() as stream, timed("warmlap, over gRPC", len(frames), "frame"):
        results = [stream.solve(boxes, cost_limit=0.8) for boxes in frames]
    with timed("warmlap, in process", len(frames), "frame"):
        for boxes in frames:
            warmlap.solve(boxes, cost_limit=0.8)
    for boxes, result in zip(frames, results, strict=True):
        warmlap.verify(boxes, result)
    kept = np.mean([np.count_nonzero(each.rows == each.cols) / PEOPLE for each in results])
    print(f"  Every answer is verified, and {kept:.1%} of the people kept their identity.")


def run_a_fleet(client: warmlap.Client, rng: np.random.Generator) -> None:
    print(f"\nRunning {FLEET} couriers for {ROUNDS} rounds, from an OSM file and GPS positions")
    with tempfile.TemporaryDirectory() as folder:
        write_a_town(extract := Path(folder) / "town.osm", BLOCKS, rng)
        with timed("reading and preparing the map", 1, "map"):
            fleet = Fleet(warmlap.Roads.from_osm(extract), FLEET, rng)
    seconds = {"warmlap over gRPC, with new traffic": 0.0, "warmlap, in process": 0.0}
    for _ in range(ROUNDS):
        for label, solve in zip(seconds, (client.solve, warmlap.solve), strict=True):
            start = time.perf_counter()
            plan = fleet.plan(solve)
            seconds[label] += time.perf_counter() - start
            warmlap.verify(fleet.cost, plan)
        fleet.advance(plan)
    for label, total in seconds.items():
        print(f"  {label:<36}{1000 * total / ROUNDS:9.2f} ms a round")
    print(f"  Every answer is verified, and {fleet.delivered} orders were reached.")


def dispatch(client: warmlap.Client, rng: np.random.Generator) -> None:
    print(f"\nDispatching {ORDERS:,} orders to {COURIERS} couriers who take {ORDERS_EACH} each,")
    print(f"on the streets of each of {CITIES} cities")
    cities = []
    for _ in range(CITIES):
        _, roads = street_grid(BLOCKS, rng)
        couriers, orders = (rng.integers(roads.nodes, size=size) for size in (COURIERS, ORDERS))
        cities.append(warmlap.Routes(couriers, orders, roads))
    with timed("warmlap over gRPC, on the streets", CITIES, "city"):
        results = client.solve_batch(cities, row_capacity=ORDERS_EACH)
    with timed("SciPy, to make the matrix", CITIES, "city"):
        matrices = [np.repeat(distances(city), ORDERS_EACH, axis=0) for city in cities]
    with timed("SciPy, to solve it", CITIES, "city"):
        totals = [matrix[linear_sum_assignment(matrix)].sum() for matrix in matrices]
    with timed("warmlap over gRPC, to solve it", CITIES, "city"):
        cold = client.solve_batch(matrices, warm_start="none")
    with timed("  and from a neural seed", CITIES, "city"):
        seeded = client.solve_batch(matrices, warm_start="neural")
    problems: list[warmlap.Routes | NDArray[np.float64]] = [*cities, *matrices, *matrices]
    for cost, total, result in zip(problems, totals * 3, results + cold + seeded, strict=True):
        warmlap.verify(cost, result)
        np.testing.assert_allclose(result.total, total, rtol=1e-12)
    print("  Every answer is verified, and has SciPy's total.")


def distances(routes: warmlap.Routes) -> NDArray[np.float64]:
    roads = routes.roads
    graph = csr_array((roads.length, (roads.tail, roads.head)), shape=(roads.nodes, roads.nodes))
    return dijkstra(graph, indices=routes.a)[:, routes.b]


def main() -> None:
    rng = np.random.default_rng(0)
    with LocalServer() as server, warmlap.Client(server.address) as client:
        print(f"Serving on {server.address}")
        track_a_crowd(client, rng)
        run_a_fleet(client, rng)
        dispatch(client, rng)
        print("\nFrom /metrics")
        for line in server.get("/metrics").splitlines():
            if re.match(COUNTERS, line) and not line.endswith(" 0.0"):
                print(f"  {line}")
    print("\nThe server has stopped.")


if __name__ == "__main__":
    main()
