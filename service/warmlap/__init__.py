"""Exact linear assignment. `__all__` is the whole public API; every submodule is private."""

from typing import TYPE_CHECKING

from warmlap.api import cascade, k_best, solve, solve_batch, solve_padded
from warmlap.compat.lap import lapjv, lapmod
from warmlap.compat.pot import emd, emd2
from warmlap.compat.scipy import linear_sum_assignment, min_weight_full_bipartite_matching
from warmlap.solver.errors import InfeasibleError, InvalidCostError, VerificationError
from warmlap.solver.geometry import Boxes, Points
from warmlap.solver.maps.roads import Roads
from warmlap.solver.problem import Duals
from warmlap.solver.proof.certificate import verify
from warmlap.solver.result import Result, Stats
from warmlap.solver.roads import Routes
from warmlap.solver.rules import Classes, Pairs
from warmlap.solver.stages import Stage

if TYPE_CHECKING:
    from warmlap.client import AsyncClient, Client, ServiceError

__version__ = "0.1.0"
__all__ = [
    "AsyncClient",
    "Boxes",
    "Classes",
    "Client",
    "Duals",
    "InfeasibleError",
    "InvalidCostError",
    "Pairs",
    "Points",
    "Result",
    "Roads",
    "Routes",
    "ServiceError",
    "Stage",
    "Stats",
    "VerificationError",
    "cascade",
    "emd",
    "emd2",
    "k_best",
    "lapjv",
    "lapmod",
    "linear_sum_assignment",
    "min_weight_full_bipartite_matching",
    "solve",
    "solve_batch",
    "solve_padded",
    "verify",
]

if not TYPE_CHECKING:

    def __getattr__(name: str) -> object:
        # The client brings in grpc, which is slow to load and does not survive a fork.
        if name not in __all__:
            raise AttributeError(f"module 'warmlap' has no attribute {name!r}")
        from warmlap import client

        return getattr(client, name)
