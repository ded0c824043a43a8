"""Problems as messages. Decoding has two steps, so that a server can refuse between them."""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple, TypeVar

import numpy as np
from numpy.typing import NDArray

from warmlap import _core
from warmlap.solver.costs import Costs, Sparse, check_compressed_rows
from warmlap.solver.errors import InvalidCostError
from warmlap.solver.geometry import Boxes, Metric, Points
from warmlap.solver.options import NanPolicy, Options, check_options
from warmlap.solver.problem import Mode, Problem, Seed
from warmlap.wire import arrays
from warmlap.wire import assignment_pb2 as pb
from warmlap.wire.errors import invalid

_T = TypeVar("_T")

_METRICS: Mapping[int, Metric] = {
    pb.METRIC_UNSPECIFIED: "euclidean",
    pb.METRIC_EUCLIDEAN: "euclidean",
    pb.METRIC_SQEUCLIDEAN: "sqeuclidean",
    pb.METRIC_CITYBLOCK: "cityblock",
    pb.METRIC_COSINE: "cosine",
    pb.METRIC_HAVERSINE: "haversine",
}
_NAN_POLICIES: Mapping[int, NanPolicy] = {
    pb.NAN_POLICY_UNSPECIFIED: "raise",
    pb.NAN_POLICY_RAISE: "raise",
    pb.NAN_POLICY_FORBID: "forbid",
}
_MODES: Mapping[int, Mode] = {
    pb.WARM_START_UNSPECIFIED: "auto",
    pb.WARM_START_NONE: "none",
    pb.WARM_START_NEURAL: "neural",
    pb.WARM_START_GIVEN: "none",  # Unless the seed has a side.
}


class Header(NamedTuple):
    """A Problem whose options and shapes are sound. Nothing large has been allocated for it."""

    form: str  # Which of the message's `costs` is set.
    shape: tuple[int, int]
    metric: Metric
    options: Options
    mode: Mode
    threads: int
    arrays: list[arrays.Declared]  # In the order of an upload.


def encode_problem(
    message: pb.Problem, problem: Problem, threads: int
) -> list[tuple[pb.Array, NDArray[Any]]]:
    """Fills in all but the arrays' data, and returns the arrays in the order of an upload."""
    costs, seed = problem.costs, problem.warm_start
    parts: list[tuple[pb.Array, NDArray[Any]]]
    if isinstance(costs, np.ndarray):
        parts = [(message.dense, costs)]
    elif isinstance(costs, Boxes):
        parts = [(message.boxes.a, costs.a), (message.boxes.b, costs.b)]
    elif isinstance(costs, Points):
        message.points.metric = pb.Metric.Value(f"METRIC_{costs.metric.upper()}")
        parts = [(message.points.a, costs.a), (message.points.b, costs.b)]
    else:
        sparse = message.sparse
        sparse.rows, sparse.cols = costs.shape
        parts = [
            (sparse.row_starts, costs.row_starts),
            (sparse.entry_cols, costs.cols),
            (sparse.entry_costs, costs.values),
        ]
    if isinstance(seed, Seed):
        sides = [(message.seed.u, seed.u), (message.seed.v, seed.v)]
        parts += [(field, duals) for field, duals in sides if duals is not None]
    elif seed != "auto":
        message.warm_start = pb.WARM_START_NEURAL if seed == "neural" else pb.WARM_START_NONE

    options = problem.options
    message.maximize, message.partial = options.maximize, options.partial
    if options.cost_limit is not None:
        message.cost_limit = options.cost_limit
    if options.nan_policy == "forbid":
        message.nan_policy = pb.NAN_POLICY_FORBID
    message.threads = threads
    for field, array in parts:
        arrays.describe(field, array)
    return parts


def decode_header(message: pb.Problem) -> Header:
    form = message.WhichOneof("costs")
    if form is None:
        raise invalid("costs", "is missing; set dense, sparse, points or boxes")
    shape, declared = _declare_costs(message, form)
    metric = _known(_METRICS, message.points.metric, "points.metric") if form == "points" else None
    mode = _known(_MODES, message.warm_start, "warm_start")
    if message.HasField("seed"):
        declared += _declare_seed(message, shape)
    limit = message.cost_limit if message.HasField("cost_limit") else None
    nan_policy = _known(_NAN_POLICIES, message.nan_policy, "nan_policy")
    try:
        options = check_options(
            maximize=message.maximize,
            cost_limit=limit,
            partial=message.partial,
            nan_policy=nan_policy,
        )
    except ValueError:
        raise invalid("cost_limit", f"is {limit}; leave it out for no limit") from None
    return Header(form, shape, metric or "euclidean", options, mode, message.threads, declared)


def decode_problem(header: Header, contents: Sequence[NDArray[Any]]) -> Problem:
    """`contents` runs beside the header's arrays."""
    costs: Costs
    if header.form == "dense":
        costs = contents[0]
    elif header.form == "boxes":
        costs = Boxes(*contents[:2])
    elif header.form == "points":
        costs = Points(contents[0], contents[1], header.metric)
    else:
        costs = _decode_sparse(header.shape, *contents[:3])
    if not header.arrays[-1].field.startswith("seed"):
        return Problem(costs, header.options, header.mode)
    named = dict(zip((array.field for array in header.arrays), contents, strict=True))
    u, v = (named[f].astype(np.float64) if f in named else None for f in ("seed.u", "seed.v"))
    return Problem(costs, header.options, Seed("given", u, v))


def _declare_costs(message: pb.Problem, form: str) -> tuple[tuple[int, int], list[arrays.Declared]]:
    if form == "dense":
        declared = [arrays.declare(message.dense, "dense", 2)]
        rows, cols = sides = declared[0].shape
    elif form == "sparse":
        sparse = message.sparse
        declared = [
            arrays.declare(sparse.row_starts, "sparse.row_starts", 1, "i"),
            arrays.declare(sparse.entry_cols, "sparse.entry_cols", 1, "i"),
            arrays.declare(sparse.entry_costs, "sparse.entry_costs", 1),
        ]
        rows, cols = sides = sparse.rows, sparse.cols
    else:
        pair = message.points if form == "points" else message.boxes
        a, b = declared = [
            arrays.declare(pair.a, f"{form}.a", 2),
            arrays.declare(pair.b, f"{form}.b", 2),
        ]
        rows, cols, sides = a.shape[0], b.shape[0], a.shape + b.shape
    if max(sides) > _core.LONGEST_SIDE:
        raise invalid(form, f"has a side of {max(sides)}; the longest is {_core.LONGEST_SIDE}")
    return (rows, cols), declared


def _declare_seed(message: pb.Problem, shape: tuple[int, int]) -> list[arrays.Declared]:
    if message.warm_start not in (pb.WARM_START_UNSPECIFIED, pb.WARM_START_GIVEN):
        raise invalid("warm_start", "must be WARM_START_GIVEN, or left out, beside a seed")
    declared, seed = [], message.seed
    for field, array, is_set, count in (
        ("seed.u", seed.u, seed.HasField("u"), shape[0]),
        ("seed.v", seed.v, seed.HasField("v"), shape[1]),
    ):
        if is_set:
            declared.append(arrays.declare(array, field, 1))
            if array.shape[0] != count:
                raise invalid(field, f"has {array.shape[0]} duals, but the costs need {count}")
    return declared


def _decode_sparse(
    shape: tuple[int, int], row_starts: NDArray[Any], cols: NDArray[Any], values: NDArray[Any]
) -> Sparse:
    try:
        check_compressed_rows(shape, row_starts, cols, len(values), "it")
    except InvalidCostError as error:
        field = "sparse.row_starts" if "row starts" in str(error) else "sparse.entry_cols"
        raise invalid(field, f"is wrong: {error}") from None
    rises = np.r_[True, cols[1:] > cols[:-1], True]
    rises[row_starts] = True
    if not rises.all():
        raise invalid(
            "sparse.entry_cols", f"must rise within a row, but entry {rises.argmin()} does not"
        )
    with np.errstate(invalid="ignore"):
        costs = values.astype(np.float64, copy=False)
    return Sparse(shape, row_starts.astype(np.int64), cols.astype(np.int32, copy=False), costs)


def _known(meanings: Mapping[int, _T], number: int, field: str) -> _T:
    if number not in meanings:
        raise invalid(field, f"is {number}, which this server does not know")
    return meanings[number]
