"""Dispatches a fleet round after round, and draws the last round's trips along the streets."""

import argparse
import tempfile
import time
from contextlib import ExitStack
from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np
from matplotlib.collections import LineCollection

import warmlap
from examples.fleet import Fleet
from examples.local_server import LocalServer
from examples.streets import write_a_town

BLOCKS, COURIERS, ROUNDS = 50, 120, 8

parser = argparse.ArgumentParser(description=__doc__)
parser.add_argument("picture", type=Path)
parser.add_argument("--osm", type=Path, help="An extract. Without it, a town is made up.")
parser.add_argument("--server", help="host:port. Without it, a server is started.")
arguments = parser.parse_args()

rng = np.random.default_rng(0)
with ExitStack() as stack:
    if not (extract := arguments.osm):
        extract = Path(stack.enter_context(tempfile.TemporaryDirectory())) / "town.osm"
        write_a_town(extract, BLOCKS, rng)
    roads = warmlap.Roads.from_osm(extract)
    address = arguments.server or stack.enter_context(LocalServer("--model", "none")).address
    client = stack.enter_context(warmlap.Client(address))
    fleet = Fleet(roads, COURIERS, rng)
    for number in range(1, ROUNDS + 1):
        start = time.perf_counter()
        plan = fleet.plan(client.solve)
        milliseconds = 1000 * (time.perf_counter() - start)
        warmlap.verify(fleet.cost, plan)
        paths = plan.paths or []
        print(
            f"Round {number}: {len(paths)} of {len(fleet.orders)} orders have a courier, "
            f"{np.mean([path.length for path in paths]):.0f} s away, in {milliseconds:.1f} ms"
        )
        if number < ROUNDS:
            fleet.advance(plan)

assert roads.coordinates is not None
axes = plt.figure(figsize=(7, 7), layout="constrained").subplots()
ends = [roads.coordinates[np.searchsorted(roads.ids, ids)] for ids in (roads.tail, roads.head)]
streets = np.stack([*ends, np.full(ends[0].shape, np.nan)], axis=1).reshape(-1, 2)
trips = [path.coordinates[:, ::-1] for path in paths if path.coordinates is not None]
axes.plot(*streets.T[::-1], color="0.85", linewidth=0.6, zorder=0)
axes.add_collection(LineCollection(trips, colors="0.2", linewidths=1.2, zorder=1))
couriers, orders, sizes = fleet.couriers, fleet.orders, 4 + fleet.waited / 20
axes.scatter(couriers[:, 1], couriers[:, 0], s=14, label="couriers")
axes.scatter(orders[:, 1], orders[:, 0], s=sizes, marker="s", label="orders, by their wait")
axes.set(xlabel="longitude", ylabel="latitude", aspect=1 / np.cos(np.radians(ends[0][:, 0].mean())))
axes.legend()
plt.savefig(arguments.picture)
