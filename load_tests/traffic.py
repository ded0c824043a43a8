"""The problems that load tests send, and an open-loop way to send them."""

import asyncio
import math
import time
from collections.abc import Awaitable, Callable, Sequence
from itertools import cycle
from typing import Any, NamedTuple

import numpy as np

import warmlap
from benchmarks import families
from benchmarks.families import DATA, Matrix

COST_LIMIT = 0.8


class Case(NamedTuple):
    """A problem whose optimum is proven beforehand, so that checking an answer costs little."""

    cost: Matrix
    options: dict[str, Any]
    proven: warmlap.Result

    def check(self, result: warmlap.Result) -> None:
        # The same pairs and duals are the same proof.
        if not all(
            np.array_equal(getattr(result, k), getattr(self.proven, k))
            for k in ("rows", "cols", "total", "u", "v")
        ):
            warmlap.verify(self.cost, result)


class Sample(NamedTuple):
    seconds: (
        float  # From when the call was due, so that a stall counts against every call behind it.
    )
    code: str


def case_of(cost: Matrix, **options: Any) -> Case:
    proven = warmlap.solve(cost, **options)
    warmlap.verify(cost, proven)
    return Case(cost, options, proven)


def frames() -> list[Case]:
    """MOT20-07, or without the public data a generated crowd of its size."""
    rng = np.random.default_rng(0)
    costs = (
        families.frames("MOT20-07")
        if DATA.exists()
        else [families.crowd(60, rng) for _ in range(500)]
    )
    return [case_of(cost, cost_limit=COST_LIMIT) for cost in costs]


def dispatches(size: int, count: int = 2, family: str = "euclid") -> list[Case]:
    costs = [families.FAMILIES[family](size, np.random.default_rng(k)) for k in range(count)]
    for cost in costs:
        # An AsyncClient would otherwise copy it for each call, of which hundreds may be waiting.
        cost.flags.writeable = False
    return list(map(case_of, costs))


def endless_problem() -> warmlap.Points:
    """Many minutes of work in 20 MB, so a solve of it that ends was stopped."""
    a, b = np.random.default_rng(0).random((2, 100_000, 12))
    return warmlap.Points(a, b + 3)


async def open_loop(
    solvers: Sequence[Callable[..., Awaitable[warmlap.Result]]],
    cases: Sequence[Case],
    rate: float,
    seconds: float,
    timeout: float = 60,
) -> list[Sample]:
    """Starts `rate` calls a second, however the earlier ones fare. A wrong answer raises."""

    async def call(
        solve: Callable[..., Awaitable[warmlap.Result]], case: Case, due: float
    ) -> Sample:
        try:
            result = await solve(case.cost, **case.options, timeout=timeout)
        except warmlap.ServiceError as error:
            return Sample(time.perf_counter() - due, error.code)
        sample = Sample(time.perf_counter() - due, "OK")
        case.check(result)
        return sample

    start, calls = time.perf_counter(), []
    for number, solve, case in zip(range(math.ceil(rate * seconds)), cycle(solvers), cycle(cases)):
        due = start + number / rate
        await asyncio.sleep(due - time.perf_counter())
        calls.append(asyncio.create_task(call(solve, case, due)))
    return await asyncio.gather(*calls)


def served(samples: Sequence[Sample]) -> list[float]:
    return [sample.seconds for sample in samples if sample.code == "OK"]
