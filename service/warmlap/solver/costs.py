"""The forms that costs take once they are checked, and how a caller's input gets there."""

from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from warmlap.solver.arrays import Matrix, as_floats, check_shape, is_a_sparse_tensor
from warmlap.solver.geometry import Boxes, Points, check_soundness
from warmlap.solver.options import Options
from warmlap.solver.roads import Routes
from warmlap.solver.sparse import SciPySparse, Sparse, from_scipy, from_torch

# Those whose entries can be read one by one.
Table: TypeAlias = Matrix | Sparse | Points | Boxes
Costs: TypeAlias = Table | Routes
CostsLike: TypeAlias = ArrayLike | SciPySparse | Sparse | Points | Boxes | Routes


def as_costs(cost: Any, options: Options) -> Costs:
    """Checks the form. The engine checks a table's values, on its first read of them."""
    if isinstance(cost, Points | Boxes):
        check_soundness(cost, options.nan_policy)
        return cost
    if isinstance(cost, Sparse | Routes):
        return cost
    if hasattr(cost, "tocsr"):
        return from_scipy(cost)
    if is_a_sparse_tensor(cost):
        return from_torch(cost)
    matrix = as_floats(cost, "cost", masked=-np.inf if options.maximize else np.inf)
    check_shape(matrix.shape, "cost")
    return matrix.view(matrix.dtype.type)


def count_entries(costs: Costs) -> int:
    return len(costs.values) if isinstance(costs, Sparse) else costs.shape[0] * costs.shape[1]
