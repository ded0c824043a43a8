"""What one problem was and where its time went, for the log and for traces. It holds no cost."""

import time
from collections import defaultdict
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import NamedTuple

from warmlap.solver.options import NO_OPTIONS
from warmlap.solver.result import Stats
from warmlap.wire.costs import DeclaredCosts
from warmlap.wire.problems import Header

# In the order in which the engine times them. They are parts of "solve".
ENGINE_STAGES = ("seed", "scan", "auction", "augment")

_MOST_SPANS, _MOST_STEPS = 32, 40


class Span(NamedTuple):
    stage: str
    start: float
    end: float


class Trail:
    def __init__(self, caller: str) -> None:
        self.caller, self.start = caller, time.perf_counter()
        self.facts: dict[str, object] = {}
        self.spans: list[Span] = []
        self.seconds: defaultdict[str, float] = defaultdict(float)  # By stage.

    def add(self, stage: str, start: float, waited: float = 0) -> None:
        """A stage that ends now, of which some seconds were spent waiting for a turn."""
        end = time.perf_counter()
        self.seconds[stage] += end - start - waited
        if waited:
            self.seconds["queue"] += waited
        if len(self.spans) < _MOST_SPANS:
            self.spans.append(Span(stage, start, end))

    @contextmanager
    def timing(self, stage: str) -> Iterator[None]:
        start = time.perf_counter()
        try:
            yield
        finally:
            self.add(stage, start)

    def note_the_header(self, header: Header) -> None:
        """Options go by their names alone, since a limit is a cost."""
        costs, each = header.costs, [header.options, *(stage.options for stage in header.stages)]
        defaults = NO_OPTIONS._asdict().items()
        options = [name for name, usual in defaults if any(getattr(k, name) != usual for k in each)]
        options += [*header.array_options, *["k_best"] * (header.k_best > 1)]
        options += ["seed"] * any(array.field.startswith("seed") for array in header.arrays[-1:])
        self.facts |= {"form": costs.form, "shape": costs.shape, "options": options}
        terms = [part for part in costs.parts if isinstance(part, DeclaredCosts)]
        if header.stages:
            self.facts["stages"] = len(header.stages)
        if terms:
            self.facts["terms"] = [term.form for term in terms]
        if roads := next((each.roads for each in (costs, *terms) if each.roads), None):
            self.facts |= {"map": roads.name or None, "map_size": roads.size}

    def note_the_stats(self, stats: Stats) -> None:
        self.facts |= {"steps": stats.steps[:_MOST_STEPS], "warm_start": stats.warm_start}
        if stats.fallback:
            self.facts["fallback"] = stats.fallback
        times = stats.seed_seconds, stats.scan_seconds, stats.auction_seconds, stats.augment_seconds
        self.seconds |= {stage: own for stage, own in zip(ENGINE_STAGES, times, strict=True) if own}
        if stats.inference_seconds:
            self.seconds.setdefault("inference", stats.inference_seconds)


# Of the problem that the running task works on.
TRAIL: ContextVar[Trail] = ContextVar("trail")
