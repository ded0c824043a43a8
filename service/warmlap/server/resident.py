"""The model in use, swapped when the store's pointer moves."""

import asyncio
import logging

import numpy as np

from warmlap.neural.manifest import ModelError
from warmlap.neural.model import Model
from warmlap.neural.store import Store
from warmlap.server import logs, metrics
from warmlap.solver.options import Options
from warmlap.solver.problem import Problem

_POLL_SECONDS = 1


class ResidentModel:
    def __init__(self, store: Store, device: str) -> None:
        self._store, self._device = store, device
        self._complaint = ""
        self.model = self._load(store.current())

    async def follow_the_store(self) -> None:
        while True:
            await asyncio.sleep(_POLL_SECONDS)
            await asyncio.to_thread(self._refresh)

    def _refresh(self) -> None:
        complaint = ""
        try:
            if (name := self._store.current()) != self.model.name:
                # A pass that has begun keeps the old model alive until it ends.
                self.model = self._load(name)
                logs.event(logging.INFO, "model swapped", model=name)
        except (ModelError, OSError, RuntimeError) as error:
            complaint = str(error)
            if complaint != self._complaint:
                logs.event(logging.ERROR, "model refused", why=complaint, serving=self.model.name)
        self._complaint = complaint
        metrics.MODEL_LOAD_FAILED.set(bool(complaint))

    def _load(self, name: str) -> Model:
        model = Model.load(self._store, name, self._device)
        # The first pass is slow, and no request should pay for it.
        if model.seeds([Problem(np.eye(64), Options(), "neural")])[0].failure:
            raise ModelError(f"model {name!r} is refused: it does not run on {self._device}")
        metrics.MODEL.info({"name": name, "device": self._device})
        return model
