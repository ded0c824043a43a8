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
from warmlap.neural.device.checks import Check, can_fuse, check_the_kernels, those_that_pass
from warmlap.neural.device.operations import IN_TORCH
from warmlap.neural.device.refinement import Method, refine, seed_of
from warmlap.neural.device.resident import can_reside, make_resident
from warmlap.neural.devices import DeviceError, check_cuda, choose_device, one_line, pinned
from warmlap.neural.manifest import ModelError
from warmlap.neural.networks import Network, new_network
from warmlap.neural.row_network import RefiningNet, RowDualNet
from warmlap.neural.staging import device_budget
from warmlap.neural.store import Store
from warmlap.solver.geometry import Points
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
        self.name, self.min_density, self.device = name, min_density, pinned(device)
        self.network = network.to(self.device)
        # On a CPU, the cold engine would be done long before the device path.
        self.stages_matrices = self.device.type != "cpu"
        self.operations = IN_TORCH
        self.checks: list[Check] = []  # Of the fused operations, if there could be any.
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
                model._warm_up()
                if model.jumps and not always:
                    model.speed = worth.measure(lambda problem: model._attempt([problem], None))
            except Exception as error:
                raise DeviceError(one_line(error)) from None
        elif always and can_fuse(model.device):
            model._choose_the_operations()
        model.stages_matrices |= always
        model.is_always_used = always
        return model

    @property
    def may_pay(self) -> bool:
        return self.is_always_used or self.speed is not None

    @property
    def jumps(self) -> RowDualNet | None:
        return self.network.jumps if isinstance(self.network, RefiningNet) else None

    def find_a_fault(self) -> DeviceError | None:
        """After a failure, whether the GPU is to blame. Its errors are sticky, so it stays lost."""
        if self.has_failed and self.device.type == "cuda":
            try:
                check_cuda(self.device)
            except DeviceError as error:
                return error
        self.has_failed = False
        return None

    def pays_for(self, problem: Problem) -> bool:
        """What "auto" means. It takes a millisecond or two."""
        if not (self.may_pay and can_reside(problem)):
            return False
        try:
            return self.speed is None or (self.refines(problem) and self.speed.pays_for(problem))
        except Exception:
            self._note_a_failure()
            return False

    def refines(self, problem: Problem) -> bool:
        """Whether it would take the device path."""
        if not (self.stages_matrices and self.jumps and can_reside(problem)):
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
            self._note_a_failure()
            failure = "model_error"
        else:
            seconds = time.perf_counter() - start
            return [replace(seed, inference_seconds=seconds) for seed in seeds]
        # Out here, the exception no longer holds on to the device's memory.
        return self._one_by_one(problems, cancel, failure)

    def _note_a_failure(self) -> None:
        """A fused kernel may be at fault, so torch takes over."""
        _log.warning("the network failed", exc_info=True)
        self.has_failed, self.operations = True, IN_TORCH

    def _choose_the_operations(self) -> None:
        self.checks = list(check_the_kernels(self.device, self.jumps))
        self.operations = those_that_pass(self.checks)
        for name, fault in self.checks:
            if fault:
                _log.warning("torch takes the place of the kernel %s: %s", name, fault)

    def _warm_up(self) -> None:
        """Some of torch, such as linalg, can fail if two threads are the first to use it."""
        if can_fuse(self.device):
            self._choose_the_operations()
        a, b = np.random.default_rng(0).random((2, 160, 16))
        for costs in (np.eye(64), a @ b.T, Points(a, b)):
            self._attempt([Problem(costs, Options(), "neural")], None)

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
        operations = self.operations
        residents = [
            make_resident(problem, self.device, operations, cancel) for problem in problems
        ]
        coolings = refine(residents, Method(self.jumps, operations), cancel)
        return [replace(seed_of(each, operations), took_the_device_path=True) for each in coolings]

    def _predicted(self, problems: list[Problem], cancel: _core.CancelFlag | None) -> list[Seed]:
        operations = self.operations if self.stages_matrices else None
        staged = prediction.stage(problems, self.network, self.device, operations, cancel)
        return prediction.predict(problems, staged, self.network, self.min_density, self.operations)

    def _one_by_one(
        self, problems: Sequence[Problem], cancel: _core.CancelFlag | None, failure: Fallback
    ) -> list[Seed]:
        """So that no problem fails for what it was batched with."""
        if len(problems) == 1:
            return [Seed("neural", failure=failure)]
        return [self.seeds([problem], cancel)[0] for problem in problems]
