"""For tests that seed a solve with one particular model."""

import pytest
import torch

from warmlap.solver import engine
from warmlap.solver.options import check_options
from warmlap.solver.problem import check

needs_gpu = pytest.mark.skipif(not torch.cuda.is_available(), reason="no GPU")


def problem_of(cost, maximize=False, cost_limit=None, partial=False, nan_policy="raise"):
    return check(cost, check_options(maximize, cost_limit, partial, nan_policy), "neural")


def seed_of(model, cost, **options):
    return model.seeds([problem_of(cost, **options)])[0]


def solve_with(model, cost, warm_start, **options):
    problem = problem_of(cost, **options)
    return engine.solve(problem, model.seeds([problem])[0], 1)
