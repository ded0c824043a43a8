"""Problems as messages. Decoding has two steps, so that a server can refuse between them."""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from warmlap import _core
from warmlap.solver.costs import Costs, check_form
from warmlap.solver.expression import Expression, Form
from warmlap.solver.geometry import Boxes
from warmlap.solver.maps.inputs import as_ids
from warmlap.solver.options import (
    NO_OPTIONS,
    Options,
    has_loads,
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
from warmlap.wire.cascades import DeclaredStage, declare_cascade, decode_cascade, encode_cascade
from warmlap.wire.costs import (
    DeclaredCosts,
    check_the_box_fields,
    declare_costs,
    decode_costs,
    encode_costs,
)
from warmlap.wire.errors import invalid, known
from warmlap.wire.expressions import declare_nodes, decode_nodes, encode_nodes
from warmlap.wire.known_roads import KnownRoads
from warmlap.wire.options import (
    blaming,
    declare_constraints,
    decode_goal,
    encode_constraints,
    encode_goal,
    is_constrained,
    with_own,
)
from warmlap.wire.roads import Sending

_MODES: Mapping[int, Mode] = {
    pb.WARM_START_UNSPECIFIED: "auto",
    pb.WARM_START_NONE: "none",
    pb.WARM_START_NEURAL: "neural",
    pb.WARM_START_GIVEN: "none",  # Unless the seed has a side.
}


class Header(NamedTuple):
    """A Problem whose options and shapes are sound. Nothing large has been allocated for it."""

    costs: DeclaredCosts
    options: Options  # But for `array_options`, which are still among the arrays.
    array_options: Sequence[str]
    mode: Mode
    threads: int
    arrays: list[Declared]  # In the order of an upload.
    k_best: int
    stages: Sequence[DeclaredStage] = ()


def needs_a_wrapper(problem: Problem) -> bool:
    """Whether an older server must not overlook some part of it."""
    costs = problem.costs
    is_new = isinstance(costs, Expression) or (
        isinstance(costs, Boxes) and (costs.metric != "iou" or costs._is_turned)
    )
    return is_new or problem.options.paths or problem.k_best > 1 or is_constrained(problem.options)


def encode_problem(message: pb.Problem, problem: Problem, threads: int, sending: Sending) -> Parts:
    """Fills in all but the arrays' data, and returns the arrays in the order of an upload."""
    options, seed = problem.options, problem.warm_start
    is_wrapped = not problem.stages and needs_a_wrapper(problem)
    if problem.stages:
        parts = encode_cascade(message.cascade, problem.stages, sending)
    elif isinstance(problem.costs, Expression):
        parts, _ = encode_nodes(message.constrained.expression, [problem.costs], sending)
    else:
        parts = encode_costs(message.constrained if is_wrapped else message, problem.costs, sending)
    if is_wrapped:
        message.constrained.k_best = problem.k_best if problem.k_best > 1 else 0
        parts += encode_constraints(message.constrained, options)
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
    encode_goal(message, options)
    message.threads = threads


def decode_header(message: pb.Problem, maps: KnownRoads) -> Header:
    if message.HasField("cascade"):
        return _decode_the_header_of_a_cascade(message, maps)
    is_wrapped, wrapper = message.HasField("constrained"), message.constrained
    holder = wrapper if is_wrapped else message
    if (form := holder.WhichOneof("costs")) == "expression":
        costs = declare_nodes(wrapper.expression, [len(wrapper.expression.nodes) - 1], maps)
        check_the_box_fields(wrapper, form, "constrained.")
    else:
        costs = declare_costs(holder, form, "constrained." if is_wrapped else "", maps)
    options = decode_goal(message)
    own: dict[str, Declared] = {}
    if is_wrapped:
        options, own = declare_constraints(wrapper, options, "constrained")
    if wrapper.k_best > MOST_RANKED:
        raise invalid("constrained.k_best", f"is {wrapper.k_best}; the most is {MOST_RANKED}")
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
    if header.stages:
        return decode_cascade(header.costs, header.stages, contents, cancel)
    given: Costs | Form
    if header.costs.form == "expression":
        given = decode_nodes(header.costs, contents, cancel)[-1]
    else:
        given = decode_costs(header.costs, contents, cancel)
    own = dict(zip(header.array_options, contents[len(header.costs.arrays) :], strict=False))
    options = with_own(header.options, own, "constrained")
    costs: Costs = check_form(given, options) if isinstance(given, Form) else given
    if options.paths or has_loads(options):
        with blaming("constrained"):
            check_together(costs, options)
    if header.k_best > 1:
        with blaming("constrained.k_best"):
            check_ranking(costs, options, header.k_best)
    if not (header.arrays and header.arrays[-1].field.startswith("seed")):
        return Problem(costs, options, header.mode, header.k_best)
    named = dict(zip((array.field for array in header.arrays), contents, strict=True))
    u, v = (named[f].astype(np.float64) if f in named else None for f in ("seed.u", "seed.v"))
    if "seed.nodes" not in named:
        return Problem(costs, options, Seed("given", u, v), header.k_best)
    assert isinstance(costs, Routes) and v is not None
    nodes = as_ids(named["seed.nodes"], "seed.nodes")
    with blaming("seed.nodes"):
        return Problem(costs, options, seed_by_nodes(nodes, v, costs), header.k_best)


def _decode_the_header_of_a_cascade(message: pb.Problem, maps: KnownRoads) -> Header:
    if decode_goal(message) != NO_OPTIONS or message.HasField("seed"):
        raise invalid("cascade", "has its options in its stages, and takes no seed")
    if known(_MODES, message.warm_start, "warm_start") == "neural":
        raise invalid("warm_start", "cannot be WARM_START_NEURAL for a cascade")
    costs, stages = declare_cascade(message.cascade, maps)
    arrays = costs.arrays + [array for stage in stages for array in stage.arrays.values()]
    return Header(costs, NO_OPTIONS, (), "none", message.threads, arrays, 1, stages)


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
