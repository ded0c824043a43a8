"""The forms that costs take once they are checked, and how a caller's input gets there."""

from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from warmlap.solver.arrays import Matrix, as_floats, check_shape
from warmlap.solver.geometry import Boxes, Points
from warmlap.solver.roads import Routes
from warmlap.solver.sparse import SciPySparse, Sparse, from_scipy

# Those whose entries can be read one by one.
Table: TypeAlias = Matrix | Sparse | Points | Boxes
Costs: TypeAlias = Table | Routes
CostsLike: TypeAlias = ArrayLike | SciPySparse | Sparse | Points | Boxes | Routes


def as_costs(cost: Any, maximize: bool) -> Costs:
    """Checks the form. The engine checks the values, on its first read of them."""
    if isinstance(cost, Points | Boxes | Sparse | Routes):
        return cost
    if hasattr(cost, "tocsr"):
        return from_scipy(cost)
    if isinstance(cost, np.ma.MaskedArray):
        forbidden = -np.inf if maximize else np.inf
        cost = np.where(np.ma.getmaskarray(cost), forbidden, as_floats(cost.filled(0), "cost"))
    matrix = as_floats(cost, "cost")
    check_shape(matrix.shape, "cost")
    return matrix.view(matrix.dtype.type)


def count_entries(costs: Costs) -> int:
    return len(costs.values) if isinstance(costs, Sparse) else costs.shape[0] * costs.shape[1]
