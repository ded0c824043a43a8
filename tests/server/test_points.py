"""Large points and vectors through a real server."""

import numpy as np
import pytest

import warmlap
from benchmarks.clouds import CLOUDS, topics
from examples.local_server import LocalServer


@pytest.mark.parametrize("name", ["towns-sq", "crowd", "depots"])
def test_a_cloud_gets_the_same_answer_as_in_process(client, name):
    costs, options = CLOUDS[name](6000, np.random.default_rng(0))
    remote, local = client.solve(costs, **options), warmlap.solve(costs, **options)
    assert np.array_equal(remote.cols, local.cols)
    assert remote.stats.steps == local.stats.steps


def test_vectors_keep_their_products_only_if_the_budget_has_room(client):
    points = warmlap.Points(*topics(3000, 32, np.random.default_rng(0)), "cosine")
    roomy = client.solve(points)
    with (
        LocalServer("--max-inflight-bytes", "20M") as tight,
        warmlap.Client(tight.address) as other,
    ):
        cramped = other.solve(points)
    assert "shortlists" in cramped.stats.steps
    assert "shortlists" not in roomy.stats.steps
    assert cramped.total == pytest.approx(roomy.total, rel=1e-12)
    warmlap.verify(points, cramped)
