"""The model in use. It is swapped when the store's pointer moves, and leaves a GPU that fails."""

import asyncio
import logging
from collections.abc import Sequence

import torch

from warmlap import _core
from warmlap.neural.devices import DeviceError
from warmlap.neural.manifest import ModelError
from warmlap.neural.model import Model
from warmlap.neural.store import Store
from warmlap.server import logs, metrics
from warmlap.server.settings import Settings
from warmlap.solver.problem import Problem, Seed

_POLL_SECONDS = 1


class ResidentModel:
    def __init__(self, settings: Settings) -> None:
        # The workers are the parallelism.
        torch.set_num_threads(1)
        self._settings, self._store = settings, Store(settings.model_store)
        self._complaint = ""
        try:
            self._load(self._wanted(), settings.device)
        except DeviceError as error:
            raise ValueError(f"the GPU cannot be used (--device cuda): {error}") from None

    def seeds(self, problems: Sequence[Problem], cancel: _core.CancelFlag | None) -> list[Seed]:
        seeds = self.model.seeds(problems, cancel)
        if refined := [seed for seed in seeds if seed.took_the_device_path]:
            metrics.DEVICE_PROBLEMS.inc(len(refined))
            metrics.DEVICE_SECONDS.inc(max(seed.inference_seconds for seed in refined))
        return seeds

    async def keep_current(self) -> None:
        """Ends only when it is cancelled."""
        while True:
            await asyncio.sleep(_POLL_SECONDS)
            try:
                await asyncio.to_thread(self._refresh)
                self._complaint = ""
            except Exception as error:
                self._complain(error)
            metrics.MODEL_LOAD_FAILED.set(bool(self._complaint))

    def _wanted(self) -> str:
        return self._settings.model or self._store.current()

    def _refresh(self) -> None:
        if fault := self.model.find_a_fault():
            self._leave_the_gpu(self.model.name, fault)
        if (name := self._wanted()) != self.model.name:
            self._load(name, self._settings.device)
            logs.event(logging.INFO, "model swapped", model=name)

    def _complain(self, error: Exception) -> None:
        if (complaint := str(error) or repr(error)) != self._complaint:
            fault = None if isinstance(error, ModelError | DeviceError) else error
            name = self.model.name
            logs.event(logging.ERROR, "model refused", fault, why=complaint, serving=name)
        self._complaint = complaint

    def _load(self, name: str, device: str) -> None:
        always = self._settings.device_path == "always"
        try:
            # A pass that has begun keeps the old model alive until it ends.
            self.model = Model.ready(self._store, name, device, always)
        except DeviceError as error:
            if device == "cuda":
                raise
            self._leave_the_gpu(name, error)
        else:
            metrics.MODEL.info({"name": name, "device": self.model.device.type})
            metrics.DEVICE_FAILED.set(0)
            if self.model.checks:
                fused = [check.name for check in self.model.checks if not check.fault]
                logs.event(logging.INFO, "kernels checked", kernels=fused)

    def _leave_the_gpu(self, name: str, error: DeviceError) -> None:
        logs.event(logging.ERROR, "device failed", why=str(error), serving_from="cpu")
        try:
            self._load(name, "cpu")
        finally:
            metrics.DEVICE_FAILED.set(1)
