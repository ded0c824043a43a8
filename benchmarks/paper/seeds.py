"""The network's seed beside simpler ones."""

import time
from collections.abc import Callable
from functools import partial

import numpy as np
import torch

import warmlap
from benchmarks.families import Matrix
from benchmarks.paper.study import (
    PAPERS_FAMILIES,
    SOLVERS,
    Study,
    instance,
    predict,
    publish_studies,
    shipped,
    timed_solve,
)
from warmlap.neural.examples import example_of
from warmlap.neural.features import fused_statistics
from warmlap.neural.manifest import PaperArchitecture
from warmlap.neural.row_network import RowInputs, row_inputs
from warmlap.neural.view import view_of
from warmlap.solver.options import Options
from warmlap.solver.problem import COLD, Seed

SIZE, INSTANCES = 2048, 4
TRAINING_SEEDS = range(100, 105)

Seeder = Callable[[Matrix], Seed]


def publish_all() -> None:
    speed = {
        solver: Study(f"Speed-up of the solve over a cold one, {solver}", "Seed")
        for solver in SOLVERS
    }
    greedy = Study("Rows matched greedily, %", "Seed")
    paths = Study("Augmentations in plain JV, % of a cold start's", "Seed")
    kept = Study("Seeds that the gate kept, %", "Seed")
    for family in PAPERS_FAMILIES:
        seeders = seeders_for(family)
        for cost in (instance(family, SIZE, seed) for seed in range(INSTANCES)):
            cold = {
                solver: timed_solve(cost, lambda: COLD, method)
                for solver, method in SOLVERS.items()
            }
            greedy.add("cold", family, 100 * cold["plain JV"][1].stats.greedy_share)
            for name, seeder in seeders.items():
                ready = partial(_as_it_is, seeder(cost))
                runs = {
                    solver: timed_solve(cost, ready, method, 0.03)
                    for solver, method in SOLVERS.items()
                }
                for solver, (seconds, _) in runs.items():
                    speed[solver].add(name, family, cold[solver][0] / seconds)
                stats = runs["plain JV"][1].stats
                greedy.add(name, family, 100 * stats.greedy_share)
                paths.add(
                    name,
                    family,
                    100 * stats.augmentations / cold["plain JV"][1].stats.augmentations,
                )
                kept.add(name, family, 100 * (stats.fallback is None))
    publish_studies("seeds", [*speed.values(), greedy, paths, kept])


def seeders_for(family: str) -> dict[str, Seeder]:
    earlier = [instance(family, SIZE, seed) for seed in TRAINING_SEEDS]
    median = np.median([(u := warmlap.solve(cost).u) - u.mean() for cost in earlier], axis=0)
    return {
        "paper-1": partial(predict, shipped("paper-1")),
        "landmark-1": partial(predict, shipped("landmark-1")),
        "u = 0": lambda cost: Seed("given", np.zeros(len(cost))),
        "row mean": lambda cost: Seed("given", cost.mean(axis=1)),
        "random": lambda cost: Seed("given", np.random.default_rng(0).random(len(cost))),
        "linear": _fit_linear(earlier),
        "learned median": lambda cost: Seed("given", median),
        "subgradient": _subgradient,
    }


def _as_it_is(seed: Seed) -> Seed:
    return seed


def _fit_linear(costs: list[Matrix]) -> Seeder:
    examples = [example_of(cost, PaperArchitecture()) for cost in costs]
    inputs = list(map(_inputs, costs))
    features = torch.cat([each.features for each in inputs]).numpy()
    duals = torch.cat([e.duals / i.gap for e, i in zip(examples, inputs, strict=True)]).numpy()
    weights = np.linalg.lstsq(features, duals, rcond=1e-4)[0]

    def seed(cost: Matrix) -> Seed:
        inputs = _inputs(cost)
        unit = float(inputs.gap) * view_of(cost, Options()).scale
        return Seed("given", unit * (inputs.features.numpy() @ weights).astype(float))

    return seed


def _inputs(cost: Matrix) -> RowInputs:
    return row_inputs(fused_statistics(cost, view_of(cost, Options()), 16), len(cost))


def _subgradient(cost: Matrix) -> Seed:
    """Ascends the dual objective for as long as the paper's network takes."""
    allowance = predict(shipped("paper-1"), cost).inference_seconds
    end = time.perf_counter() + allowance
    lowest = np.sort(cost[:16], axis=1)[:, :10]
    v, step = np.zeros(len(cost)), lowest.std(axis=1).mean() / 4
    while time.perf_counter() < end:
        v += step * (1 - np.bincount((cost - v).argmin(axis=1), minlength=len(v)))
        step *= 0.8
    return Seed("given", v=v)
