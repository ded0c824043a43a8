"""Gathers concurrent problems into passes of the network, bounded by count, bytes and wait."""

import asyncio
import math
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass, field

from warmlap import _core
from warmlap.server import metrics
from warmlap.server.trail import TRAIL, Trail
from warmlap.server.workers import Workers
from warmlap.solver.problem import Problem, Seed

_MOST_PROBLEMS = 16
# A batch also stays open for as long as the network is busy.
_LONGEST_WAIT_SECONDS = 0.002


@dataclass
class _Batch:
    problems: dict[object, Problem] = field(default_factory=dict)  # By their callers' tickets.
    size: int = 0
    is_full: asyncio.Event = field(default_factory=asyncio.Event)
    seeds: "asyncio.Task[dict[object, Seed]]" = field(init=False)


class Batcher:
    """Belongs to the event loop. The network has threads of its own, so it overlaps the solves."""

    def __init__(
        self,
        make_seeds: Callable[[Sequence[Problem], _core.CancelFlag], list[Seed]],
        workers: Workers,
        most_bytes: int,
    ) -> None:
        self._make_seeds, self._workers, self._most_bytes = make_seeds, workers, most_bytes
        self._open: _Batch | None = None

    async def seed(self, problem: Problem) -> Seed:
        size = 4 * math.prod(problem.costs.shape)
        if self._open and self._open.size + size > self._most_bytes:
            self._close(self._open)
        if self._open is None:
            self._open = _Batch()
            self._open.seeds = asyncio.create_task(self._run(self._open))
        batch, ticket = self._open, object()
        batch.problems[ticket] = problem
        batch.size += size
        if len(batch.problems) == _MOST_PROBLEMS or batch.size >= self._most_bytes:
            self._close(batch)
        try:
            return (await asyncio.shield(batch.seeds))[ticket]
        finally:
            del batch.problems[ticket]
            if not batch.problems:
                self._close(batch)
                try:
                    if batch.seeds.cancel():
                        await asyncio.wait([batch.seeds])
                finally:
                    # A task keeps its failure, whose frames hold the batch and its matrices.
                    del batch.seeds

    def _close(self, batch: _Batch) -> None:
        batch.is_full.set()
        if self._open is batch:
            self._open = None

    async def _run(self, batch: _Batch) -> dict[object, Seed]:
        # The pass is no one problem's, though its task began in the first one's context.
        TRAIL.set(Trail(""))
        with suppress(asyncio.TimeoutError):
            await asyncio.wait_for(batch.is_full.wait(), _LONGEST_WAIT_SECONDS)
        taken: dict[object, Problem] = {}

        def take() -> None:
            self._close(batch)
            taken.update(batch.problems)
            metrics.INFERENCE_BATCH_SIZE.observe(len(taken))

        def make_seeds(cancel: _core.CancelFlag) -> list[Seed]:
            return self._make_seeds(list(taken.values()), cancel)

        seeds = await self._workers.run(make_seeds, on_start=take)
        return dict(zip(taken, seeds, strict=True))
