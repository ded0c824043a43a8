"""Calibrates a model's gate, and compares the model with a cold start."""

import math
import statistics
import time
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from warmlap.neural.datasets import Source
from warmlap.neural.examples import TRAINING_OPTIONS
from warmlap.neural.model import Model
from warmlap.solver import engine
from warmlap.solver.problem import COLD, Problem
from warmlap.solver.result import Stats

# Work is counted in entries read, so that the gate does not depend on the machine's mood.
_ENTRIES_PER_BID, _ENTRIES_PER_STEP = 100, 300
# A seed is harmless if it leaves at most this much of a cold solve's work.
_HARMLESS = 1.5
# The gate turns away no more than this share of the harmless seeds.
_REJECTED_SHARE = 0.01


class Trial(NamedTuple):
    group: str
    cold: Stats
    seeded: Stats
    cold_seconds: float
    seeded_seconds: float  # Inference included.


def try_on(model: Model, source: Source) -> Trial:
    problem = Problem(source.load(), TRAINING_OPTIONS, COLD)
    start = time.perf_counter()
    cold = engine.solve(problem, COLD, 1)
    middle = time.perf_counter()
    seeded = engine.solve(problem, model.seeds([problem])[0], 1)
    return Trial(
        source.group, cold.stats, seeded.stats, middle - start, time.perf_counter() - middle
    )


def calibrate(ungated: Iterable[Trial]) -> float:
    """The highest density that nearly all harmless seeds reach."""
    densities = [
        trial.seeded.seed_density
        for trial in ungated
        if trial.seeded.fallback is None and _work(trial.seeded) <= _HARMLESS * _work(trial.cold)
    ]
    # An easy problem leaves its seed unjudged.
    densities = list(filter(math.isfinite, densities))
    return round(float(np.quantile(densities, _REJECTED_SHARE)), 3) if densities else 1.0


def summarise(trials: Iterable[Trial]) -> dict[str, dict[str, float]]:
    """By group. A speed-up is the cold time over the seeded one, as a median."""
    groups: dict[str, list[Trial]] = {}
    for trial in trials:
        groups.setdefault(trial.group, []).append(trial)
    return {group: _summary(members) for group, members in sorted(groups.items())}


def _summary(trials: list[Trial]) -> dict[str, float]:
    solving = [t.cold_seconds / (t.seeded_seconds - t.seeded.inference_seconds) for t in trials]
    figures = {
        "problems": len(trials),
        "seeds_kept": statistics.fmean(t.seeded.fallback is None for t in trials),
        "greedy_share_cold": statistics.fmean(t.cold.greedy_share for t in trials),
        "greedy_share_seeded": statistics.fmean(t.seeded.greedy_share for t in trials),
        "speed_up_of_the_solve": statistics.median(solving),
        "speed_up_with_inference": statistics.median(
            t.cold_seconds / t.seeded_seconds for t in trials
        ),
    }
    return {name: round(value, 2) for name, value in figures.items()}


def _work(stats: Stats) -> int:
    return (
        stats.entries_read + _ENTRIES_PER_BID * stats.bids + _ENTRIES_PER_STEP * stats.search_steps
    )
