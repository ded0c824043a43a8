"""What a batch adds to single problems, locally or through a client: order, and failing alone."""

from collections.abc import Iterable, Sequence
from typing import Any, TypeAlias

from warmlap.solver.costs import CostsLike
from warmlap.solver.errors import InvalidCostError
from warmlap.solver.options import Options
from warmlap.solver.problem import Problem, WarmStart, check
from warmlap.solver.result import Result

WarmStarts: TypeAlias = WarmStart | Sequence[WarmStart]


def check_each(
    costs: Iterable[CostsLike], options: Options, warm_start: WarmStarts, return_exceptions: bool
) -> list[Problem | Exception]:
    if getattr(costs, "ndim", 3) == 2:
        raise InvalidCostError("costs is one matrix; pass a list of them, or call solve")
    items = list(costs)
    is_one = isinstance(warm_start, str) or not isinstance(warm_start, Sequence)
    seeds: Any = [warm_start] * len(items) if is_one else warm_start
    if len(seeds) != len(items):
        raise ValueError(f"warm_start has {len(seeds)} items, but costs has {len(items)}")
    checked: list[Problem | Exception] = []
    for position, (cost, seed) in enumerate(zip(items, seeds, strict=True)):
        try:
            checked.append(check(cost, options, seed))
        except ValueError as error:
            if not return_exceptions:
                raise _placed(error, position) from None
            checked.append(error)
    return checked


def finish_batch(
    checked: Sequence[Problem | Exception],
    solved: Iterable[Result | Exception],
    return_exceptions: bool,
) -> list[Result | Exception]:
    """Puts the outcomes of the problems that passed their check back among those that did not."""
    remaining, outcomes = iter(solved), []
    for position, item in enumerate(checked):
        outcome = next(remaining) if isinstance(item, Problem) else item
        if isinstance(outcome, Exception) and not return_exceptions:
            raise _placed(outcome, position)
        outcomes.append(outcome)
    return outcomes


def _placed(error: Exception, position: int) -> Exception:
    error.args = (f"costs[{position}]: {error}",)
    return error
