"""The speed-up over SciPy and LAP, and where the time goes."""

import math
from functools import partial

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
from benchmarks.peers import DENSE
from benchmarks.timing import best_time, best_time_in_child
from warmlap.neural.features import fused_statistics
from warmlap.neural.view import view_of
from warmlap.solver.options import Options
from warmlap.solver.problem import COLD

# Size, and how many instances of it.
SIZES = {512: 5, 1024: 5, 2048: 3, 4096: 3}
LARGEST = {16384: 2}
# A peer that passes this counts as having taken this long, and the speed-up is then a lower bound.
CAP_SECONDS = {4096: 12, 16384: 60}


def publish_all() -> None:
    studies, stages = (
        [],
        [Study(f"Milliseconds by stage, `uniform`, {solver}", "N") for solver in SOLVERS],
    )
    for family in PAPERS_FAMILIES:
        studies.append(Study(f"Speed-up on `{family}`", "N"))
        for size, count in (SIZES | LARGEST if family == "uniform" else SIZES).items():
            for seed in range(count):
                _race(
                    instance(family, size, seed), studies[-1], stages if family == "uniform" else []
                )
    publish_studies("headline", studies + stages)


def _race(cost: Matrix, study: Study, stages: list[Study]) -> None:
    size, cap = len(cost), CAP_SECONDS.get(len(cost), CAP_SECONDS[4096])
    peers = {}
    for peer in ("SciPy", "lapx"):
        seconds = best_time_in_child(partial(DENSE[peer], cost), cap, repeat_seconds=0.05).seconds
        peers[peer] = seconds if math.isfinite(seconds) else cap
    runs = {
        solver: timed_solve(cost, partial(predict, shipped(model), cost), method)
        for (solver, method), model in zip(SOLVERS.items(), ("paper-1", "landmark-1"), strict=True)
    }
    for solver, (seconds, _) in runs.items():
        for peer, theirs in peers.items():
            study.add(size, f"neural {solver} / {peer}", theirs / seconds)
    study.add(size, "cold engine / SciPy", peers["SciPy"] / timed_solve(cost, lambda: COLD)[0])

    if stages:
        view = view_of(cost, Options())
        features = best_time(lambda: len(fused_statistics(cost, view, 16)), 0).seconds
        stages[0].add(size, "features", 1000 * features)
    for breakdown, (_, result) in zip(stages, runs.values(), strict=False):
        stats = result.stats
        solving = stats.scan_seconds + stats.auction_seconds + stats.augment_seconds
        breakdown.add(size, "features and network", 1000 * stats.inference_seconds)
        breakdown.add(size, "Min-Trick and gate", 1000 * stats.seed_seconds)
        breakdown.add(size, "solve", 1000 * solving)
