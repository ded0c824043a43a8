"""What the device path saves the workers, what it asks of a device, and what the network adds."""

import statistics
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from typing import NamedTuple

import numpy as np
import torch

import warmlap
from benchmarks.clouds import normal, topics
from benchmarks.families import DEGENERATE, Matrix
from benchmarks.launches import Counted
from benchmarks.paper.study import AVAILABLE, shipped, timed_solve
from benchmarks.report import figure, machine, publish, table
from benchmarks.timing import check_total
from examples.local_server import LocalServer
from warmlap.neural.device.refinement import SWEEPS, Method, refine, seed_of
from warmlap.neural.device.resident import make_resident
from warmlap.neural.row_network import RowDualNet
from warmlap.neural.store import Store
from warmlap.solver.options import Options
from warmlap.solver.problem import COLD, Problem, Seed

Costs = Matrix | warmlap.Points

PAGE = "warm-start.md"
SIZE, INSTANCES, REPEATS = 4096, 3, 2
FAMILIES = AVAILABLE | DEGENERATE
HARD = [name for name in FAMILIES if name in ("euclid", "shifted") or name.startswith("road")]
SWEEPS_COMPARED = (4, 8, 12)


class Gpu(NamedTuple):
    name: str
    bytes_per_second: float  # NVIDIA's figure for its memory.


GPUS = [Gpu("L4", 300e9), Gpu("A100 80 GB", 1935e9)]
# Assumed: the share of that figure which is reached, a launch from Python, and a pageable upload.
ATTAINED, SECONDS_PER_LAUNCH, UPLOADED_PER_SECOND = 0.7, 8e-6, 12e9


class Work(NamedTuple):
    seeds: list[Seed]
    temperatures: int


class Estimate(NamedTuple):
    """For each problem of a batch."""

    launches: float
    bytes: float
    seconds: list[float]  # On each GPU.
    seed: Seed


def publish_all() -> None:
    publish_workers()
    publish_learning()
    publish_estimate()


def publish_workers() -> None:
    flags = ["--device", "cpu", "--device-path", "always", "--workers", 1]
    with LocalServer(*flags) as server, warmlap.Client(server.address) as client:
        rows = [_row(name, costs, server, client) for name, costs in _cases()]
    header = ["Family", "Cold, ms", "Seeded, ms", "Ratio", "Range", "Temperatures"]
    publish(PAGE, "workers", f"{table(header, rows)}\n\nOn {machine()}.")


def publish_learning() -> None:
    """The device's time is that of `euclid` on the slower card."""
    costs = [FAMILIES[name](SIZE, np.random.default_rng(0)) for name in HARD]
    rows = []
    for sweeps in SWEEPS_COMPARED:
        row: list[object] = [sweeps]
        for network in (None, _jumps()):
            seeds = [_work([cost], Method(network, sweeps=sweeps)).seeds[0] for cost in costs]
            worker = statistics.geometric_mean(map(_seconds, costs, seeds))
            device = _estimate(costs[:1], network, sweeps).seconds[0]
            row += [
                figure(1000 * device),
                figure(1000 * worker),
                f"**{figure(1000 * (device + worker))}**",
            ]
        rows.append(row)
    times = ["L4", "worker", "both"]
    publish(
        PAGE,
        "learning",
        table(["Sweeps", "No network: L4", *times[1:], "RowDualNet: L4", *times[1:]], rows),
    )


def publish_estimate() -> None:
    rows = []
    for size, count in ((SIZE, 1), (SIZE, 4), (2 * SIZE, 1)):
        costs = [FAMILIES["euclid"](size, np.random.default_rng(seed)) for seed in range(count)]
        launches, traffic, seconds, seed = _estimate(costs, _jumps(), SWEEPS)
        seconds += [_seconds(costs[0], seed), _seconds(costs[0], COLD)]
        counts = f"{launches:,.0f}", figure(traffic / 1e9)
        rows.append([f"{count} of {size:,}", *counts, *(figure(1000 * each) for each in seconds)])
    times = [f"{gpu.name}, ms" for gpu in GPUS]
    header = ["Batch", "Launches", "GB moved", *times, "Then a worker, ms", "Cold, ms"]
    publish(PAGE, "estimate", table(header, rows))


def _estimate(costs: Sequence[Matrix], network: RowDualNet | None, sweeps: int) -> Estimate:
    with (counted := Counted()).with_kernels() as operations:
        seed = _work(costs, Method(network, operations, sweeps)).seeds[0]
    launches, traffic = counted.launches / len(costs), counted.bytes / len(costs)
    host = launches * SECONDS_PER_LAUNCH + costs[0].nbytes / UPLOADED_PER_SECOND
    seconds = [host + traffic / (ATTAINED * gpu.bytes_per_second) for gpu in GPUS]
    return Estimate(launches, traffic, seconds, seed)


def _cases() -> Iterator[tuple[str, list[Costs]]]:
    for name in [*HARD, "lowrank", "uniform", "streets", "lateness"]:
        seeds = range(INSTANCES if name in HARD else 1)
        yield f"`{name}`", [FAMILIES[name](SIZE, np.random.default_rng(seed)) for seed in seeds]
    for family in (normal, topics):
        points = warmlap.Points(*family(SIZE, 768, np.random.default_rng(0)), "cosine")
        yield f"Vectors: `{family.__name__}`, 768 dimensions", [points]


def _row(name: str, costs: list[Costs], server: LocalServer, client: warmlap.Client) -> list[str]:
    def busy_while(solve: Callable[[], warmlap.Result]) -> tuple[float, float]:
        before = server.metric("warmlap_worker_seconds_total", lane="large")
        total = solve().total
        return server.metric("warmlap_worker_seconds_total", lane="large") - before, total

    times = []
    for cost in costs:
        solves = partial(client.solve, cost, warm_start="none"), partial(client.solve, cost)
        rounds = np.array([list(map(busy_while, solves)) for _ in range(REPEATS)])
        check_total(name, *rounds[0, ::-1, 1])
        times.append(rounds[:, :, 0].min(axis=0))
    ratios = sorted(cold / seeded for cold, seeded in times)
    work = _work(costs[:1], Method(_jumps()))
    return [
        name,
        *(figure(1000 * each) for each in np.median(times, axis=0)),
        f"**{figure(statistics.median(ratios))}**",
        f"{figure(ratios[0])} to {figure(ratios[-1])}" * (len(ratios) > 1),
        *map(str, work[1:]),
    ]


def _work(costs: Sequence[Costs], method: Method) -> Work:
    with torch.inference_mode():
        problems = [Problem(cost, Options(), "neural") for cost in costs]
        residents = [make_resident(k, torch.device("cpu"), method.operations) for k in problems]
        coolings = refine(residents, method)
        seeds = [seed_of(each, method.operations) for each in coolings]
    return Work(seeds, max(each.rungs for each in coolings))


def _seconds(cost: Matrix, seed: Seed) -> float:
    return timed_solve(cost, lambda: seed)[0]


def _jumps() -> RowDualNet:
    network = shipped(Store().current()).jumps
    assert network
    return network
