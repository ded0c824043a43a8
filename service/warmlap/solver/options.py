"""The options that decide which answer is right. Every way in takes them from here."""

import math
import numbers
from functools import lru_cache
from typing import Any, Literal, NamedTuple, TypeAlias, TypedDict

from numpy.typing import ArrayLike

from warmlap.solver.capacities import Capacity, check_capacity, is_one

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
        row_capacity=check_capacity(given.row_capacity, "row_capacity"),
        col_capacity=check_capacity(given.col_capacity, "col_capacity"),
        bottleneck=_check_flag(given.bottleneck, "bottleneck"),
        paths=_check_flag(given.paths, "paths"),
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
