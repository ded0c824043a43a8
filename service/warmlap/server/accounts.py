"""A call's account: its facts, and those of its slowest problem. It is made only if it is read."""

import time
from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager

import numpy as np

from warmlap import _core
from warmlap.server import metrics
from warmlap.server.trail import ENGINE_STAGES, TRAIL, Span, Trail
from warmlap.solver.options import Options
from warmlap.solver.result import Result
from warmlap.wire import assignment_pb2 as pb
from warmlap.wire.known_roads import KnownRoads
from warmlap.wire.problems import decode_header


class Account:
    """Frames that took the short way are noted as they are, since a frame would notice more."""

    def __init__(self) -> None:
        self.start = self.read_at = time.perf_counter()
        self.frames = b""  # Their timings.
        self.frame: tuple[bytes, bytes] | None = None  # The request and outcome of one alone.
        self.has_only_frames = True
        self._forms: list[object] = []
        self._slowest: tuple[float, Trail] | None = None

    @property
    def is_of_frames(self) -> bool:
        return self.has_only_frames and bool(self.frames or self._forms)

    @contextmanager
    def following(self, caller: str) -> Iterator[Trail]:
        token = TRAIL.set(trail := Trail(caller))
        try:
            yield trail
        finally:
            TRAIL.reset(token)
            self._forms += [trail.facts["form"]] if trail.facts else []
            seconds = time.perf_counter() - trail.start
            if not self._slowest or seconds > self._slowest[0]:
                self._slowest = seconds, trail

    def trail(self) -> Trail:
        """Of the slowest problem, with the reading of the request before it."""
        trail = self._slowest[1] if self._slowest else Trail("")
        timings = metrics.timings_of(self.frames)
        if len(timings) and not trail.facts:
            self._describe_the_frames(trail, timings)
        forms = Counter([*self._forms, *(metrics.FORMS[int(k) - 1] for k in timings[:, 0])])
        if forms.total() > 1:
            trail.facts["problems"] = dict(forms)
        if self.read_at > self.start:
            trail.seconds["read"] = self.read_at - self.start
            trail.spans.insert(0, Span("read", self.start, self.read_at))
        return trail

    def _describe_the_frames(self, trail: Trail, timings: np.ndarray) -> None:
        form, rows, cols = timings[timings[:, 3].argmax(), :3].astype(int).tolist()
        trail.facts |= {"form": metrics.FORMS[form - 1], "shape": (rows, cols)}
        whole, *stages = timings[:, 3:].sum(axis=0).tolist()
        trail.seconds |= {k: own for k, own in zip(ENGINE_STAGES, stages, strict=True) if own}
        if self.frame:
            request, outcome = self.frame
            trail.note_the_header(
                decode_header(pb.SolveRequest.FromString(request).problem, KnownRoads())
            )
            if isinstance(result := _core.read_outcome(outcome, Options()), Result):
                trail.note_the_stats(result.stats)
        if "solve" not in trail.seconds:
            trail.seconds["solve"] = whole
            trail.spans.append(Span("solve", self.read_at, self.read_at + whole))
