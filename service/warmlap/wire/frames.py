"""Small problems, which solver_ext/wire/ writes with no message objects."""

from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np

from warmlap import _core
from warmlap.solver.costs import Costs
from warmlap.solver.expression import COSTS, Expression, Plain
from warmlap.solver.geometry import Boxes
from warmlap.solver.options import Options, has_loads
from warmlap.solver.problem import Mode, Problem
from warmlap.wire import assignment_pb2 as pb
from warmlap.wire.options import encode_constraints, encode_goal
from warmlap.wire.problems import encode_options, needs_a_wrapper


class Written(NamedTuple):
    """For `_core.write_problems`."""

    fields: bytes
    options: Options
    costs: Any  # A matrix or two sides of boxes, unless they are among the fields.


def written_plainly(problem: Problem, threads: int) -> tuple[Written, int] | None:
    """Also its size. None if it needs a message object."""
    costs, mode = problem.costs, problem.warm_start
    options: Any = problem.options  # With no capacities, it can be hashed.
    if not isinstance(mode, str) or mode == "neural" or problem.k_best > 1 or _needs_more(options):
        return None
    if problem.stages:
        fields = _cascade(problem)
    elif isinstance(costs, Expression):
        fields = _core.write_expression(costs._plain, _cutoff(options)) if costs._plain else None
    elif needs_a_wrapper(problem):
        return None
    elif isinstance(costs, np.ndarray):
        return Written(_goal(options, mode, threads), options, costs), costs.nbytes
    elif isinstance(costs, Boxes):
        a, b = costs.a, costs.b
        return Written(_goal(options, mode, threads), options, (a, b)), a.nbytes + b.nbytes
    else:
        return None
    if fields is None:
        return None
    return Written(_goal(options, mode, threads) + fields, options, None), len(fields)


def _needs_more(options: Options) -> bool:
    return options.bottleneck or options.paths or has_loads(options)


def _cascade(problem: Problem) -> bytes | None:
    stages, plain = [], dict[int, Plain | None]()
    options: Any
    for costs, options, rows, cols in problem.stages:
        own = plain.setdefault(id(costs), _as_plain(costs))
        if not own or _needs_more(options):
            return None
        stages.append((own, _stage(options), rows, cols))
    return _core.write_cascade(stages)


def _as_plain(costs: Costs) -> Plain | None:
    if isinstance(costs, np.ndarray) and costs.size <= _core.LARGEST_FRAME:
        return COSTS, costs.shape, False, np.ascontiguousarray(costs)
    return getattr(costs, "_plain", None)


@lru_cache(maxsize=64)
def _goal(options: Options, mode: Mode, threads: int) -> bytes:
    encode_options(message := pb.Problem(), options, mode, threads)
    return message.SerializeToString()


@lru_cache(maxsize=64)
def _cutoff(options: Options) -> bytes:
    return pb.Constrained(cutoff=options.cutoff).SerializeToString()


@lru_cache(maxsize=64)
def _stage(options: Options) -> bytes:
    encode_goal(message := pb.Stage(), options)
    encode_constraints(message, options)
    return message.SerializeToString()
