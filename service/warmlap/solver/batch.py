"""What a batch adds to single problems, locally or through a client: order, and failing alone."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any, TypeAlias

from warmlap.solver.arrays import unwrapped
from warmlap.solver.costs import CostsLike, axes_of
from warmlap.solver.errors import InvalidCostError, placed
from warmlap.solver.labels import in_order, index_of
from warmlap.solver.options import PER_LINE, Options
from warmlap.solver.problem import Problem, WarmStart, check
from warmlap.solver.result import Result

WarmStarts: TypeAlias = WarmStart | Sequence[WarmStart]


def is_one_for_each(capacity: Any) -> bool:
    """Whether it has a capacity for each problem. A plain list has one for each row or column."""
    if isinstance(capacity, list | tuple):
        return any(isinstance(each, list | tuple) or getattr(each, "ndim", 0) for each in capacity)
    return getattr(capacity, "ndim", 0) == 2


def capacity_in_order(capacity: Any, name: str, cost: CostsLike) -> Any:
    if index_of(capacity) is None:
        return capacity
    axis = PER_LINE[name].axis
    return in_order(capacity, axes_of(cost)[axis], name, f"the costs' {('rows', 'columns')[axis]}")


def check_each(
    costs: Iterable[CostsLike],
    options: Options,
    own_capacities: Mapping[str, Any],
    warm_start: WarmStarts,
    return_exceptions: bool,
) -> list[Problem | Exception]:
    if getattr(costs, "ndim", 3) == 2:
        raise InvalidCostError("costs is one matrix; pass a list of them, or call solve")
    items = list(unwrapped(costs))
    is_one = isinstance(warm_start, str) or not isinstance(warm_start, Sequence)
    seeds: Any = [warm_start] * len(items) if is_one else warm_start
    # One Series is for all, but each problem may have its labels in an order of its own.
    own_capacities = {
        name: _each_of(given) if is_one_for_each(given) else [given] * len(items)
        for name, given in own_capacities.items()
    }
    for name, given in {"warm_start": seeds, **own_capacities}.items():
        if len(given) != len(items):
            raise ValueError(f"{name} has {len(given)} items, but costs has {len(items)}")
    checked: list[Problem | Exception] = []
    for position, (cost, seed) in enumerate(zip(items, seeds, strict=True)):
        try:
            own: dict[str, Any] = {
                name: PER_LINE[name].check(capacity_in_order(given[position], name, cost), name)
                for name, given in own_capacities.items()
            }
            checked.append(check(cost, options._replace(**own) if own else options, seed))
        except ValueError as error:
            if not return_exceptions:
                raise placed(error, f"costs[{position}]") from None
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
            raise placed(outcome, f"costs[{position}]")
        outcomes.append(outcome)
    return outcomes


def _each_of(capacities: Any) -> Any:
    """A data frame has a row for each problem."""
    return [row for _, row in capacities.iterrows()] if hasattr(capacities, "iloc") else capacities
