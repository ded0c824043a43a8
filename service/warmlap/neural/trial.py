"""Solves problems through a device and cold, and proves the answers, for `warmlap check-device`."""

import math
import time
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from warmlap.neural.families import FAMILIES
from warmlap.neural.model import Model
from warmlap.solver import engine
from warmlap.solver.costs import Costs
from warmlap.solver.errors import VerificationError
from warmlap.solver.geometry import Points
from warmlap.solver.options import Options
from warmlap.solver.problem import COLD, Problem
from warmlap.solver.proof.certificate import verify

_DIMENSIONS = 256

CASES: dict[str, Callable[[int, np.random.Generator], Costs]] = {
    **{name: FAMILIES[name] for name in ("uniform", "geometric", "road", "factors")},
    "vectors": lambda size, rng: Points(*rng.standard_normal((2, size, _DIMENSIONS), np.float32)),
}


class Trial(NamedTuple):
    fault: str  # Empty if the device was used, and the answer is proven.
    device_seconds: float
    worker_seconds: float
    cold_seconds: float
    is_chosen_by_auto: bool


def try_a_case(model: Model, name: str, size: int) -> Trial:
    problem = Problem(CASES[name](size, np.random.default_rng(0)), Options(), "neural")
    seed, start = model.seeds([problem])[0], time.perf_counter()
    result, middle = engine.solve(problem, seed, 1), time.perf_counter()
    cold, end = engine.solve(problem, COLD, 1), time.perf_counter()
    fault = ""
    try:
        verify(problem.costs, result)
    except VerificationError as error:
        fault = str(error)
    if not math.isclose(result.total, cold.total, rel_tol=1e-9):
        fault = f"the total is {result.total}, where a cold solve gives {cold.total}"
    if seed.failure or (model.jumps and not seed.took_the_device_path):
        fault = f"the device gave no prices: {seed.failure or 'it has too little memory'}"
    return Trial(
        fault, seed.inference_seconds, middle - start, end - middle, model.pays_for(problem)
    )
