from functools import partial

import pytest

from tests.methods import solve_by
from warmlap.solver.engine import Method


@pytest.fixture(params=[Method.PLAIN, Method.LISTS], ids=lambda method: method.name)
def solve_by_each_method(request):
    return partial(solve_by, request.param)
