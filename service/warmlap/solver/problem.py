"""A checked problem: the first step of the pipeline, shared by the library, server and client."""

import numbers
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Literal, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from warmlap import _core
from warmlap.solver.arrays import Floats
from warmlap.solver.capacities import check_fit, check_length
from warmlap.solver.costs import Costs, CostsLike, as_costs, count_entries
from warmlap.solver.expression import Form, terms_of
from warmlap.solver.loads import check_within_capacity
from warmlap.solver.maps.network import Nodes
from warmlap.solver.options import (
    NO_OPTIONS,
    PER_LINE,
    Options,
    has_amounts,
    has_loads,
    has_minimums,
)
from warmlap.solver.result import Fallback, Result, SeedSource
from warmlap.solver.roads import Routes


@dataclass(frozen=True, eq=False)
class Duals:
    """A guess at the duals, to start a solve from. NaN marks a value as unknown."""

    u: ArrayLike | None = None
    v: ArrayLike | None = None


class FirstScan(NamedTuple):
    """The engine's first scan, made on a device. solver_ext/core/problem.hpp says what it means."""

    is_transposed: bool
    price: Floats
    floors: Floats
    cheapest: NDArray[np.int32]
    cols: NDArray[np.int32]


@dataclass(frozen=True, slots=True)
class Seed:
    """Where a solve starts. With neither side, it starts cold."""

    source: SeedSource
    u: Floats | None = None
    v: Floats | None = None
    min_density: float = 0.0
    inference_seconds: float = 0.0
    failure: Fallback | None = None  # Why the network gave no duals.
    is_from_landmarks: bool = False  # If so, the engine need not make its own to compare with.
    nodes: Nodes | None = None  # On roads, where each of v was, if not at today's columns.
    accuracy: float = 0.0  # To which a device has refined it.
    first_scan: FirstScan | None = None
    took_the_device_path: bool = False


COLD = Seed("none")
MOST_RANKED, _MOST_RANKED_LINES = 100_000, 2**27

Mode: TypeAlias = Literal["auto", "none", "neural"]
WarmStart: TypeAlias = Mode | Result | Duals


class CheckedStage(NamedTuple):
    costs: Costs
    options: Options
    # A byte for each line, which is zero if the stage leaves it out. None if it leaves none out.
    rows: bytes | None
    cols: bytes | None


@dataclass(slots=True)
class Problem:
    costs: Costs
    options: Options
    warm_start: Mode | Seed
    k_best: int = 1
    stages: Sequence[CheckedStage] = ()  # Of a cascade, whose `costs` are then the first one's.

    @property
    def given_seed(self) -> Seed:
        """Where to start if the network is not used."""
        return self.warm_start if isinstance(self.warm_start, Seed) else COLD


def check(cost: CostsLike, options: Options, warm_start: WarmStart) -> Problem:
    costs = checked_costs(cost, options)
    if type(warm_start) is str and warm_start in ("auto", "none", "neural"):
        return Problem(costs, options, warm_start)
    if not isinstance(warm_start, Result | Duals):
        raise ValueError(
            f"warm_start is {warm_start!r:.60}; "
            'pass "auto", "none", "neural", an earlier result or Duals'
        )
    if (
        isinstance(costs, Routes)
        and isinstance(warm_start, Result)
        and _is_of_another_round(warm_start, costs)
    ):
        return Problem(costs, options, seed_by_nodes(warm_start._col_nodes, warm_start.v, costs))
    rows, cols = costs.shape
    u = _check_duals(warm_start.u, "u", rows, "rows")
    v = _check_duals(warm_start.v, "v", cols, "columns")
    return Problem(costs, options, "none" if u is None and v is None else Seed("given", u, v))


def checked_costs(cost: CostsLike, options: Options) -> Costs:
    costs = cost if _core.is_readable_in_place(cost) else as_costs(cost, options)
    if options.paths or has_loads(options):
        check_together(costs, options)
    return costs


def check_ranking(costs: Costs, options: Options, k: object) -> int:
    """For k best."""
    if not isinstance(k, numbers.Integral) or not 1 <= int(k) <= MOST_RANKED:
        raise ValueError(f"k is {k!r:.60}; pass a whole number from 1 to {MOST_RANKED}")
    if int(k) * sum(costs.shape) > _MOST_RANKED_LINES and int(k) > 1:
        raise ValueError(f"k is {k}, but k times the rows and columns can be 2**27 at most")
    if has_loads(options) or options.partial or options.bottleneck:
        raise ValueError(
            "k_best cannot be used with capacities, minimums, amounts, partial or bottleneck"
        )
    return int(k)


def check_together(costs: Costs, options: Options) -> None:
    """What neither the costs nor the options can tell alone."""
    if has_loads(options):
        _check_the_loads(costs, options)
    if options.paths:
        terms = terms_of(costs) if isinstance(costs, Form) else ()
        routes = {id(term): term for term in terms if isinstance(term, Routes)}
        if [term.shape for term in routes.values()] != [costs.shape]:
            raise ValueError(
                "paths needs Routes, or an expression with just one Routes in it, which has all of "
                "its rows and columns"
            )


def _check_the_loads(costs: Costs, options: Options) -> None:
    rows, cols = costs.shape
    for name, (axis, _) in PER_LINE.items():
        check_length(getattr(options, name), name, (rows, cols)[axis], ("rows", "columns")[axis])
    if has_amounts(options):
        if options.supply is None or options.demand is None:
            raise ValueError("supply and demand go together; give both")
        for name in ("row_capacity", "col_capacity", "row_minimum", "col_minimum", "bottleneck"):
            if np.any(getattr(options, name) != getattr(NO_OPTIONS, name)):
                raise ValueError(f"{name} cannot be used with supply and demand; leave it out")
    check_fit(options.row_capacity, options.col_capacity, (rows, cols), count_entries(costs))
    if has_minimums(options):
        check_within_capacity(options.row_minimum, options.row_capacity, "row")
        check_within_capacity(options.col_minimum, options.col_capacity, "col")


def seed_by_nodes(nodes: Any, v: ArrayLike, routes: Routes) -> Seed | Literal["none"]:
    """A round on roads has new rows and columns, so the earlier prices go by their nodes.

    They only help a flow on a whole map whose ids are its numbers.
    """
    if isinstance(routes._roads, str) or nodes.ndim > 1 or routes.roads._network.ids is not None:
        return "none"
    if nodes.max(initial=-1) >= routes.roads.nodes:
        raise ValueError(f"warm_start is from other roads: these have no node {nodes.max()}")
    prices = _check_duals(v, "v", len(nodes), "columns")
    return Seed("given", v=prices, nodes=nodes.astype(np.int32))


def _is_of_another_round(earlier: Result, routes: Routes) -> bool:
    nodes = earlier._col_nodes
    return nodes is not None and not (
        np.array_equal(nodes, routes.b) and len(earlier.u) == len(routes.a)
    )


def _check_duals(values: ArrayLike | None, side: str, count: int, noun: str) -> Floats | None:
    if values is None:
        return None
    try:
        duals = np.array(values, np.float64, order="C")
    except (ValueError, TypeError, OverflowError) as error:
        raise ValueError(f"warm_start.{side} must hold real numbers: {error}") from None
    if duals.shape != (count,):
        raise ValueError(
            f"warm_start.{side} has shape {duals.shape}, but the costs have {count} {noun}; "
            "give one dual for each, and NaN for those that are new"
        )
    return duals
