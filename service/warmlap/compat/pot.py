"""`emd` and `emd2`, with the contracts of POT's. They never stop before the optimum."""

import warnings
from typing import Any

import numpy as np

from warmlap.solver import engine
from warmlap.solver.arrays import Floats, as_floats
from warmlap.solver.cores import check_threads
from warmlap.solver.keywords import prepare
from warmlap.solver.problem import Duals
from warmlap.solver.result import Result

# What POT's logs say of an optimal answer.
_OPTIMAL = {"warning": None, "result_code": 1}


def emd(
    a: Any,
    b: Any,
    M: Any,
    numItermax: int = 100_000,
    log: bool = False,
    center_dual: bool = True,
    numThreads: int | str = 1,
    check_marginals: bool = True,
    potentials_init: tuple[Any, Any] | None = None,
) -> Any:
    """The cheapest plan that moves the weights `a` to `b`, at the costs `M`.

    Empty weights are uniform. With `log`, it also gives a dict with "cost", "u" and "v". `M` may be
    any form of costs, and a sparse one gets a sparse plan. The limits on iterations and threads are
    not used.
    """
    model, result = (
        _model_of(a, b, M),
        _solve(a, b, M, center_dual, check_marginals, potentials_init),
    )
    plan = _plan_of(result, M, model)
    return (plan, {"cost": result.total} | _log_of(result, model)) if log else plan


def emd2(
    a: Any,
    b: Any,
    M: Any,
    processes: int = 1,
    numItermax: int = 100_000,
    log: bool = False,
    return_matrix: bool = False,
    center_dual: bool = True,
    numThreads: int | str = 1,
    check_marginals: bool = True,
    potentials_init: tuple[Any, Any] | None = None,
) -> Any:
    """That plan's cost, or a list with one for each column of a 2-D `b`.

    With `log` or `return_matrix`, each is a list of the cost and a dict, which has the plan as "G"
    under the second. For tensors, the cost has gradients in `a`, `b` and `M`.
    """

    def cost_to(own: Any) -> Any:
        result = _solve(a, own, M, center_dual, check_marginals, potentials_init)
        model = _model_of(a, own, M)
        cost = _with_gradients(result, a, own, M, model) if _is_a_tensor(model) else result.total
        plan = {"G": _plan_of(result, M, model)} if return_matrix else {}
        return [cost, _log_of(result, model) | plan] if log or return_matrix else cost

    b = np.asarray(b) if isinstance(b, list) else b
    return list(map(cost_to, b.T)) if getattr(b, "ndim", 1) == 2 else cost_to(b)


def _solve(a: Any, b: Any, costs: Any, is_centred: bool, is_checked: bool, start: Any) -> Result:
    costs = costs.detach().cpu() if _is_a_tensor(costs) else costs
    shape = costs.shape if hasattr(costs, "shape") else np.shape(costs)
    supply, demand = _weights(a, "a", shape[0]), _weights(b, "b", shape[-1])
    if (len(supply), len(demand)) != tuple(shape):
        raise AssertionError(
            f"a and b have {len(supply)} and {len(demand)} weights, but M is {shape}"
        )
    if is_checked and abs(supply.sum() - demand.sum()) >= 1.5e-6:
        raise AssertionError(
            f"a and b must have the same sum, but have {supply.sum()} and {demand.sum()}"
        )
    if demand.sum() > 0:
        demand = demand * (supply.sum() / demand.sum())
    seed = Duals(*start) if start is not None else Duals()
    problem, _ = prepare(costs, {"supply": supply, "demand": demand, "warm_start": seed})
    result = engine.solve(problem, problem.given_seed, check_threads(None))
    if is_centred and supply.sum() > 0:
        shift = (demand @ result.v - supply @ result.u) / (supply.sum() + demand.sum())
        result.u, result.v = result.u + shift, result.v - shift
    return result


def _weights(given: Any, name: str, count: int) -> Floats:
    if given is None or not len(given):
        return np.full(count, 1 / max(count, 1))
    return np.asarray(as_floats(given.cpu() if _is_a_tensor(given) else given, name), np.float64)


def _is_a_tensor(values: Any) -> bool:
    return hasattr(values, "is_cpu") and hasattr(values, "detach")


def _model_of(*given: Any) -> Any:
    """The answer is of the kind and the type of the first weights that there are."""
    model = next((each for each in given[:2] if each is not None and len(each)), given[2])
    if _is_a_tensor(model) or isinstance(model, np.ndarray):
        return model
    return np.asarray(model) if model is not given[2] else np.empty(0)


def _like(values: Floats, model: Any) -> Any:
    return (
        model.new_tensor(values) if _is_a_tensor(model) else values.astype(model.dtype, copy=False)
    )


def _plan_of(result: Result, costs: Any, model: Any) -> Any:
    shape, amounts = (len(result.u), len(result.v)), np.asarray(result.amounts)
    if hasattr(costs, "tocsr"):
        return type(costs.tocoo())((amounts, (result.rows, result.cols)), shape=shape)
    plan = np.zeros(shape)
    plan[result.rows, result.cols] = amounts
    if isinstance(model, np.ndarray) and model.dtype.kind != "f" and (amounts % 1).any():
        warnings.warn("the weights are integers, so the plan is cut to integers too", stacklevel=3)
    return _like(plan, model)


def _log_of(result: Result, model: Any) -> dict[str, Any]:
    is_whole = isinstance(model, np.ndarray) and model.dtype.kind != "f"
    u, v = (duals if is_whole else _like(duals, model) for duals in (result.u, result.v))
    return {"u": u, "v": v, **_OPTIMAL}


def _with_gradients(result: Result, a: Any, b: Any, costs: Any, model: Any) -> Any:
    """The cost's slopes are the duals and the plan. Each term here adds its slope, and no value."""
    cost = model.new_tensor(result.total)
    made: Any = costs[result.rows, result.cols] if _is_a_tensor(costs) else None
    for given, slope in (
        (a, result.u - result.u.mean()),
        (b, result.v - result.v.mean()),
        (made, result.amounts),
    ):
        if _is_a_tensor(given) and given.requires_grad and len(given):
            cost = cost + ((given - given.detach()) * given.new_tensor(slope)).sum()
    return cost
