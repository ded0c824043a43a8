import pickle

import numpy as np
import pandas as pd
import pytest
from scipy.optimize import linear_sum_assignment

import warmlap
from benchmarks.trackers import by_shapely
from warmlap.solver.entries import cost_lookup

RNG = np.random.default_rng(0)
BOX = np.array([0, 0, 4, 2, 0.3])
ALONG = np.array([np.cos(0.3), np.sin(0.3), 0, 0, 0])


def turned(a, b):
    a, b = np.atleast_2d(a, b)
    boxes = warmlap.Boxes(a, b, format="cxcywha" if a.shape[1] == 5 else "xyzlwha")
    matrix = np.asarray(boxes)
    assert (matrix == cost_lookup(boxes)(np.arange(len(a))[:, None], np.arange(len(b)))).all()
    return matrix


@pytest.mark.parametrize("metric", ["iou", "giou", "diou"])
@pytest.mark.parametrize("dress", [np.asarray, np.ndarray.tolist])
def test_the_upright_formats_are_the_same_boxes(metric, dress, client):
    start, size = RNG.integers(20, size=(2, 2, 9, 2)).astype(float)
    expected = np.asarray(warmlap.Boxes(*np.concatenate([start, start + size], 2), metric))
    for format, place in (("xywh", start), ("cxcywh", start + size / 2)):
        boxes = warmlap.Boxes(*map(dress, np.concatenate([place, size], 2)), metric, format)
        assert (np.asarray(boxes) == expected).all()
        warmlap.verify(expected, client.solve(boxes))


@pytest.mark.parametrize("width", [5, 7])
def test_turned_boxes_overlap_as_shapely_says(width, client):
    a, b = RNG.random((2, 90, width)) * 4
    expected = by_shapely(a, b)
    np.testing.assert_allclose(turned(a, b), expected, atol=1e-12)
    assert (turned(a, b) == turned(b, a).T).all()
    boxes = pickle.loads(
        pickle.dumps(warmlap.Boxes(a, b, format=f"{'cxcy' if width == 5 else 'xyzl'}wha"))
    )
    for result in (warmlap.solve(boxes), client.solve(boxes)):
        warmlap.verify(boxes, result)
        assert result.total == pytest.approx(expected[linear_sum_assignment(expected)].sum())


@pytest.mark.parametrize("far", [0, 1e4, 1e8])
@pytest.mark.parametrize(
    ("other", "iou"),
    [
        (BOX, 1),
        (BOX + [0, 0, 0, 0, np.pi], 1),
        ([0, 0, 2, 4, 0.3 + np.pi / 2], 1),
        (BOX + 4 * ALONG, 0),
        (BOX + 2 * ALONG, 1 / 3),
        (BOX * [1, 1, 0.5, 1, 1] + ALONG, 0.5),
        ([0, 0, 1, 1, 1], 1 / 8),
        *((BOX + [0, 0, 0, 0, 10.0**-power], 1) for power in (9, 12, 15)),
        ([0, 0, 0, 2, 1], 0),
        ([0, 0, 0, 0, 0], 0),
    ],
)
def test_equal_touching_nested_nearly_parallel_and_empty_boxes(other, iou, far):
    shift = np.array([far, -far, 0, 0, 0])
    cost = turned(BOX + shift, other + shift)
    assert cost == pytest.approx(1 - iou, abs=2e-9 + 1e-15 * far)
    # Shapely itself goes wrong where edges nearly coincide, so it is asked about a nudged box.
    nudged = np.array([other]) + [1e-6, 2e-6, 0, 0, 0]
    assert cost == pytest.approx(by_shapely(BOX[None], nudged), abs=1e-5)


def test_a_box_is_its_own_match_exactly():
    boxes = RNG.random((50, 7)) * [1e6, 1e6, 9, 5, 3, 2, 7]
    assert not turned(boxes, boxes).diagonal().any()


def test_many_turned_boxes_make_no_matrix():
    a = RNG.random((4000, 5)) * [600, 600, 5, 3, 7]
    boxes = warmlap.Boxes(a, a + RNG.random(a.shape) / 3, format="cxcywha")
    result = warmlap.solve(boxes, cost_limit=0.9)
    warmlap.verify(boxes, result)
    assert result.stats.entries_read < 4000**2 / 10


@pytest.mark.parametrize(
    ("boxes", "arguments", "message"),
    [
        ([[0, 0, 1, 1, 0]], {}, 'pass format="cxcywha", or leave out a score'),
        ([[0, 0, 0, 1, 1, 1, 0]], {"format": "cxcywha"}, 'pass format="xyzlwha"'),
        ([[0, 0, 1, 1]], {"format": "xyzlwha"}, '"xyxy" or "xywh" or "cxcywh"'),
        ([[9, 9, 1, 1]], {}, r'a\[0\] .* format="xywh" or "cxcywh"'),
        ([[9, 9, -1, 1]], {"format": "xywh"}, r"a\[0\] is \[9.0, 9.0, -1.0, 1.0\].*negative size"),
        ([[9, 9, -1, 1, 0]], {"format": "cxcywha"}, "negative size"),
        ([[0, 0, 1, 1, 0]], {"format": "cxcywha", "metric": "giou"}, 'giou is not for format="cx'),
        ([[0, 0, 1, 1]], {"format": "tlwh"}, "choose one of xyxy, xywh"),
        (pd.DataFrame([[0, 0, 1, 1]], columns=["left", "top", "w", "h"]), {}, 'format="xywh"$'),
    ],
)
def test_boxes_that_look_like_another_format_name_it(boxes, arguments, message):
    with pytest.raises(warmlap.InvalidCostError, match=message):
        warmlap.solve(warmlap.Boxes(boxes, boxes, **arguments))


def test_images_are_points():
    a, b = RNG.random((2, 5, 3, 4, 4), np.float32)
    flat = warmlap.Points(a.reshape(5, -1), b.reshape(5, -1))
    assert (np.asarray(warmlap.Points(a, b)) == np.asarray(flat)).all()
    with pytest.raises(warmlap.InvalidCostError, match=r"\(3, 4, 4\), but b of \(4, 4, 3\)"):
        warmlap.Points(a, b.transpose(0, 2, 3, 1))
