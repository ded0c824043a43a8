"""What "auto" means: the network is used only where it is known to pay."""

import numpy as np

from warmlap.solver.problem import Problem

# The paper's break-even size on a GPU. On a CPU no size pays: see docs/warm-start.md.
CUDA_BREAK_EVEN = 1024


def network_pays(problem: Problem, device: str) -> bool:
    costs = problem.costs
    return (
        device == "cuda" and isinstance(costs, np.ndarray) and min(costs.shape) >= CUDA_BREAK_EVEN
    )
