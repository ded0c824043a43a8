"""The forms that costs take once they are checked, and how a caller's input gets there."""

from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from warmlap import _core
from warmlap.solver.arrays import Matrix, as_floats, check_shape, unwrapped
from warmlap.solver.errors import InvalidCostError
from warmlap.solver.expression import (
    NO_LABELS,
    Array,
    Expression,
    Form,
    Plain,
    for_evaluation,
    unchecked,
)
from warmlap.solver.geometry import Boxes, Points
from warmlap.solver.labels import Axes, columns_of, index_of
from warmlap.solver.options import Options, has_amounts, has_minimums
from warmlap.solver.roads import Routes
from warmlap.solver.sparse import SciPySparse, Sparse, as_sparse

# Those whose entries can be read one by one.
Table: TypeAlias = Matrix | Sparse | Points | Boxes
Costs: TypeAlias = Table | Routes | Expression
CostsLike: TypeAlias = ArrayLike | SciPySparse | Sparse | Form

_WHOLE_FORMS = (Expression, Boxes, Points, Routes)


def as_costs(cost: Any, options: Options) -> Costs:
    """Checks the form. The engine checks a table's values, on its first read of them."""
    if isinstance(cost, Form):
        return check_form(cost, options)
    if _core.is_readable_in_place(cost := unwrapped(cost)):
        return cost
    if sparse := as_sparse(cost):
        return sparse
    matrix = as_floats(cost, "cost", masked=-np.inf if options.maximize else np.inf)
    check_shape(matrix.shape, "cost")
    return matrix.view(matrix.dtype.type)


def check_form(form: Form, options: Options) -> Points | Boxes | Routes | Expression:
    if form._plain and isinstance(form, _WHOLE_FORMS):
        return form
    check_shape(form.shape, "cost")
    if options.nan_policy == "raise" and (fault := form._fault_of_nan()):
        effect = (
            "pair it with nothing"
            if isinstance(form, Points | Boxes | Routes)
            else "forbid its pairs"
        )
        raise InvalidCostError(f'{fault}; pass nan_policy="forbid" to {effect}')
    # The engine would drop a point that has a NaN, and with it its minimum or its amount.
    keeps_every_line = has_minimums(options) or has_amounts(options)
    if keeps_every_line and isinstance(form, Points | Boxes) and form._fault_of_nan():
        return as_an_expression(form)
    return form if isinstance(form, _WHOLE_FORMS) else as_an_expression(form)


def as_an_expression(form: Form) -> Expression:
    return form if isinstance(form, Expression) else unchecked("add", form, Array(0.0))


def axes_of(cost: Any) -> Axes:
    if isinstance(cost, Form):
        return NO_LABELS if cost._plain else cost._axes()
    return index_of(cost), columns_of(cost)


def count_entries(costs: Costs) -> int:
    return len(costs.values) if isinstance(costs, Sparse) else costs.shape[0] * costs.shape[1]


def for_engine(costs: Costs) -> Matrix | Plain | _core.HeldCosts:
    if isinstance(costs, np.ndarray):
        return costs
    if isinstance(costs, Sparse):
        return costs.for_engine()
    if costs._plain:
        return costs._plain
    if isinstance(costs, Expression):
        return for_evaluation(costs)
    return costs._as_node(costs.shape)[1]
