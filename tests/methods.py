import math

from warmlap.neural.seeding import choose_seed
from warmlap.solver import engine
from warmlap.solver.keywords import prepare
from warmlap.solver.memory import MemoryLimits


def solve_by(method, cost, may_copy=True, without=(), **keywords):
    """`warmlap.solve`, with the choice of method taken away, or `without` some of its steps."""
    problem, _ = prepare(cost, keywords)
    controls = engine.Controls(method, without, None if may_copy else MemoryLimits(math.inf, 0))
    return engine.solve(problem, choose_seed(problem), 1, controls=controls)
