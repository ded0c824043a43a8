"""The options that decide which answer is right. Every way in takes them from here."""

import math
import numbers
from collections.abc import Callable
from functools import lru_cache
from typing import Any, Literal, NamedTuple, TypeAlias, TypedDict

from numpy.typing import ArrayLike

from warmlap.solver.capacities import Capacity, check_capacity, is_one
from warmlap.solver.loads import Amount, check_amount, check_minimum

NanPolicy: TypeAlias = Literal["raise", "forbid"]


class Options(NamedTuple):
    """The arguments that decide which answer is right."""

    # Stored results hold these by position, so a new one goes last.
    maximize: bool = False
    cost_limit: float | None = None
    partial: bool = False
    nan_policy: NanPolicy = "raise"
    cutoff: float | None = None
    row_capacity: Capacity = 1
    col_capacity: Capacity = 1
    bottleneck: bool = False
    paths: bool = False
    row_minimum: Capacity = 0
    col_minimum: Capacity = 0
    supply: Amount | None = None
    demand: Amount | None = None


NO_OPTIONS = Options()


class OptionKeywords(TypedDict, total=False):
    """The same, in the only form that type checkers can read keyword arguments from."""

    maximize: bool
    cost_limit: float | None
    partial: bool
    nan_policy: NanPolicy
    cutoff: float | None
    row_capacity: ArrayLike
    col_capacity: ArrayLike
    bottleneck: bool
    paths: bool
    row_minimum: ArrayLike
    col_minimum: ArrayLike
    supply: ArrayLike | None
    demand: ArrayLike | None


class PerLine(NamedTuple):
    """An option that may have a number for each row, or each column."""

    axis: int
    check: Callable[[Any, str], Any]


PER_LINE = {
    "row_capacity": PerLine(0, check_capacity),
    "col_capacity": PerLine(1, check_capacity),
    "row_minimum": PerLine(0, check_minimum),
    "col_minimum": PerLine(1, check_minimum),
    "supply": PerLine(0, check_amount),
    "demand": PerLine(1, check_amount),
}


# A tracker passes the same options with every frame, and would notice the time.
@lru_cache(maxsize=64)
def check_options(*by_position: Any, **by_name: Any) -> Options:
    if unknown := by_name.keys() - Options._fields:
        raise TypeError(f"got an unexpected keyword argument {min(unknown)!r}")
    given = Options(*by_position, **by_name)
    maximize = _check_flag(given.maximize, "maximize")
    if not isinstance(given.nan_policy, str) or given.nan_policy not in ("raise", "forbid"):
        raise ValueError(f'nan_policy is {given.nan_policy!r:.60}; choose "raise" or "forbid"')
    options = Options(
        maximize=maximize,
        cost_limit=check_bound(given.cost_limit, "cost_limit", maximize),
        partial=_check_flag(given.partial, "partial"),
        nan_policy=given.nan_policy,
        cutoff=check_bound(given.cutoff, "cutoff", maximize),
        bottleneck=_check_flag(given.bottleneck, "bottleneck"),
        paths=_check_flag(given.paths, "paths"),
        **{name: each.check(getattr(given, name), name) for name, each in PER_LINE.items()},
    )
    check_bottleneck(options)
    return options


def check_bottleneck(options: Options) -> None:
    if options.bottleneck and options.cost_limit is not None:
        raise ValueError(
            "bottleneck cannot be used with cost_limit, under which no pair need be made; "
            "use cutoff with partial"
        )


def has_capacities(options: Options) -> bool:
    return not (is_one(options.row_capacity) and is_one(options.col_capacity))


def has_minimums(options: Options) -> bool:
    rows, cols = options.row_minimum, options.col_minimum
    return not (isinstance(rows, int) and isinstance(cols, int) and rows == cols == 0)


def has_amounts(options: Options) -> bool:
    return options.supply is not None or options.demand is not None


def has_loads(options: Options) -> bool:
    """Whether it is other than one to one."""
    return has_capacities(options) or has_minimums(options) or has_amounts(options)


def check_bound(limit: object, name: str, maximize: bool) -> float | None:
    if limit is None:
        return None
    if not isinstance(limit, numbers.Real):
        raise TypeError(f"{name} is {limit!r:.60}; pass a number or None")
    if isinstance(limit, int) and limit.bit_length() > 1023:
        raise ValueError(f"{name} is beyond the range of float64; pass None for no limit")
    if float(limit) == (-math.inf if maximize else math.inf):
        return None
    if not math.isfinite(limit):
        raise ValueError(f"{name} is {limit}, which allows no pair; pass None for no limit")
    return float(limit)


def _check_flag(flag: object, name: str) -> bool:
    if isinstance(flag, list | dict | set) or getattr(flag, "ndim", 0) > 0:
        raise TypeError(f"{name} is {flag!r:.60}; pass True or False")
    return bool(flag)
