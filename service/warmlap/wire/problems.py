"""Problems as messages. Decoding has two steps, so that a server can refuse between them."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from warmlap import _core
from warmlap.solver.capacities import check_capacity, is_one
from warmlap.solver.costs import Costs, check_form
from warmlap.solver.expression import Expression, Form
from warmlap.solver.geometry import Boxes
from warmlap.solver.maps.inputs import as_ids
from warmlap.solver.options import (
    NanPolicy,
    Options,
    check_bottleneck,
    check_bound,
    check_options,
    has_capacities,
)
from warmlap.solver.problem import (
    MOST_RANKED,
    Mode,
    Problem,
    Seed,
    check_ranking,
    check_together,
    seed_by_nodes,
)
from warmlap.solver.roads import Routes
from warmlap.wire import assignment_pb2 as pb
from warmlap.wire.arrays import Declared, Parts, declare, describe
from warmlap.wire.costs import DeclaredCosts, declare_costs, decode_costs, encode_costs
from warmlap.wire.errors import Refusal, invalid, known, refuse_unknown_fields
from warmlap.wire.expressions import declare_expression, decode_expression, encode_expression
from warmlap.wire.known_roads import KnownRoads
from warmlap.wire.roads import Sending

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
_CAPACITIES = ("row_capacity", "col_capacity")


class Header(NamedTuple):
    """A Problem whose options and shapes are sound. Nothing large has been allocated for it."""

    costs: DeclaredCosts
    options: Options  # But for `own_capacities`, which are still among the arrays.
    own_capacities: Sequence[str]
    mode: Mode
    threads: int
    arrays: list[Declared]  # In the order of an upload.
    k_best: int


def is_constrained(options: Options) -> bool:
    return options.cutoff is not None or options.bottleneck or has_capacities(options)


def needs_a_wrapper(problem: Problem) -> bool:
    """Whether an older server must not overlook some part of it."""
    costs = problem.costs
    is_new = isinstance(costs, Expression) or (isinstance(costs, Boxes) and costs.metric != "iou")
    return is_new or problem.options.paths or problem.k_best > 1 or is_constrained(problem.options)


def encode_problem(message: pb.Problem, problem: Problem, threads: int, sending: Sending) -> Parts:
    """Fills in all but the arrays' data, and returns the arrays in the order of an upload."""
    options, seed = problem.options, problem.warm_start
    is_wrapped = needs_a_wrapper(problem)
    if isinstance(problem.costs, Expression):
        parts = encode_expression(message.constrained.expression, problem.costs, sending)
    else:
        parts = encode_costs(message.constrained if is_wrapped else message, problem.costs, sending)
    if is_wrapped:
        message.constrained.k_best = problem.k_best if problem.k_best > 1 else 0
        parts += _encode_constraints(message.constrained, options)
    if isinstance(seed, Seed):
        fields = message.seed.u, message.seed.v, message.seed.nodes
        given = zip(fields, (seed.u, seed.v, seed.nodes), strict=True)
        parts += [(field, array) for field, array in given if array is not None]
    encode_options(message, options, seed if isinstance(seed, str) else "auto", threads)
    for field, array in parts:
        describe(field, array)
    return parts


def encode_options(message: pb.Problem, options: Options, mode: Mode, threads: int) -> None:
    if mode != "auto":
        message.warm_start = pb.WARM_START_NEURAL if mode == "neural" else pb.WARM_START_NONE
    message.maximize, message.partial = options.maximize, options.partial
    if options.cost_limit is not None:
        message.cost_limit = options.cost_limit
    if options.nan_policy == "forbid":
        message.nan_policy = pb.NAN_POLICY_FORBID
    message.threads = threads


def decode_header(message: pb.Problem, maps: KnownRoads) -> Header:
    is_wrapped = message.HasField("constrained")
    holder = message.constrained if is_wrapped else message
    if (form := holder.WhichOneof("costs")) == "expression":
        costs = declare_expression(message.constrained.expression, maps)
        if message.constrained.box_metric:
            raise invalid("constrained.box_metric", "goes with boxes; set it in the node")
    else:
        costs = declare_costs(holder, form, "constrained." if is_wrapped else "", maps)
    limit = message.cost_limit if message.HasField("cost_limit") else None
    nan_policy = known(_NAN_POLICIES, message.nan_policy, "nan_policy")
    try:
        options = check_options(message.maximize, limit, message.partial, nan_policy)
    except ValueError:
        raise invalid("cost_limit", f"is {limit}; leave it out for no limit") from None
    own: dict[str, Declared] = {}
    if is_wrapped:
        options, own = _declare_constraints(message.constrained, options)
    arrays = [*costs.arrays, *own.values()]
    if message.HasField("seed"):
        arrays += _declare_seed(message, costs)
    k_best = max(message.constrained.k_best, 1)
    mode = known(_MODES, message.warm_start, "warm_start")
    return Header(costs, options, tuple(own), mode, message.threads, arrays, k_best)


def decode_problem(
    header: Header, contents: Sequence[NDArray[Any]], cancel: _core.CancelFlag | None = None
) -> Problem:
    """`contents` runs beside the header's arrays."""
    options = header.options
    decode = decode_expression if header.costs.form == "expression" else decode_costs
    given = decode(header.costs, contents, cancel)
    costs: Costs = check_form(given, options.nan_policy) if isinstance(given, Form) else given
    first = len(header.costs.arrays)
    for name, own in zip(header.own_capacities, contents[first:], strict=False):
        with _blaming(f"constrained.{name}"):
            capacity: dict[str, Any] = {name: check_capacity(own, name)}
        options = options._replace(**capacity)
    if options.paths or has_capacities(options):
        with _blaming("constrained"):
            check_together(costs, options)
    if header.k_best > 1:
        with _blaming("constrained.k_best"):
            check_ranking(costs, options, header.k_best)
    if not (header.arrays and header.arrays[-1].field.startswith("seed")):
        return Problem(costs, options, header.mode, header.k_best)
    named = dict(zip((array.field for array in header.arrays), contents, strict=True))
    u, v = (named[f].astype(np.float64) if f in named else None for f in ("seed.u", "seed.v"))
    if "seed.nodes" not in named:
        return Problem(costs, options, Seed("given", u, v), header.k_best)
    assert isinstance(costs, Routes) and v is not None
    nodes = as_ids(named["seed.nodes"], "seed.nodes")
    with _blaming("seed.nodes"):
        return Problem(costs, options, seed_by_nodes(nodes, v, costs), header.k_best)


def _encode_constraints(message: pb.Constrained, options: Options) -> Parts:
    if options.cutoff is not None:
        message.cutoff = options.cutoff
    message.bottleneck, message.paths = options.bottleneck, options.paths
    parts: Parts = []
    for name in _CAPACITIES:
        field, capacity = getattr(message, name), getattr(options, name)
        if not isinstance(capacity, int):
            parts.append((field.own, capacity))
        elif not is_one(capacity):
            field.each = capacity
    return parts


def _declare_constraints(
    message: pb.Constrained, options: Options
) -> tuple[Options, dict[str, Declared]]:
    refuse_unknown_fields(message, "constrained")
    given: dict[str, Any] = {"bottleneck": message.bottleneck, "paths": message.paths}
    with _blaming("constrained.bottleneck"):
        check_bottleneck(options._replace(**given))
    if message.k_best > MOST_RANKED:
        raise invalid("constrained.k_best", f"is {message.k_best}; the most is {MOST_RANKED}")
    if message.HasField("cutoff"):
        with _blaming("constrained.cutoff"):
            given["cutoff"] = check_bound(message.cutoff, "cutoff", options.maximize)
    own = {}
    for name in (field.name for field, _ in message.ListFields() if field.name in _CAPACITIES):
        capacity, field = getattr(message, name), f"constrained.{name}"
        if capacity.HasField("own"):
            own[name] = declare(capacity.own, f"{field}.own", 1, "i")
        elif capacity.HasField("each"):
            with _blaming(field):
                given[name] = check_capacity(capacity.each, name)
        else:
            raise invalid(field, "is empty; set each or own")
    return options._replace(**given), own


def _declare_seed(message: pb.Problem, costs: DeclaredCosts) -> list[Declared]:
    if message.warm_start not in (pb.WARM_START_UNSPECIFIED, pb.WARM_START_GIVEN):
        raise invalid("warm_start", "must be WARM_START_GIVEN, or left out, beside a seed")
    seed, (rows, cols) = message.seed, costs.shape
    if seed.HasField("nodes"):
        if costs.form != "routes" or seed.HasField("u"):
            raise invalid("seed.nodes", "goes with routes and seed.v, and without seed.u")
        nodes = declare(seed.nodes, "seed.nodes", 1, "i")
        return [_declare_duals(seed.v, "seed.v", nodes.shape[0], "seed.nodes"), nodes]
    declared = [_declare_duals(seed.u, "seed.u", rows)] if seed.HasField("u") else []
    return declared + ([_declare_duals(seed.v, "seed.v", cols)] if seed.HasField("v") else [])


def _declare_duals(array: pb.Array, field: str, count: int, owner: str = "the costs") -> Declared:
    duals = declare(array, field, 1)
    if duals.shape[0] != count:
        raise invalid(field, f"has {duals.shape[0]} duals, but {owner} need {count}")
    return duals


@contextmanager
def _blaming(field: str) -> Iterator[None]:
    """The library's own complaint, as the sender's fault."""
    try:
        yield
    except ValueError as error:
        raise Refusal(pb.REASON_INVALID_REQUEST, str(error), field) from None
