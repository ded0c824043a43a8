"""Sparsity, noise, row order, run-time variation, K and the number of features."""

import tempfile
from functools import partial
from pathlib import Path

import numpy as np

import warmlap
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
from benchmarks.peers import DENSE
from benchmarks.timing import best_time
from warmlap.neural import datasets, training
from warmlap.neural.manifest import PaperArchitecture
from warmlap.neural.model import Model
from warmlap.neural.store import Store
from warmlap.solver.engine import Method
from warmlap.solver.problem import COLD, Seed

SIZE, INSTANCES = 2048, 4


def publish_all() -> None:
    studies = [sparsity(), noise(), permutations(), variation()]
    studies += [ablation("top_k", [4, 8, 16, 32]), ablation("features", [4, 13, 21])]
    publish_studies("sensitivity", studies)


def sparsity() -> Study:
    study = Study("Speed-up over SciPy, `uniform` with forbidden pairs", "Forbidden, %")
    for percent in (10, 50, 90):
        for seed in range(INSTANCES):
            cost = instance("uniform", SIZE, seed)
            cost[100 * instance("uniform", SIZE, 100 + seed) < percent] = np.inf
            theirs = best_time(partial(DENSE["SciPy"], cost), 0).seconds
            for solver, method in SOLVERS.items():
                seconds, _ = timed_solve(cost, partial(predict, shipped("paper-1"), cost), method)
                study.add(percent, f"neural {solver}", theirs / seconds)
    return study


def noise() -> Study:
    study = Study("Optimal duals with noise, `uniform`", "Noise, in the duals' deviations")
    for seed in range(INSTANCES):
        cost = instance("uniform", SIZE, seed)
        optimal, cold = warmlap.solve(cost).u, timed_solve(cost, lambda: COLD, Method.PLAIN)[0]
        for level in (0, 0.01, 0.1, 0.5, 1, 3):
            noisy = np.random.default_rng(seed).normal(optimal, level * optimal.std())
            seconds, result = timed_solve(cost, partial(Seed, "given", noisy), Method.PLAIN)
            study.add(level, "density", result.stats.seed_density)
            study.add(level, "speed-up of plain JV", cold / seconds)
    return study


def permutations() -> Study:
    study = Study("One matrix in 8 row orders, neural plain JV", "Family")
    for family in PAPERS_FAMILIES:
        original = instance(family, SIZE, 0)
        for seed in range(8):
            cost = np.random.default_rng(seed).permutation(original)
            seconds, result = timed_solve(
                cost, partial(predict, shipped("paper-1"), cost), Method.PLAIN
            )
            study.add(family, "milliseconds", 1000 * seconds)
            study.add(family, "matched greedily, %", 100 * result.stats.greedy_share)
    return study


def variation() -> Study:
    """Three groups of eight instances give the interval."""
    family = PAPERS_FAMILIES[-1]
    study = Study(f"Coefficient of variation of the time, `{family}`", "Solver")
    for group in range(3):
        times: dict[str, list[float]] = {}
        for cost in (instance(family, SIZE, 8 * group + seed) for seed in range(8)):
            neural = partial(predict, shipped("paper-1"), cost)
            seconds = {
                peer: best_time(partial(DENSE[peer], cost), 0).seconds for peer in ("SciPy", "lapx")
            }
            seconds |= {
                f"neural {k}": timed_solve(cost, neural, method, 0)[0]
                for k, method in SOLVERS.items()
            }
            seconds["cold engine"] = timed_solve(cost, lambda: COLD, repeat_seconds=0)[0]
            for name, value in seconds.items():
                times.setdefault(name, []).append(value)
        for name, values in times.items():
            study.add(name, "%", float(100 * np.std(values, ddof=1) / np.mean(values)))
    return study


def ablation(setting: str, values: list[int]) -> Study:
    """Each is the paper's network, trained briefly on small matrices of its two families."""
    study = Study(f"Speed-up of plain JV's solve, by `{setting}`", setting)
    split = datasets.synthetic(["uniform", "block"], [256, 512], 100, seed=0)
    costs = [
        (family, instance(family, SIZE, k))
        for family in ("uniform", "block")
        for k in range(INSTANCES)
    ]
    cold = [timed_solve(cost, lambda: COLD, Method.PLAIN)[0] for _, cost in costs]
    for value in values:
        with tempfile.TemporaryDirectory() as folder:
            store, shape = Store(Path(folder)), PaperArchitecture(**{setting: value})
            training.train(
                store,
                "trial",
                shape,
                split,
                epochs=5,
                seed=0,
                command="",
                track=lambda items, _: items,
            )
            model = Model.load(store, "trial")
        for (family, cost), base in zip(costs, cold, strict=True):
            seconds, _ = timed_solve(
                cost, partial(Seed, "given", predict(model, cost).u), Method.PLAIN
            )
            study.add(value, family, base / seconds)
    return study
