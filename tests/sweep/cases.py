"""Seeded problems: a form of costs, the matrix that it stands for, and options."""

from typing import Any, NamedTuple

import numpy as np

import warmlap
from benchmarks.families import FAMILIES
from benchmarks.habits import HABITS
from tests import maps
from tests.expressions import Both, random_expression, size_of
from tests.flows import random_capacities, random_roads
from tests.problems import KINDS, as_sparse, random_layout
from warmlap.solver.entries import entries
from warmlap.solver.expression import terms_of
from warmlap.solver.geometry import are_sound
from warmlap.solver.maps.roads import measure_of

POINT_METRICS = ["euclidean", "euclidean", "sqeuclidean", "cityblock", "chebyshev", "dot", "cosine"]


class Case(NamedTuple):
    name: str
    form: Any
    matrix: np.ndarray
    options: dict
    is_exact: bool  # Whether the engine and NumPy agree on each cost, to the bit.
    size: float = 0  # Of the largest number on the way to a cost.


def draw(seed, largest, is_on_maps=False):
    rng = np.random.default_rng([seed, largest])
    makers = [_table, _habit, _points, _points, _scores, _vectors, _boxes, _routes]
    maker = _map if is_on_maps else choose(rng, makers)
    name, form, is_exact = maker(rng, _shape(rng, largest))
    matrix = _matrix_of(form)
    options = _options(rng, matrix, is_exact, isinstance(form, np.ndarray))
    if isinstance(form, np.ndarray):
        name, form, matrix = _stored(rng, name, matrix, options)
    else:
        matrix = _for_the_goal(matrix, options)
    return Case(f"{name} {matrix.shape}", form, matrix, options, is_exact, size_of(matrix))


def draw_expression(seed, largest, is_on_maps=False):
    rng = np.random.default_rng([seed, largest, 1])
    shape, names = _shape(rng, largest), []

    def another():
        maker = choose(rng, [_points, _points, _scores, _vectors, _boxes, _routes])
        is_a_map = is_on_maps and (maker is _routes or not names)
        name, form, is_exact = (_map if is_a_map else maker)(rng, shape)
        names.append(name)
        return Both(form, _matrix_of(form), is_exact)

    form, matrix, is_exact, size = random_expression(rng, another(), another)
    options = _options(rng, matrix, is_exact, False)
    if any(not are_sound(term) for term in form.terms):
        options["nan_policy"] = "forbid"
    return Case(
        f"{form} of {', '.join(names)}",
        form,
        _for_the_goal(matrix, options),
        options,
        is_exact,
        size,
    )


def draw_stages(seed, largest):
    """Cases of one shape, which share some terms, each with its rows and columns."""
    rng = np.random.default_rng([seed, largest, 2])
    shape, terms, stages = _shape(rng, largest), [], []

    def another():
        if not terms or rng.random() < 0.4:
            maker = choose(rng, [_boxes, _boxes, _boxes, _points, _scores, _vectors, _routes, _map])
            _, form, is_exact = maker(rng, shape)
            terms.append(Both(form, _matrix_of(form), is_exact))
        return choose(rng, terms)

    for _ in range(choose(rng, [1, 2, 2, 3])):
        both, kind = another(), choose(rng, ["form", "expression", "expression", "table"])
        form, matrix, is_exact, size = (
            random_expression(rng, both, another) if kind == "expression" else both
        )
        options = _options(rng, matrix, is_exact, kind == "table")
        if any(not are_sound(term) for term in terms_of(form)):
            options["nan_policy"] = "forbid"
        matrix = _for_the_goal(matrix, options)
        if kind == "table":
            _, form, matrix = _stored(rng, "", matrix, options)
        lines = [rng.random(count) < choose(rng, [0, 0.3, 0.7, 0.7, 1, 1]) for count in shape]
        case = Case(f"{form!r:.300}", form, matrix, options, is_exact, max(size, size_of(matrix)))
        stages.append((case, *lines))
    return stages


def _for_the_goal(matrix, options):
    return np.where(matrix == np.inf, -np.inf, matrix) if options["maximize"] else matrix


def choose(rng, items):
    return items[rng.integers(len(items))]


def _shape(rng, largest):
    n, m = (int(largest * share) + 1 for share in rng.random(2) ** choose(rng, [0.3, 1, 3]))
    shapes = [(n, m), (n, n), (n, n), (n, n + 1), (n, 2 * n), (5 * n, 1 + m // 25)]
    return choose(rng, shapes)[:: choose(rng, [1, -1])]


def _table(rng, shape):
    kind = choose(rng, list(KINDS))
    return kind, KINDS[kind](rng, *shape).astype(float), True


def _habit(rng, shape):
    families = FAMILIES | HABITS
    # These are the only ways to their steps.
    family = choose(rng, [*sorted(families), *["padded", "likelihood", "penalty", "decades"] * 3])
    side = max(int(np.sqrt(np.prod(shape))), 64)
    matrix = np.asarray(families[family](side, rng), float)
    return family, matrix[: shape[0], : shape[1]] if rng.random() < 0.5 else matrix, True


def _cloud(rng, kind, count, dimensions):
    points = rng.random((count, dimensions))
    if kind == "ties":
        return np.floor(points * choose(rng, [2, 8, 40]))
    if kind == "duplicates":
        return points[rng.integers(1 + count // choose(rng, [3, 12, 100]), size=count)]
    if kind == "outliers":
        points[rng.integers(count, size=2)] *= choose(rng, [1e3, -1e6, 1e12])
    elif kind == "line":
        return points[:, :1] * np.arange(1, dimensions + 1)
    elif kind == "clusters":
        return points[rng.integers(1 + count // 80, size=count)] + 0.01 * points
    elif kind == "origin":
        points[rng.random(count) < 0.1] = 0.5
    elif kind == "skewed":
        return points**3
    return points


def _clouds(rng, shape, dimensions):
    kinds = [
        "even",
        "even",
        "ties",
        "duplicates",
        "outliers",
        "line",
        "clusters",
        "origin",
        "skewed",
    ]
    first = choose(rng, kinds)
    both = first, choose(rng, [first, first, choose(rng, kinds)])
    sides = [_cloud(rng, kind, count, dimensions) for kind, count in zip(both, shape, strict=True)]
    return "/".join(both), sides


def _with_nan(rng, sides):
    if rng.random() < 0.07:
        side = choose(rng, sides)
        side[rng.integers(len(side), size=2), 0] = np.nan
    return sides


def _points(rng, shape):
    metric = choose(rng, [*POINT_METRICS, "haversine"])
    dimensions = 2 if metric == "haversine" else choose(rng, [2, 2, 3, 6])
    kind, sides = _clouds(rng, shape, dimensions)
    if metric == "haversine":
        sides = [np.clip(side, -80, 80) for side in sides]
    sides = _with_nan(rng, [side + 0.25 * (metric == "cosine") for side in sides])
    return f"{metric} {dimensions} {kind}", warmlap.Points(*sides, metric), metric != "haversine"


def _scores(rng, shape):
    metric, (kind, sides) = choose(rng, POINT_METRICS[:-1]), _clouds(rng, shape, 1)
    return f"{metric} 1 {kind}", warmlap.Points(*_with_nan(rng, sides), metric), True


def _vectors(rng, shape):
    metric, dimensions = choose(rng, POINT_METRICS), choose(rng, [13, 32, 64, 128, 300])
    kind, sides = _clouds(rng, shape, dimensions)
    dtype = choose(rng, [np.float32, float])
    sides = _with_nan(rng, [(side - 0.25).astype(dtype) for side in sides])
    return f"{metric} {dimensions} {kind}", warmlap.Points(*sides, metric), False


def _boxes(rng, shape):
    metric, (kind, corners) = choose(rng, ["iou", "iou", "giou", "diou"]), _clouds(rng, shape, 2)
    size = choose(rng, [0.01, 0.05, 1])
    if metric == "iou" and rng.spawn(1)[0].random() < 0.4:
        return _turned_boxes(rng, kind, corners, size)
    sides = [np.c_[at, at + size * (1 + rng.integers(2, size=at.shape))] for at in corners]
    return f"{metric} {kind}", warmlap.Boxes(*_with_nan(rng, sides), metric), True


def _turned_boxes(rng, kind, centres, size):
    format, step = choose(rng, ["cxcywha", "xyzlwha"]), choose(rng, [np.pi / 2, 0.01])
    sides = [
        np.c_[at, size * rng.integers(4, size=(len(at), 4)), step * rng.integers(99, size=len(at))]
        for at in centres
    ]
    sides = [side[:, [0, 1, 3, 4, 6]] if format == "cxcywha" else side for side in sides]
    return f"{format} {kind}", warmlap.Boxes(*_with_nan(rng, sides), format=format), True


def _routes(rng, shape):
    roads = random_roads(rng, choose(rng, [1, 4, 10]) * max(shape))
    a, b = (rng.integers(1 + (roads.nodes - 1) // choose(rng, [1, 1, 5]), size=k) for k in shape)
    return f"routes {roads.nodes}", warmlap.Routes(a, b, roads), True


def _map(rng, shape):
    routes = maps.dressed_up(rng, _routes(rng, shape)[1])
    has_positions = routes.a.ndim + routes.b.ndim > 2
    is_exact = not has_positions or bool(measure_of(routes.roads).unit)
    return f"{routes.roads}{' with positions' * has_positions}", routes, is_exact


def _matrix_of(form):
    if isinstance(form, np.ndarray):
        return form
    if isinstance(form, warmlap.Routes):
        return maps.matrix_of(form)
    with np.errstate(invalid="ignore"):
        return np.concatenate([costs for _, _, costs in entries(form)])


def _options(rng, matrix, is_exact, is_stored):
    options = {"maximize": not (is_stored and np.isinf(matrix).any()) and rng.random() < 0.15}
    options["partial"] = rng.random() < 0.4
    finite = matrix[np.isfinite(matrix)]
    for name in ("cost_limit", "cutoff"):
        if rng.random() < 0.3 and finite.size:
            share = choose(rng, [0.002, 0.01, 0.05, 0.3, 0.8, 1])
            bound = np.quantile(finite, 1 - share if options["maximize"] else share, method="lower")
            # Where costs may differ in their last bit, a bound keeps clear of them all.
            nudge = choose(rng, [0, 0, 1e-3, 2] if is_exact else [1e-3, 2])
            options[name] = float(bound + nudge * (abs(bound) + 1e-6))
    if rng.random() < 0.4:
        options |= random_capacities(rng, matrix.shape)
    if rng.random() < 0.2 and "cost_limit" not in options:
        options["bottleneck"] = True
    if np.isnan(matrix).any():
        options["nan_policy"] = "forbid"
    return options


def _stored(rng, name, matrix, options):
    if rng.random() < 0.35:
        is_forbidden = rng.random(matrix.shape) < choose(rng, [0.1, 0.7, 1 - 6 / max(matrix.shape)])
        matrix = np.where(is_forbidden, -np.inf if options["maximize"] else np.inf, matrix)
        if rng.random() < 0.5:
            return f"sparse {name}", as_sparse(matrix), matrix
    return name, random_layout(rng, matrix), matrix
