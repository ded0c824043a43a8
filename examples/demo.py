"""Starts a server, tracks a crowd, dispatches a fleet, and checks every answer."""

import re
import time
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray
from scipy.optimize import linear_sum_assignment
from scipy.spatial.distance import cdist

import warmlap
from examples.local_server import LocalServer

PEOPLE, FRAMES = 80, 200
CITIES, COURIERS = 4, 2500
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


def dispatch(client: warmlap.Client, rng: np.random.Generator) -> None:
    print(f"\nDispatching {COURIERS:,} couriers to as many orders, in each of {CITIES} cities")
    costs: list[NDArray[np.float64]] = [cdist(*rng.random((2, COURIERS, 2))) for _ in range(CITIES)]
    with timed("warmlap over gRPC, cold", CITIES, "city"):
        cold = client.solve_batch(costs, warm_start="none")
    with timed("warmlap over gRPC, neural seed", CITIES, "city"):
        seeded = client.solve_batch(costs, warm_start="neural")
    with timed("SciPy, in process", CITIES, "city"):
        totals = [cost[linear_sum_assignment(cost)].sum() for cost in costs]
    for cost, total, result in zip(costs * 2, totals * 2, cold + seeded, strict=True):
        warmlap.verify(cost, result)
        np.testing.assert_allclose(result.total, total, rtol=1e-12)
    print("  Every answer is verified, and has SciPy's total.")


def main() -> None:
    rng = np.random.default_rng(0)
    with LocalServer() as server, warmlap.Client(server.address) as client:
        print(f"Serving on {server.address}")
        track_a_crowd(client, rng)
        dispatch(client, rng)
        print("\nFrom /metrics")
        for line in server.get("/metrics").splitlines():
            if re.match(COUNTERS, line) and not line.endswith(" 0.0"):
                print(f"  {line}")
    print("\nThe server has stopped.")


if __name__ == "__main__":
    main()
