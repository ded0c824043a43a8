"""Seeded points, boxes and vectors of many shapes, with their matrices."""

import numpy as np
from scipy.spatial.distance import cdist

import warmlap
from benchmarks.families import one_minus_iou
from tests.reference import assert_blocked

METRICS = ["euclidean", "sqeuclidean", "cityblock", "cosine", "haversine", "boxes", "giou", "diou"]


def haversine(a, b):
    (lat_a, lon_a), (lat_b, lon_b) = np.radians(a).T[..., None], np.radians(b).T
    across = np.cos(lat_a) * np.cos(lat_b) * np.sin((lon_a - lon_b) / 2) ** 2
    return 2 * 6371008.8 * np.arcsin(np.sqrt(np.sin((lat_a - lat_b) / 2) ** 2 + across).clip(0, 1))


def random_cloud(rng, count, dimensions, centres):
    """Within the unit cube, more or less."""
    points = rng.random((count, dimensions))
    match rng.integers(8):
        case 0:
            return centres[rng.integers(len(centres), size=count)] + (points - 0.5) / 20
        case 1:
            return (points * rng.choice([2, 6, 30])).round() / 32
        case 2:
            return points[:, :1] * centres[0]
        case 3:
            return points / 2 + 0.5
        case 4:
            return centres[rng.integers(len(centres), size=count)]
    return points


def random_geometry(rng, shape, metric=None):
    metric = metric or METRICS[rng.integers(len(METRICS))]
    is_flat = metric in ("haversine", "boxes", "giou", "diou")
    dimensions = 2 if is_flat else rng.choice([1, 2, 2, 2, 3, 5, 12])
    centres = rng.random((rng.choice([1, 4, 40]), dimensions))
    a, b = (random_cloud(rng, count, dimensions, centres) for count in shape)
    if is_flat and metric != "haversine":
        size = rng.choice([0.03, 0.3])
        a, b = (np.c_[x, x + size * rng.choice([0.5, 1, 1.3], x.shape)] for x in (a, b))
        if metric == "boxes":
            return warmlap.Boxes(a, b), one_minus_iou(a, b)
        return warmlap.Boxes(a, b, metric), one_minus_iou(a, b) + remoteness(a, b, metric)
    if metric == "haversine":
        span = rng.choice([0.5, 80]) * np.array([1, 4])
        a, b = (a - 0.5) * span, (b - 0.5) * span
        return warmlap.Points(a, b, metric), haversine(a, b)
    if metric == "cosine":
        a, b = a - 0.26, b - 0.26
        return warmlap.Points(a, b, metric), cosine(a, b)
    scale = rng.choice([1, 1, 32, 2.0**-200, 2.0**200])
    a, b = a * scale, (b + rng.choice([0, 0, 0, 100])) * scale
    return warmlap.Points(a, b, metric), cdist(a, b, metric)


def remoteness(a, b, metric):
    (left, top, right, bottom), others = a.T[:, :, None], b.T[:, None]
    width = np.maximum(right, others[2]) - np.minimum(left, others[0])
    height = np.maximum(bottom, others[3]) - np.minimum(top, others[1])
    if metric == "diou":
        centres = ((x[:, :2] + x[:, 2:]) / 2 for x in (a, b))
        return cdist(*centres, "sqeuclidean") / (width**2 + height**2)
    areas = np.add.outer(*((x[:, 2:] - x[:, :2]).prod(axis=1) for x in (a, b)))
    return 1 - areas / (2 - one_minus_iou(a, b)) / (width * height)


def cosine(a, b):
    """One minus a product would lose the digits of the smallest."""
    a, b = (np.asarray(side, float) for side in (a, b))
    a, b = (side / abs(side).max(axis=1, keepdims=True) for side in (a, b))
    a, b = (side / np.linalg.norm(side, axis=1, keepdims=True) for side in (a, b))
    return cdist(a, b, "sqeuclidean") / 2


def random_options(rng, matrix):
    """A bound lies clear of every cost, so that no rounding decides its side."""
    options = {"maximize": True} if rng.random() < 0.1 else {}
    values = np.unique(matrix)
    clear = np.flatnonzero(np.diff(values) > 1e-7 * values[-1])
    for name, chance in (("cost_limit", 0.3), ("cutoff", 0.25)):
        if len(clear) and rng.random() < chance:
            at = clear[int(rng.choice([0.002, 0.02, 0.3, 0.9]) * len(clear))]
            options[name] = (values[at] + values[at + 1]) / 2
    if rng.random() < 0.5:
        options["partial"] = True
    if rng.random() < 0.15:
        side = rng.integers(2)
        options[("row_capacity", "col_capacity")[side]] = rng.integers(4, size=matrix.shape[side])
    return options


def assert_agrees(solve, costs, matrix, **options):
    """With the dense solve, which other tests hold to SciPy."""
    try:
        expected = warmlap.solve(matrix, **options | {"warm_start": "none"})
    except warmlap.InfeasibleError:
        expected = None
    try:
        result = solve(costs, **options)
    except warmlap.InfeasibleError as error:
        assert expected is None
        if not {"row_capacity", "col_capacity"} & set(options):
            sign = -1 if options.get("maximize") else 1
            is_allowed = sign * matrix <= sign * options["cutoff"]
            assert_blocked(np.where(is_allowed, matrix, np.inf), error)
        return None
    warmlap.verify(costs, result)
    limit = options.get("cost_limit")
    assert limit is not None or len(result.rows) == len(expected.rows)
    ours, theirs = (each.total - (limit or 0) * len(each.rows) for each in (result, expected))
    size = max(abs(expected.total), len(matrix) * max(abs(limit or 0), 1e-4 * matrix.max()))
    # Parallel vectors differ by the rounding of their lengths.
    noise = 1e-25 if getattr(costs, "metric", None) == "cosine" else 0
    assert abs(ours - theirs) <= 1e-9 * size + noise
    return result
