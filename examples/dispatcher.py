"""Gives orders to couriers who carry several, along streets, and again in each new round."""

import argparse
import time
from contextlib import ExitStack
from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np
from matplotlib.collections import LineCollection

import warmlap
from examples.local_server import LocalServer
from examples.streets import street_grid

BLOCKS, COURIERS, ORDERS, ROUNDS = 50, 300, 600, 4
FARTHEST = 1500  # Metres.

parser = argparse.ArgumentParser(description=__doc__)
parser.add_argument("picture", type=Path)
parser.add_argument("--server", help="host:port. Without it, a server is started.")
arguments = parser.parse_args()

rng = np.random.default_rng(0)
places, roads = street_grid(BLOCKS, rng)
couriers, orders = (rng.integers(roads.nodes, size=size) for size in (COURIERS, ORDERS))
bags = rng.integers(1, 5, COURIERS)

with ExitStack() as stack:
    address = arguments.server or stack.enter_context(LocalServer()).address
    client = stack.enter_context(warmlap.Client(address))
    earlier = None
    for _ in range(ROUNDS):
        arrivals = rng.integers(roads.nodes, size=rng.poisson(ORDERS / 10))
        orders = np.concatenate([orders[ORDERS // 10 :], arrivals])
        routes = warmlap.Routes(couriers, orders, roads)
        start = time.perf_counter()
        result = client.solve(
            routes, row_capacity=bags, cutoff=FARTHEST, partial=True, warm_start=earlier or "none"
        )
        milliseconds = 1000 * (time.perf_counter() - start)
        warmlap.verify(routes, result)
        served, how = len(result.cols), "from the last result" if earlier else "cold"
        print(
            f"{served} of {len(orders)} orders, {result.total / served:.0f} m each, "
            f"in {milliseconds:.0f} ms, {how}"
        )
        earlier = result

axes = plt.figure(figsize=(7, 7), layout="constrained").subplots()
streets = np.stack([places[roads.tail], places[roads.head]], axis=1)
trips = np.stack([places[couriers[result.rows]], places[orders[result.cols]]], axis=1)
axes.add_collection(LineCollection(list(streets), colors="0.9", linewidths=0.6))
axes.add_collection(LineCollection(list(trips), colors="0.4", linewidths=0.8))
axes.scatter(places[couriers, 0], places[couriers, 1], s=6 * bags, label="couriers, by capacity")
axes.scatter(places[orders, 0], places[orders, 1], s=4, label="orders")
axes.set(xlabel="metres", ylabel="metres", aspect=1)
axes.legend(markerscale=2)
plt.savefig(arguments.picture)
