"""Gathers concurrent problems into passes of the network, bounded by count, bytes and wait."""

import asyncio
from contextlib import suppress
from dataclasses import dataclass, field

from warmlap.server import metrics
from warmlap.server.resident import ResidentModel
from warmlap.server.workers import Workers
from warmlap.solver.problem import Problem, Seed

_MOST_PROBLEMS = 16
# As float32 on the device. It also bounds how long a cancelled problem's batch runs on.
_MOST_BYTES = 64 << 20
_LONGEST_WAIT_SECONDS = 0.002


@dataclass
class _Batch:
    problems: list[Problem] = field(default_factory=list)
    size: int = 0
    callers: int = 0
    is_full: asyncio.Event = field(default_factory=asyncio.Event)
    seeds: "asyncio.Task[list[Seed]]" = field(init=False)


class Batcher:
    """Belongs to the event loop. The network has threads of its own, so it overlaps the solves."""

    def __init__(self, resident: ResidentModel, workers: Workers) -> None:
        self._resident, self._workers = resident, workers
        self._open: _Batch | None = None

    async def seed(self, problem: Problem) -> Seed:
        size = 4 * problem.costs.shape[0] * problem.costs.shape[1]
        if self._open and self._open.size + size > _MOST_BYTES:
            self._close(self._open)
        if self._open is None:
            self._open = _Batch()
            self._open.seeds = asyncio.create_task(self._run(self._open))
        batch = self._open
        position = len(batch.problems)
        batch.problems.append(problem)
        batch.size += size
        batch.callers += 1
        if len(batch.problems) == _MOST_PROBLEMS or batch.size >= _MOST_BYTES:
            self._close(batch)
        try:
            return (await asyncio.shield(batch.seeds))[position]
        finally:
            batch.callers -= 1
            if not batch.callers:
                self._close(batch)
                if batch.seeds.cancel():
                    await asyncio.wait([batch.seeds])
                batch.problems.clear()

    def _close(self, batch: _Batch) -> None:
        batch.is_full.set()
        if self._open is batch:
            self._open = None

    async def _run(self, batch: _Batch) -> list[Seed]:
        with suppress(asyncio.TimeoutError):
            await asyncio.wait_for(batch.is_full.wait(), _LONGEST_WAIT_SECONDS)
        self._close(batch)
        metrics.INFERENCE_BATCH_SIZE.observe(len(batch.problems))
        return await self._workers.run(
            lambda stop: self._resident.model.seeds(batch.problems, stop)
        )
