import pytest

from warmlap.neural.seeding import choose_seed
from warmlap.solver import engine
from warmlap.solver.options import check_options
from warmlap.solver.problem import check


@pytest.fixture(params=[engine.Method.PLAIN, engine.Method.LISTS], ids=lambda method: method.name)
def solve_by_each_method(request):
    """`warmlap.solve`, with the choice of method by size taken away."""

    def solve(
        cost, maximize=False, cost_limit=None, partial=False, nan_policy="raise", warm_start="none"
    ):
        problem = check(cost, check_options(maximize, cost_limit, partial, nan_policy), warm_start)
        return engine.solve(problem, choose_seed(problem), 1, method=request.param)

    return solve
