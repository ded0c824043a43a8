"""A network that is resident on a device, and turns problems into seeds."""

import logging
import math
import os
import time
from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np
import safetensors.torch
import torch

from warmlap import _core
from warmlap.neural import prediction
from warmlap.neural.device import worth
from warmlap.neural.device.refinement import Method, refine, seed_of
from warmlap.neural.device.resident import can_reside, make_resident
from warmlap.neural.devices import DeviceError, choose_device, one_line
from warmlap.neural.manifest import ModelError
from warmlap.neural.networks import Network, new_network
from warmlap.neural.row_network import RefiningNet, RowDualNet
from warmlap.neural.staging import device_budget
from warmlap.neural.store import Store
from warmlap.solver.options import Options
from warmlap.solver.problem import Problem, Seed
from warmlap.solver.result import Fallback

_log = logging.getLogger(__name__)

# A forked child has none of torch's threads, and would wait for them for ever.
os.register_at_fork(after_in_child=lambda: torch.set_num_threads(1))


class Model:
    def __init__(
        self, name: str, network: Network, min_density: float, device: str = "cpu"
    ) -> None:
        self.name, self.min_density, self.device = name, min_density, torch.device(device)
        self.network = network.to(self.device)
        # On a CPU, the cold engine would be done long before the device path.
        self.stages_matrices = self.device.type != "cpu"
        self.speed: worth.Speed | None = None
        self.is_always_used = False
        self.has_failed = False

    @classmethod
    def load(cls, store: Store, name: str, device: str = "cpu") -> "Model":
        manifest, weights = store.read(name)
        try:
            # Built on no device, so that loading draws nothing from the caller's random numbers.
            with torch.device("meta"):
                network = new_network(manifest.architecture)
            network.load_state_dict(safetensors.torch.load(weights), assign=True)
        except (RuntimeError, safetensors.SafetensorError) as error:
            raise ModelError(f"model {name!r} is refused: {one_line(error)}") from None
        return cls(name, network.float(), manifest.min_density, device)

    @classmethod
    def ready(cls, store: Store, name: str, wanted: str, always: bool = False) -> "Model":
        """Warmed up, and on CUDA timed. Raises DeviceError if the GPU is at fault."""
        # It is tried on the CPU first, so that a bad model is never blamed on the GPU.
        model = cls.load(store, name)
        probe = Problem(np.eye(64), Options(), "neural")
        if model.seeds([probe])[0].failure:
            raise ModelError(f"model {name!r} is refused: it does not run")
        if choose_device(wanted) == "cuda":
            try:
                model = cls(name, model.network, model.min_density, "cuda")
                model._attempt([probe], None)
                if model._jumps() and not always:
                    model.speed = worth.measure(lambda problem: model._attempt([problem], None))
            except Exception as error:
                raise DeviceError(one_line(error)) from None
        model.stages_matrices |= always
        model.is_always_used = always
        return model

    @property
    def may_pay(self) -> bool:
        return self.is_always_used or self.speed is not None

    def pays_for(self, problem: Problem) -> bool:
        """What "auto" means. It takes a millisecond or two."""
        if not (self.may_pay and can_reside(problem)):
            return False
        return self.speed is None or (self.refines(problem) and self.speed.pays_for(problem))

    def refines(self, problem: Problem) -> bool:
        """Whether it would take the device path."""
        if not (self.stages_matrices and self._jumps() and can_reside(problem)):
            return False
        return math.prod(problem.costs.shape) <= device_budget(self.device)

    def seeds(
        self, problems: Sequence[Problem], cancel: _core.CancelFlag | None = None
    ) -> list[Seed]:
        """Raises only Cancelled. Any other failure is noted in a seed that starts cold."""
        if not all(map(prediction.is_supported, problems)):
            return self._one_by_one(problems, cancel, "unsupported_costs")
        start = time.perf_counter()
        try:
            seeds = self._attempt(problems, cancel)
        except _core.Cancelled:
            raise
        except (torch.cuda.OutOfMemoryError, MemoryError):
            failure: Fallback = "out_of_memory"
        except Exception:
            _log.warning("the network failed", exc_info=True)
            failure, self.has_failed = "model_error", True
        else:
            seconds = time.perf_counter() - start
            return [replace(seed, inference_seconds=seconds) for seed in seeds]
        # Out here, the exception no longer holds on to the device's memory.
        return self._one_by_one(problems, cancel, failure)

    def _attempt(self, problems: Sequence[Problem], cancel: _core.CancelFlag | None) -> list[Seed]:
        ways: list[Callable[[list[Problem], _core.CancelFlag | None], list[Seed]]]
        ways = [self._refined if self.refines(each) else self._predicted for each in problems]
        made = {}
        with (
            torch.inference_mode(),
            torch.autocast(self.device.type, enabled=False),
            np.errstate(all="ignore"),
        ):
            for way in dict.fromkeys(ways):
                own = [each for each, its in zip(problems, ways, strict=True) if its == way]
                made[way] = iter(way(own, cancel))
        return [next(made[way]) for way in ways]

    def _refined(self, problems: list[Problem], cancel: _core.CancelFlag | None) -> list[Seed]:
        residents = [make_resident(problem, self.device, cancel) for problem in problems]
        coolings = refine(residents, Method(self._jumps()))
        return [replace(seed_of(each), took_the_device_path=True) for each in coolings]

    def _predicted(self, problems: list[Problem], cancel: _core.CancelFlag | None) -> list[Seed]:
        staged = prediction.stage(problems, self.network, self.device, self.stages_matrices, cancel)
        return prediction.predict(problems, staged, self.network, self.min_density)

    def _jumps(self) -> RowDualNet | None:
        return self.network.jumps if isinstance(self.network, RefiningNet) else None

    def _one_by_one(
        self, problems: Sequence[Problem], cancel: _core.CancelFlag | None, failure: Fallback
    ) -> list[Seed]:
        """So that no problem fails for what it was batched with."""
        if len(problems) == 1:
            return [Seed("neural", failure=failure)]
        return [self.seeds([problem], cancel)[0] for problem in problems]
