from warmlap.neural.seeding import choose_seed
from warmlap.solver import engine
from warmlap.solver.keywords import prepare


def solve_by(method, cost, may_copy=True, **keywords):
    """`warmlap.solve`, with the choice of method taken away."""
    problem, _ = prepare(cost, keywords)
    return engine.solve(problem, choose_seed(problem), 1, method=method, may_copy=may_copy)
