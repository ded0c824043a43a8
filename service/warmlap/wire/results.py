"""Results as Outcome messages, which solver_ext/wire/ writes and reads.

A SolveResponse or SolveLargeResponse reads as an Outcome, and a SolveStreamResponse as a batch of
one.
"""

from collections.abc import Sequence
from typing import Any, get_args

from warmlap import _core
from warmlap.solver import engine
from warmlap.solver.costs import for_engine
from warmlap.solver.memory import MemoryLimits
from warmlap.solver.options import Options
from warmlap.solver.problem import COLD, Problem, Seed
from warmlap.solver.result import Fallback, Result, SeedSource, Stats
from warmlap.solver.roads import Routes
from warmlap.wire import assignment_pb2 as pb
from warmlap.wire.errors import decode_error

_SOURCES = {s: pb.WarmStart.Value(f"WARM_START_{s.upper()}") for s in get_args(SeedSource)}
_FALLBACKS = {f: pb.Fallback.Value(f"FALLBACK_{f.upper()}") for f in get_args(Fallback)}


def solve_to_outcome(
    problem: Problem, seed: Seed, threads: int, cancel: _core.CancelFlag, memory: MemoryLimits
) -> tuple[_core.Answer, Stats]:
    """As `engine.solve`, but it gives an Outcome message, which is made without the GIL."""
    costs = engine.stages_for_engine(problem) if problem.stages else for_engine(problem.costs)
    given = None if seed is COLD else seed
    about = _SOURCES[seed.source], _FALLBACKS.get(seed.failure, 0), seed.inference_seconds
    solved = _core.solve_to_outcome(
        costs, problem.options, given, problem.k_best, threads, cancel, memory, about
    )
    if isinstance(solved, _core.Failure):
        raise engine.error_of(solved, problem)
    engine.note_the_seed(solved[1], seed)
    return solved


def failure_outcome(error: pb.Error) -> bytes:
    return pb.Outcome(error=error).SerializeToString()


def decode_outcome(outcome: bytes, problem: Problem) -> Any:
    """A result, a cascade's list of them, or an exception."""
    return _finish(_core.read_outcome(outcome, _options_of(problem)), problem)


def decode_outcomes(response: bytes, problems: Sequence[Problem]) -> list[Any]:
    outcomes = _core.read_outcomes(response, list(map(_options_of, problems)))
    return list(map(_finish, outcomes, problems))


def _options_of(problem: Problem) -> Options | list[Options]:
    return [stage.options for stage in problem.stages] if problem.stages else problem.options


def _finish(outcome: Result | list[Result] | bytes, problem: Problem) -> Any:
    if isinstance(outcome, bytes):
        return decode_error(pb.Error.FromString(outcome))
    if isinstance(problem.costs, Routes) and isinstance(outcome, Result):
        outcome._col_nodes = problem.costs.b
    return outcome
