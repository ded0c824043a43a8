"""Where a problem's seed comes from: the caller, or the resident model if there is one."""

import asyncio
import math
from typing import TYPE_CHECKING

from warmlap import _core
from warmlap.neural.store import NO_MODEL
from warmlap.server import metrics
from warmlap.server.admission import Admission
from warmlap.server.batcher import Batcher
from warmlap.server.settings import Settings
from warmlap.server.trail import TRAIL
from warmlap.server.workers import LOW_PRIORITY, Workers
from warmlap.solver.problem import Problem, Seed

if TYPE_CHECKING:
    from warmlap.server.resident import ResidentModel

# As float32. A GPU's time goes into launches, which a batch shares. On a CPU, a large problem
# would only wait for the others.
_BATCH_BYTES = {"cpu": 64 << 20, "cuda": 1 << 30}


class GivenSeeds:
    """With --model none."""

    def __init__(self) -> None:
        metrics.MODEL.info({"name": self.model, "device": self.device})

    @property
    def model(self) -> str:
        return NO_MODEL

    @property
    def device(self) -> str:
        return "cpu"

    def of_small(self, problem: Problem, cancel: _core.CancelFlag | None) -> Seed:
        return problem.given_seed

    async def of_large(self, problem: Problem, admission: Admission) -> Seed:
        return problem.given_seed

    async def keep_current(self) -> None:
        pass


class ModelSeeds(GivenSeeds):
    def __init__(self, settings: Settings, resident: "ResidentModel") -> None:
        self._resident, self._default_mode = resident, settings.warm_start
        passes = settings.workers if self.device == "cpu" else 1
        workers = Workers("network", passes, LOW_PRIORITY, settings)
        self._batcher = Batcher(resident.seeds, workers, _BATCH_BYTES[self.device])

    @property
    def model(self) -> str:
        return self._resident.model.name

    @property
    def device(self) -> str:
        return self._resident.model.device.type

    def of_small(self, problem: Problem, cancel: _core.CancelFlag | None) -> Seed:
        if problem.warm_start != "neural":
            return problem.given_seed
        return self._resident.seeds([problem], cancel)[0]

    async def of_large(self, problem: Problem, admission: Admission) -> Seed:
        if not await self._wants_the_model(problem):
            return problem.given_seed
        is_copied = self.device == "cpu" and self._resident.model.stages_matrices
        copy = 4 * math.prod(problem.costs.shape) * is_copied
        if copy and not admission.has_room_for(copy):
            return Seed("neural", failure="out_of_memory")
        with admission.hold(copy), TRAIL.get().timing("inference"):
            return await self._batcher.seed(problem)

    async def keep_current(self) -> None:
        await self._resident.keep_current()

    async def _wants_the_model(self, problem: Problem) -> bool:
        model = self._resident.model
        mode = self._default_mode if problem.warm_start == "auto" else problem.warm_start
        if mode == "auto" and model.may_pay:
            return await asyncio.to_thread(model.pays_for, problem)
        return mode == "neural"


def seeds_for(settings: Settings) -> GivenSeeds:
    if settings.model == NO_MODEL:
        return GivenSeeds()
    # Only this loads torch.
    from warmlap.server.resident import ResidentModel

    return ModelSeeds(settings, ResidentModel(settings))
