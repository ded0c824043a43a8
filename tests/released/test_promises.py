"""What was written against a release, or stored by it, still works."""

import pickle
from pathlib import Path

import numpy as np
import pytest

import warmlap
from tests.released.surface import facts
from warmlap.cli import train
from warmlap.neural.model import Model
from warmlap.neural.store import Store

HERE = Path(__file__).parent
FIRST, SECOND = HERE / "86faa18", HERE / "e42eeb7"


@pytest.mark.parametrize("release", [FIRST, SECOND], ids=lambda folder: folder.name)
def test_every_released_name_argument_flag_variable_and_metric_still_exists(server, release):
    released = (release / "surface.txt").read_text().splitlines()
    assert len(released) > 300
    # Training now defaults to the shipped architecture, and the released one keeps its recipe.
    recipe = {"architecture": "landmark"} | train._ONE_PASS._asdict()
    kept = {f"warmlap train --{name} defaults to {value}" for name, value in recipe.items()}
    assert set(released) - set(facts(server)) == kept


def test_a_result_that_the_first_release_pickled_opens_whole():
    cost = [[4, 1, 3], [2, -np.inf, 5]]
    stored = pickle.loads((FIRST / "result.pickle").read_bytes())
    fresh = warmlap.solve(cost, maximize=True, cost_limit=0.5)
    assert (stored.cols.tolist(), stored.total, stored.options) == ([0, 2], 9, fresh.options)
    assert (stored.stats.entries_read, stored.stats.steps) == (6, ())
    assert stored.costs is None
    warmlap.verify(cost, stored)
    assert warmlap.solve(cost, maximize=True, warm_start=stored).total == 9
    assert pickle.loads(pickle.dumps(stored)).stats.entries_read == 6


@pytest.mark.parametrize("name", ["routes", "points", "vectors", "boxes"])
def test_a_form_and_its_result_that_the_second_release_pickled_open_whole(name):
    costs, stored = pickle.loads((SECOND / "stored.pickle").read_bytes())["solved"][name]
    options = {"col_capacity": 2, "bottleneck": name == "routes"}
    fresh = warmlap.solve(costs, warm_start=stored, **options)
    assert (stored.cols.tolist(), stored.total) == (fresh.cols.tolist(), fresh.total)
    assert stored.options == fresh.options
    assert (2 * costs)[stored.rows, stored.cols].sum() == pytest.approx(2 * stored.total)
    warmlap.verify(costs, stored)


def test_roads_that_the_second_release_pickled_open_whole():
    roads = pickle.loads((SECOND / "stored.pickle").read_bytes())["roads"]
    assert roads.length.tolist() == [1.5, 2, 0.25, 4, 3]
    assert warmlap.solve(warmlap.Routes([0], [3], roads)).total == 3.75


def test_a_refining_model_that_the_second_release_trained_opens_whole():
    model = Model.load(Store(SECOND / "models"), "refining-1")
    assert model.network.jumps.correction.weight.any()
