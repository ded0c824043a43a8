"""Matches couriers to orders by latitude and longitude, and again each time that they move."""

import argparse
import time
from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np
from matplotlib.collections import LineCollection

import warmlap

COURIERS, ORDERS, ROUNDS = 2000, 1900, 4
CENTRE = np.array([48.86, 2.35])
SPREAD = np.array([0.025, 0.04])  # Degrees.

parser = argparse.ArgumentParser(description=__doc__)
parser.add_argument("picture", type=Path)
picture = parser.parse_args().picture

rng = np.random.default_rng(0)
couriers = rng.normal(CENTRE, SPREAD, (COURIERS, 2))
orders = rng.normal(CENTRE, SPREAD, (ORDERS, 2))

earlier = None
for _ in range(ROUNDS):
    couriers += rng.normal(0, SPREAD / 200, couriers.shape)
    metres = warmlap.Points(couriers, orders, metric="haversine")
    start = time.perf_counter()
    result = warmlap.solve(metres, warm_start=earlier or "none")
    milliseconds = 1000 * (time.perf_counter() - start)
    warmlap.verify(metres, result)
    how = "from the last result" if earlier else "cold"
    print(f"{result.total / ORDERS:.0f} m an order, in {milliseconds:.0f} ms, {how}")
    earlier = result

axes = plt.figure(figsize=(7, 7), layout="constrained").subplots()
trips = np.stack([couriers[result.rows], orders[result.cols]], axis=1)[..., ::-1]
axes.add_collection(LineCollection(list(trips), colors="0.5", linewidths=0.6))
for label, places in [
    ("couriers", couriers[result.rows]),
    ("orders", orders),
    ("idle couriers", couriers[result.unmatched_rows]),
]:
    axes.scatter(places[:, 1], places[:, 0], s=4, label=label)
axes.set(xlabel="longitude", ylabel="latitude", aspect=1 / np.cos(np.radians(CENTRE[0])))
axes.legend(markerscale=3)
plt.savefig(picture)
