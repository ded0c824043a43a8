import numpy as np
import pytest
from scipy.spatial.distance import cdist

import warmlap
from benchmarks.families import one_minus_iou
from tests.clouds import haversine
from tests.reference import assert_solves

SHAPES = [(1, 1), (7, 40), (90, 33), (400, 400), (1100, 1100), (300, 1250), (1250, 300)]


@pytest.mark.parametrize("shape", SHAPES)
@pytest.mark.parametrize("metric", ["euclidean", "sqeuclidean", "cityblock", "cosine", "haversine"])
def test_points_give_the_answer_of_their_matrix(shape, metric):
    rng = np.random.default_rng(shape)
    dimensions = 2 if metric == "haversine" else rng.choice([2, 3, 4, 9])
    a, b = (rng.uniform(-90, 90, (size, dimensions)) for size in shape)
    matrix = haversine(a, b) if metric == "haversine" else cdist(a, b, metric)
    points = warmlap.Points(a, b, metric)
    earlier = assert_solves(warmlap.solve, points, matrix)
    assert_solves(warmlap.solve, points, matrix, warm_start=warmlap.Duals(v=earlier.v * 0.9))
    assert_solves(warmlap.solve, points, matrix, cost_limit=np.quantile(matrix, 0.002))
    assert_solves(warmlap.solve, points, matrix, maximize=True)


@pytest.mark.parametrize("places", [1, 3, 30])
def test_points_that_coincide(places):
    a, b = np.random.default_rng(0).integers(places, size=(2, 1100, 2))
    assert_solves(warmlap.solve, warmlap.Points(a, b), cdist(a, b))


@pytest.mark.parametrize("shape", SHAPES[:4])
@pytest.mark.parametrize("cost_limit", [None, 0.8])
def test_boxes_give_the_answer_of_their_matrix(shape, cost_limit):
    rng = np.random.default_rng(0)
    corners = [rng.random((size, 2)) * 500 for size in shape]
    a, b = (np.c_[corner, corner + rng.uniform(20, 90, corner.shape)] for corner in corners)
    assert_solves(warmlap.solve, warmlap.Boxes(a, b), one_minus_iou(a, b), cost_limit=cost_limit)


def test_a_box_with_no_area_overlaps_nothing():
    assert warmlap.solve(warmlap.Boxes([[1, 1, 1, 1]], [[1, 1, 1, 1]])).total == 1


def test_a_frame_with_no_detections():
    result = warmlap.solve(warmlap.Boxes([[0, 0, 1, 1]], []), cost_limit=0.8)
    assert result.unmatched_rows.tolist() == [0]
    assert warmlap.solve(warmlap.Points([], [[1, 2, 3]])).unmatched_cols.tolist() == [0]


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: warmlap.Points([[0, 0]], [[0, 0, 0]]), r"b must have shape \(count, 2\)"),
        (lambda: warmlap.Points([1, 2], [3, 4]), r"a must have shape \(count, 1\)"),
        (lambda: warmlap.Points([[0, np.nan]], [[0, 0]]), r"a\[0, 1\] is nan"),
        (lambda: warmlap.Points([[0]], [[1e200]]), r"b\[0, 0\] is 1e\+200"),
        (lambda: warmlap.Points([[0]], [[0]], "l2"), "metric is 'l2'"),
        (lambda: warmlap.Points([[0, 0]], [[1, 1]], "cosine"), r"a\[0\] is zero"),
        (lambda: warmlap.Points([[0, 0]], [[104, 30]], "haversine"), r"b\[0\] has latitude 104"),
        (lambda: warmlap.Boxes([[50, 50, 10, 10]], []), "xywh"),
    ],
)
def test_bad_coordinates_are_refused_by_place(make, message):
    with pytest.raises(warmlap.InvalidCostError, match=message):
        warmlap.solve(make())
