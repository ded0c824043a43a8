"""The options that decide which answer is right. Every way in takes them from here."""

import math
import numbers
from functools import lru_cache
from typing import Any, Literal, NamedTuple, TypeAlias, TypedDict

NanPolicy: TypeAlias = Literal["raise", "forbid"]


class Options(NamedTuple):
    """The arguments that decide which answer is right."""

    # Stored results hold these by position, so a new one goes last.
    maximize: bool = False
    cost_limit: float | None = None
    partial: bool = False
    nan_policy: NanPolicy = "raise"


class OptionKeywords(TypedDict, total=False):
    """The same, in the only form that type checkers can read keyword arguments from."""

    maximize: bool
    cost_limit: float | None
    partial: bool
    nan_policy: NanPolicy


# A tracker passes the same options with every frame, and would notice the time.
@lru_cache(maxsize=64)
def check_options(*by_position: Any, **by_name: Any) -> Options:
    if unknown := by_name.keys() - Options._fields:
        raise TypeError(f"got an unexpected keyword argument {min(unknown)!r}")
    given = Options(*by_position, **by_name)
    maximize = _check_flag(given.maximize, "maximize")
    if not isinstance(given.nan_policy, str) or given.nan_policy not in ("raise", "forbid"):
        raise ValueError(f'nan_policy is {given.nan_policy!r:.60}; choose "raise" or "forbid"')
    return Options(
        maximize=maximize,
        cost_limit=_check_limit(given.cost_limit, maximize),
        partial=_check_flag(given.partial, "partial"),
        nan_policy=given.nan_policy,
    )


def _check_flag(flag: object, name: str) -> bool:
    if isinstance(flag, list | dict | set) or getattr(flag, "ndim", 0) > 0:
        raise TypeError(f"{name} is {flag!r:.60}; pass True or False")
    return bool(flag)


def _check_limit(limit: object, maximize: bool) -> float | None:
    if limit is None:
        return None
    if not isinstance(limit, numbers.Real):
        raise TypeError(f"cost_limit is {limit!r:.60}; pass a number or None")
    if float(limit) == (-math.inf if maximize else math.inf):
        return None
    if not math.isfinite(limit):
        raise ValueError(f"cost_limit is {limit}, which allows no pair; pass None for no limit")
    return float(limit)
