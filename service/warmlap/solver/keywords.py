"""The keywords of every `solve` and `solve_batch`: in process, in clients and in streams."""

import inspect
from collections.abc import Callable, Iterable, Mapping
from typing import Any, TypeVar, get_type_hints

from warmlap.solver.batch import WarmStarts, capacity_in_order, check_each, is_one_for_each
from warmlap.solver.costs import CostsLike
from warmlap.solver.labels import index_of
from warmlap.solver.options import (
    NO_OPTIONS,
    PER_LINE,
    NanPolicy,
    OptionKeywords,
    Options,
    check_options,
)
from warmlap.solver.problem import Problem, WarmStart, check, check_ranking

_Function = TypeVar("_Function", bound=Callable[..., Any])

_PER_LINE = frozenset(PER_LINE)
_DEFAULTS = Options._field_defaults | {"warm_start": "auto", "threads": None}


class SolveKeywords(OptionKeywords, total=False):
    warm_start: WarmStart
    threads: int | None


class BatchKeywords(OptionKeywords, total=False):
    warm_start: WarmStarts
    threads: int | None


def prepare(cost: CostsLike, keywords: SolveKeywords) -> tuple[Problem, int | None]:
    """The checked problem, and `threads` as it was given. It uses `keywords` up."""
    warm_start, threads = keywords.pop("warm_start", "auto"), keywords.pop("threads", None)
    return check(cost, options_for(cost, keywords), warm_start), threads


def options_for(cost: CostsLike, keywords: OptionKeywords) -> Options:
    """Numbers for each line that have labels are put in the order of the costs'."""
    given: Any = keywords
    if not _PER_LINE.isdisjoint(given):
        given |= {k: capacity_in_order(given[k], k, cost) for k in _PER_LINE.intersection(given)}
    return options_of(keywords) if keywords else NO_OPTIONS


def prepare_ranking(
    cost: CostsLike,
    k: int,
    maximize: bool,
    cost_limit: float | None,
    cutoff: float | None,
    nan_policy: NanPolicy,
) -> Problem:
    given = {"maximize": maximize, "cost_limit": cost_limit, "cutoff": cutoff}
    problem = check(cost, options_of(given | {"nan_policy": nan_policy}), "none")
    problem.k_best = check_ranking(problem.costs, problem.options, k)
    return problem


def prepare_batch(
    costs: Iterable[CostsLike], keywords: BatchKeywords, return_exceptions: bool
) -> tuple[list[Problem | Exception], int | None]:
    warm_start, threads = keywords.pop("warm_start", "auto"), keywords.pop("threads", None)
    given: Any = keywords
    own = {
        name: given.pop(name)
        for name in PER_LINE
        if is_one_for_each(given.get(name)) or index_of(given.get(name)) is not None
    }
    return check_each(costs, options_of(keywords), own, warm_start, return_exceptions), threads


def spelled_out(keywords: type) -> Callable[[_Function], _Function]:
    """Shows help() and `inspect` each of a function's **keywords, with its type and default."""

    def spell_out(function: _Function) -> _Function:
        signature = inspect.signature(function)
        *own, rest = signature.parameters.values()
        hints = get_type_hints(keywords)
        named = [
            inspect.Parameter(name, rest.KEYWORD_ONLY, default=_DEFAULTS[name], annotation=hint)
            for name, hint in hints.items()
        ]
        first = [each for each in own if each.kind != rest.KEYWORD_ONLY]
        parameters = [*first, *named, *own[len(first) :]]
        function.__signature__ = signature.replace(parameters=parameters)  # type: ignore[attr-defined]
        del function.__annotations__[rest.name]
        function.__annotations__.update(hints)
        return function

    return spell_out


def options_of(keywords: Mapping[str, Any]) -> Options:
    try:
        return check_options(**keywords)
    except TypeError:
        pass
    # The cache's own complaint about a value that it cannot hash names no option.
    return check_options.__wrapped__(**keywords)
