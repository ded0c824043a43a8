"""What was written against a release, or stored by it, still works."""

import pickle
from pathlib import Path

import numpy as np

import warmlap
from tests.released.surface import facts

HERE = Path(__file__).parent


def test_every_released_name_argument_flag_variable_and_metric_still_exists(server):
    released = (HERE / "surface.txt").read_text().splitlines()
    assert len(released) > 300
    assert set(released) - set(facts(server)) == set()


def test_a_result_that_the_first_release_pickled_opens_whole():
    cost = [[4, 1, 3], [2, -np.inf, 5]]
    stored = pickle.loads((HERE / "result-0.1.0.pickle").read_bytes())
    fresh = warmlap.solve(cost, maximize=True, cost_limit=0.5)
    assert (stored.cols.tolist(), stored.total, stored.options) == ([0, 2], 9, fresh.options)
    assert (stored.stats.entries_read, stored.stats.steps) == (6, ())
    warmlap.verify(cost, stored)
    assert warmlap.solve(cost, maximize=True, warm_start=stored).total == 9
    assert pickle.loads(pickle.dumps(stored)).stats.entries_read == 6
