"""Each form of costs as a message."""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from warmlap import _core
from warmlap.solver.box_formats import BOX_FORMATS, BoxFormat
from warmlap.solver.costs import Table
from warmlap.solver.errors import InvalidCostError
from warmlap.solver.expression import Operation
from warmlap.solver.geometry import Boxes, BoxMetric, Metric, Points, as_stored
from warmlap.solver.roads import Routes
from warmlap.solver.sparse import Sparse, check_compressed_rows, first_descent
from warmlap.wire import assignment_pb2 as pb
from warmlap.wire.arrays import Declared, Parts, declare
from warmlap.wire.errors import invalid, known
from warmlap.wire.known_roads import KnownRoads
from warmlap.wire.roads import DeclaredRoads, Sending, declare_roads, decode_roads, encode_roads

Holder: TypeAlias = pb.Problem | pb.Constrained | pb.Node

_METRICS: Mapping[int, Metric] = {
    pb.METRIC_UNSPECIFIED: "euclidean",
    pb.METRIC_EUCLIDEAN: "euclidean",
    pb.METRIC_SQEUCLIDEAN: "sqeuclidean",
    pb.METRIC_CITYBLOCK: "cityblock",
    pb.METRIC_COSINE: "cosine",
    pb.METRIC_HAVERSINE: "haversine",
    pb.METRIC_CHEBYSHEV: "chebyshev",
    pb.METRIC_DOT: "dot",
}
_BOX_METRICS: Mapping[int, BoxMetric] = {
    pb.BOX_METRIC_UNSPECIFIED: "iou",
    pb.BOX_METRIC_IOU: "iou",
    pb.BOX_METRIC_GIOU: "giou",
    pb.BOX_METRIC_DIOU: "diou",
}
_BOX_FORMATS: Mapping[int, BoxFormat] = dict(enumerate(("xyxy", *BOX_FORMATS)))


class DeclaredCosts(NamedTuple):
    form: str  # Which of the message's `costs` is set.
    shape: tuple[int, int]
    arrays: list[Declared]
    metric: Metric = "euclidean"
    roads: DeclaredRoads | None = None
    box_metric: BoxMetric = "iou"
    box_format: BoxFormat = "xyxy"
    parts: Sequence["DeclaredCosts | Operation | float"] = ()  # The nodes of an expression.


def encode_costs(message: Holder, costs: Table | Routes, sending: Sending) -> Parts:
    if isinstance(costs, np.ndarray):
        return [(message.dense, costs)]
    if isinstance(costs, Boxes):
        if not isinstance(message, pb.Problem):
            message.box_metric = pb.BoxMetric.Value(f"BOX_METRIC_{costs.metric.upper()}")
            if costs._is_turned:
                message.box_format = pb.BoxFormat.Value(f"BOX_FORMAT_{costs._format.upper()}")
        return [(message.boxes.a, costs.a), (message.boxes.b, costs.b)]
    if isinstance(costs, Points):
        message.points.metric = pb.Metric.Value(f"METRIC_{costs.metric.upper()}")
        return list(zip((message.points.a, message.points.b), as_stored(costs), strict=True))
    if isinstance(costs, Routes):
        sides: Parts = [(message.routes.a, costs.a), (message.routes.b, costs.b)]
        return sides + encode_roads(message.routes, costs._roads, sending)
    sparse = message.sparse
    sparse.rows, sparse.cols = costs.shape
    return [
        (sparse.row_starts, costs.row_starts),
        (sparse.entry_cols, costs.cols),
        (sparse.entry_costs, costs.values),
    ]


def declare_costs(
    message: Holder, form: str | None, prefix: str, maps: KnownRoads
) -> DeclaredCosts:
    """`form` is the field that is set, and `prefix` the path from the Problem to the message."""
    if form is None:
        raise invalid(f"{prefix}costs", "is missing; set dense, sparse, points, boxes or routes")
    field = prefix + form
    if form == "dense":
        matrix = declare(message.dense, field, 2)
        costs = DeclaredCosts(form, (matrix.shape[0], matrix.shape[1]), [matrix])
    elif form == "sparse":
        costs = _declare_sparse(message.sparse, field)
    elif form == "routes":
        costs = _declare_routes(message.routes, field, maps)
    else:
        pair = message.points if form == "points" else message.boxes
        a, b = declare(pair.a, f"{field}.a", 2), declare(pair.b, f"{field}.b", 2)
        check_side(max(a.shape[1], b.shape[1]), field)
        metric = known(_METRICS, message.points.metric, f"{field}.metric")
        costs = DeclaredCosts(form, (a.shape[0], b.shape[0]), [a, b], metric)
    check_side(max(costs.shape), field)
    if isinstance(message, pb.Problem):
        return costs
    check_the_box_fields(message, form, prefix)
    return costs._replace(
        box_metric=known(_BOX_METRICS, message.box_metric, f"{prefix}box_metric"),
        box_format=known(_BOX_FORMATS, message.box_format, f"{prefix}box_format"),
    )


def check_the_box_fields(message: pb.Constrained | pb.Node, form: str | None, prefix: str) -> None:
    for name in ("box_metric", "box_format"):
        if form != "boxes" and getattr(message, name):
            advice = "; set it in the node" if form == "expression" else ""
            raise invalid(prefix + name, f"goes with boxes{advice}")


def decode_costs(
    declared: DeclaredCosts, contents: Sequence[NDArray[Any]], cancel: _core.CancelFlag | None
) -> Table | Routes:
    """`contents` begins with the declared arrays."""
    if declared.form == "dense":
        return contents[0]
    if declared.form == "boxes":
        return Boxes(contents[0], contents[1], declared.box_metric, declared.box_format)
    if declared.form == "points":
        return Points(contents[0], contents[1], declared.metric)
    if declared.roads:
        arrays = dict(zip(declared.roads.arrays, contents[2:], strict=False))
        routes = Routes(contents[0], contents[1], decode_roads(declared.roads, arrays, cancel))
        if routes.a.ndim + routes.b.ndim > 2:
            routes.roads._network.snapper(cancel)
        return routes
    return _decode_sparse(declared, *contents[:3])


def check_side(side: int, field: str) -> None:
    if side > _core.LONGEST_SIDE:
        raise invalid(field, f"has a side of {side}; the longest is {_core.LONGEST_SIDE}")


def _declare_sparse(sparse: pb.Sparse, field: str) -> DeclaredCosts:
    arrays = [
        declare(sparse.row_starts, f"{field}.row_starts", 1, "i"),
        declare(sparse.entry_cols, f"{field}.entry_cols", 1, "i"),
        declare(sparse.entry_costs, f"{field}.entry_costs", 1),
    ]
    return DeclaredCosts("sparse", (sparse.rows, sparse.cols), arrays)


def _declare_routes(routes: pb.Routes, field: str, maps: KnownRoads) -> DeclaredCosts:
    a, b = _declare_places(routes.a, f"{field}.a"), _declare_places(routes.b, f"{field}.b")
    roads = declare_roads(routes, field, maps)
    arrays = [a, b, *roads.arrays.values()]
    return DeclaredCosts("routes", (a.shape[0], b.shape[0]), arrays, roads=roads)


def _declare_places(array: pb.Array, field: str) -> Declared:
    if len(array.shape) != 2:
        return declare(array, field, 1, "i")
    if array.shape[1] != 2:
        raise invalid(f"{field}.shape", f"is {list(array.shape)}, but positions need [count, 2]")
    return declare(array, field, 2)


def _decode_sparse(
    declared: DeclaredCosts, row_starts: NDArray[Any], cols: NDArray[Any], values: NDArray[Any]
) -> Sparse:
    starts_field, cols_field, _ = (array.field for array in declared.arrays)
    try:
        check_compressed_rows(declared.shape, row_starts, cols, len(values), "it")
    except InvalidCostError as error:
        field = starts_field if "row starts" in str(error) else cols_field
        raise invalid(field, f"is wrong: {error}") from None
    if (entry := first_descent(row_starts, cols)) is not None:
        raise invalid(cols_field, f"must rise within a row, but entry {entry} does not")
    with np.errstate(invalid="ignore"):
        costs = values.astype(np.float64, copy=False)
    starts = row_starts.astype(np.int64)
    return Sparse(declared.shape, starts, cols.astype(np.int32, copy=False), costs)
