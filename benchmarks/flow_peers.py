"""The other solvers for capacities and routes, each from the user's own input to a total."""

from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import dijkstra
from scipy.spatial.distance import cdist

import warmlap
from benchmarks.families import Matrix
from benchmarks.graphs import Trips

# OR-Tools and LEMON take whole numbers, so the largest cost or length becomes this.
_LARGEST_WHOLE = 1e7


class Loads(NamedTuple):
    """The columns have room for all that the rows take."""

    costs: Matrix | warmlap.Points
    row_capacity: int
    col_capacity: int

    def matrix(self) -> Matrix:
        costs = self.costs
        return cdist(costs.a, costs.b) if isinstance(costs, warmlap.Points) else costs


def pot(loads: Loads) -> float:
    import ot

    cost = loads.matrix()
    rows, cols = cost.shape
    supply, room = np.ones(rows) * loads.row_capacity, np.ones(cols) * loads.col_capacity
    if spare := room.sum() - supply.sum():
        cost, supply = np.vstack([cost, np.zeros(cols)]), np.append(supply, spare)
    plan = ot.emd(supply, room, cost, numItermax=2**31 - 1)
    return float(np.vdot(plan, cost))


def or_tools(loads: Loads) -> float:
    from ortools.graph.python.min_cost_flow import SimpleMinCostFlow

    cost, solver = loads.matrix(), SimpleMinCostFlow()
    (rows, cols), unit = cost.shape, cost.max() / _LARGEST_WHOLE
    tail, head = np.indices(cost.shape, np.int32).reshape(2, -1)
    whole = np.round(cost.ravel() / unit).astype(np.int64)
    solver.add_arcs_with_capacity_and_unit_cost(tail, rows + head, np.ones_like(whole), whole)
    supplies = np.repeat([loads.row_capacity, -loads.col_capacity], [rows, cols])
    solver.set_nodes_supplies(np.arange(rows + cols, dtype=np.int32), supplies)
    is_balanced = not supplies.sum()
    status = solver.solve() if is_balanced else solver.solve_max_flow_with_min_cost()
    return float(solver.optimal_cost() * unit) if status == solver.OPTIMAL else np.nan


def or_tools_on_a_graph(cost: csr_array, row_capacity: int, col_capacity: int) -> float:
    """As many pairs as it can, for costs that are whole numbers."""
    from ortools.graph.python.min_cost_flow import SimpleMinCostFlow

    (rows, cols), pairs, solver = cost.shape, cost.tocoo(), SimpleMinCostFlow()
    whole = pairs.data.astype(np.int64)
    solver.add_arcs_with_capacity_and_unit_cost(
        pairs.row, rows + pairs.col, np.ones_like(whole), whole
    )
    supplies = np.repeat([row_capacity, -col_capacity], [rows, cols])
    solver.set_nodes_supplies(np.arange(rows + cols, dtype=np.int32), supplies)
    is_solved = solver.solve_max_flow_with_min_cost() == solver.OPTIMAL
    return float(solver.optimal_cost()) if is_solved else np.nan


def lemon(trips: Trips) -> float:
    import pylmcf

    a, b, tail, head, length, nodes = trips
    order, unit = np.lexsort((head, tail)), length.max() / _LARGEST_WHOLE
    graph = pylmcf.Graph(nodes, tail[order], head[order])
    graph.set_edge_costs(np.round(length[order] / unit).astype(np.int64))
    graph.set_edge_capacities(np.full(len(order), len(a)))
    graph.set_node_supply(np.bincount(a, minlength=nodes) - np.bincount(b, minlength=nodes))
    graph.solve()
    return float(graph.result() @ length[order])


def matrix_of(trips: Trips) -> Matrix:
    a, b, tail, head, length, nodes = trips
    graph = csr_array((length, (tail, head)), shape=(nodes, nodes))
    blocks = np.array_split(a, max(len(a) // 256, 1))
    return np.vstack([dijkstra(graph, indices=block)[:, b] for block in blocks])


def by_matrix(trips: Trips) -> float:
    return warmlap.solve(matrix_of(trips), threads=1).total
