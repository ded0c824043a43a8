"""A network that is resident on a device, and turns problems into seeds."""

import logging
import os
import time
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import safetensors.torch
import torch
from torch import Tensor

from warmlap import _core
from warmlap.neural import features
from warmlap.neural.ladder import ladder_of
from warmlap.neural.landmark_network import landmark_inputs
from warmlap.neural.manifest import LandmarkArchitecture, ModelError, PaperArchitecture
from warmlap.neural.min_trick import min_trick
from warmlap.neural.networks import Inputs, Network, new_network
from warmlap.neural.row_network import RowInputs, row_inputs
from warmlap.neural.staging import device_budget, upload
from warmlap.neural.store import Store
from warmlap.neural.view import CLAMP, View, view_of
from warmlap.solver.arrays import Floats
from warmlap.solver.entries import cost_lookup
from warmlap.solver.options import has_capacities
from warmlap.solver.problem import Problem, Seed
from warmlap.solver.result import Fallback
from warmlap.solver.roads import Routes
from warmlap.solver.sparse import Sparse

_log = logging.getLogger(__name__)

_PAPERS_BREAK_EVEN = 1024

# A forked child has none of torch's threads, and would wait for them for ever.
os.register_at_fork(after_in_child=lambda: torch.set_num_threads(1))


class Staged(NamedTuple):
    view: View
    inputs: Inputs
    matrix: Tensor | None  # On the device. Without it, the engine does the Min-Trick.


class Model:
    def __init__(
        self, name: str, network: Network, min_density: float, device: str = "cpu"
    ) -> None:
        self.name, self.min_density, self.device = name, min_density, torch.device(device)
        self.network = network.to(self.device)
        # On a CPU the fused kernels are many times faster than torch, and need no copy.
        self.stages_matrices = self.device.type != "cpu"

    @classmethod
    def load(cls, store: Store, name: str, device: str = "cpu") -> "Model":
        manifest, weights = store.read(name)
        try:
            # Built on no device, so that loading draws nothing from the caller's random numbers.
            with torch.device("meta"):
                network = new_network(manifest.architecture)
            network.load_state_dict(safetensors.torch.load(weights), assign=True)
        except (RuntimeError, safetensors.SafetensorError) as error:
            cause = " ".join(str(error).split())[:200]
            raise ModelError(f"model {name!r} is refused: {cause}") from None
        return cls(name, network.float(), manifest.min_density, device)

    def pays_for(self, problem: Problem) -> bool:
        """What "auto" means. On a CPU no network beats the cold engine: see docs/warm-start.md."""
        return (
            self.device.type == "cuda"
            and isinstance(self.network.architecture, PaperArchitecture)
            and isinstance(problem.costs, np.ndarray)
            and not has_capacities(problem.options)
            and problem.options.cutoff is None
            and min(problem.costs.shape) >= _PAPERS_BREAK_EVEN
        )

    def seeds(
        self, problems: Sequence[Problem], cancel: _core.CancelFlag | None = None
    ) -> list[Seed]:
        """Raises only Cancelled. Any other failure is noted in a seed that starts cold."""
        if not all(map(_is_supported, problems)):
            return self._one_by_one(problems, cancel, "unsupported_costs")
        start = time.perf_counter()
        try:
            with torch.inference_mode(), np.errstate(all="ignore"):
                staged = self.stage(problems, cancel)
                duals = self.network([each.inputs for each in staged])
                sides = list(map(_in_callers_terms, problems, staged, duals))
        except _core.Cancelled:
            raise
        except (torch.cuda.OutOfMemoryError, MemoryError):
            failure: Fallback = "out_of_memory"
        except Exception:
            _log.warning("the network failed", exc_info=True)
            failure = "model_error"
        else:
            seconds = time.perf_counter() - start
            dropped = Seed("neural", inference_seconds=seconds, failure="invalid_seed")
            on_landmarks = isinstance(self.network.architecture, LandmarkArchitecture)
            return [
                Seed("neural", *two, self.min_density, seconds, None, on_landmarks)
                if two
                else dropped
                for two in sides
            ]
        # Out here, the exception no longer holds on to the device's memory.
        staged = []
        return self._one_by_one(problems, cancel, failure)

    def stage(self, problems: Sequence[Problem], cancel: _core.CancelFlag | None) -> list[Staged]:
        staged, room = [], device_budget(self.device) if self.stages_matrices else 0
        architecture = self.network.architecture
        for problem in problems:
            costs, matrix = problem.costs, None
            view = view_of(costs, problem.options)
            if isinstance(architecture, LandmarkArchitecture):
                ladder = ladder_of(costs, view, self.device, cancel)
                staged.append(Staged(view, landmark_inputs(ladder), None))
                continue
            top_k = architecture.top_k
            if isinstance(costs, np.ndarray) and costs.size <= room:
                room -= costs.size
                matrix = upload(costs, view, self.device)
                statistics = features.statistics(matrix, view, top_k)
            else:
                on_host = features.fused_statistics(costs, view, top_k, cancel)
                statistics = features.RowStatistics(*(part.to(self.device) for part in on_host))
            staged.append(Staged(view, row_inputs(statistics, max(costs.shape)), matrix))
        return staged

    def _one_by_one(
        self, problems: Sequence[Problem], cancel: _core.CancelFlag | None, failure: Fallback
    ) -> list[Seed]:
        """So that no problem fails for what it was batched with."""
        if len(problems) == 1:
            return [Seed("neural", failure=failure)]
        return [self.seeds([problem], cancel)[0] for problem in problems]


def choose_device(wanted: str) -> str:
    if wanted == "cuda" and not torch.cuda.is_available():
        raise ModelError("the device is cuda, but torch finds no GPU")
    return "cuda" if wanted != "cpu" and torch.cuda.is_available() else "cpu"


def _is_supported(problem: Problem) -> bool:
    is_full = not isinstance(problem.costs, Sparse | Routes) and min(problem.costs.shape) > 0
    return is_full and not has_capacities(problem.options)


def _in_callers_terms(
    problem: Problem, staged: Staged, duals: Tensor
) -> tuple[Floats | None, Floats | None] | None:
    """u and v, or None if the duals are no numbers or dwarf any normalised cost."""
    if duals.shape != (len(staged.inputs.features),) or not duals.abs().max() <= 4 * CLAMP:
        return None
    view = staged.view
    own = view.sign * view.scale * duals.cpu().numpy().astype(np.float64)
    other = None
    if staged.matrix is not None:
        assert not isinstance(problem.costs, Routes)
        # The device only says which pairs are tight. Their costs, in float64, make them exactly so.
        holders = min_trick(staged.matrix, duals)[1].cpu().numpy()
        pairs = holders, np.arange(len(holders))
        other = cost_lookup(problem.costs)(*(pairs[::-1] if view.transposed else pairs))
        other -= own[holders]
    predicts_rows = isinstance(staged.inputs, RowInputs) != view.transposed
    return (own, other) if predicts_rows else (other, own)
