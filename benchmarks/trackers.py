"""A tracker's whole association, turned boxes, and a detector's padded batches."""

import math
import time
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

import numpy as np
import shapely
from scipy.optimize import linear_sum_assignment

import warmlap
from benchmarks import association
from benchmarks.families import DATA, Matrix
from benchmarks.frames import VIDEOS
from benchmarks.report import figure, publish, table
from benchmarks.timing import check_total

ROUNDS = 15

Row = list[str]


def publish_table() -> None:
    rows = [*stages(), *turned_boxes(), *padded_batches()]
    publish("benchmarks.md", "trackers", table(["Case", "µs", "Peer", "Its µs", "Ratio"], rows))


def stages() -> Iterator[Row]:
    videos = {name: association.video(name) for name in VIDEOS if DATA.exists()}
    for name, frames in (videos or {"a crowd": association.made_up_video(130, 100)}).items():

        def ours(frames: Any = frames) -> float:
            solved = (warmlap.cascade(association.stages_of(*frame)) for frame in frames)
            return sum(len(first.rows) + len(second.rows) for first, second in solved)

        def theirs(frames: Any = frames) -> float:
            solved = (association.by_numpy(*frame) for frame in frames)
            return sum(len(first[0]) + len(second[0]) for first, second in solved)

        yield _row(f"Two stages, a frame of {name}", ours, "NumPy and lapx", theirs, len(frames))


def turned_boxes() -> Iterator[Row]:
    def ours(a: Matrix, b: Matrix, format: Any) -> float:
        return warmlap.solve(warmlap.Boxes(a, b, format=format), threads=1).total

    def theirs(a: Matrix, b: Matrix) -> float:
        cost = by_shapely(a, b)
        return float(cost[linear_sum_assignment(cost)].sum())

    rng = np.random.default_rng(0)
    low, high = [0, 0, 0, 3, 1.5, 1.4, -3], [100, 100, 1, 5, 2, 2, 3]
    cars = rng.uniform(low, high, (200, 7))
    moved = rng.permutation(cars + rng.normal(0, [0.5, 0.5, 0.1, 0.1, 0.1, 0.1, 0.1], cars.shape))
    for format, axes in (("cxcywha", [0, 1, 3, 4, 6]), ("xyzlwha", list(range(7)))):
        a, b = cars[:, axes], moved[:, axes]
        calls = partial(ours, a, b, format), partial(theirs, a, b)
        yield _row(f"200 x 200 boxes, `{format}`", calls[0], "Shapely and SciPy", calls[1])


def by_shapely(a: Matrix, b: Matrix) -> Matrix:
    """1 - IoU between turned boxes, flat or 3-D."""
    a, b = (
        np.insert(side, [2, 4], [0, 1], axis=1) if side.shape[1] == 5 else side for side in (a, b)
    )
    areas = shapely.area(shapely.intersection(_outlines(a)[:, None], _outlines(b)))
    top = np.minimum.outer(*(side[:, 2] + side[:, 5] / 2 for side in (a, b)))
    bottom = np.maximum.outer(*(side[:, 2] - side[:, 5] / 2 for side in (a, b)))
    shared = areas * (top - bottom).clip(0)
    union = np.add.outer(*(side[:, 3:6].prod(axis=1) for side in (a, b))) - shared
    return np.asarray(1 - np.divide(shared, union, out=np.zeros_like(shared), where=shared > 0))


def _outlines(boxes: Matrix) -> Any:
    offsets = (boxes[:, 3:4] * [1, -1, -1, 1] + 1j * boxes[:, 4:5] * [1, 1, -1, -1]) / 2
    corners = boxes[:, :1] + 1j * boxes[:, 1:2] + offsets * np.exp(1j * boxes[:, 6:])
    return shapely.polygons(np.stack([corners.real, corners.imag], axis=2))


def padded_batches() -> Iterator[Row]:
    import torch

    def ours(cost: torch.Tensor, counts: list[int]) -> torch.Tensor:
        return warmlap.solve_padded(cost, col_counts=counts, threads=1)

    def theirs(cost: torch.Tensor, counts: list[int]) -> torch.Tensor:
        partners = np.full(cost.shape[:2], -1)
        for own, each, count in zip(partners, cost.detach().numpy(), counts, strict=True):
            rows, cols = linear_sum_assignment(each[:, :count])
            own[rows] = cols
        return torch.from_numpy(partners)

    torch.manual_seed(0)
    for queries, targets in ((100, 7), (900, 100)):
        cost = torch.cdist(torch.rand(16, queries, 4), torch.rand(16, targets, 4), p=1)
        given = (5 * cost - torch.rand(cost.shape)).requires_grad_(), [targets] * 16
        name = f"`solve_padded`, a tensor of 16 x {queries} x {targets}"
        yield _row(name, partial(ours, *given), "A loop over SciPy", partial(theirs, *given))


def _row(
    case: str, ours: Callable[[], Any], peer: str, theirs: Callable[[], Any], count: int = 1
) -> Row:
    check_total(case, float(np.sum(np.asarray(ours()))), float(np.sum(np.asarray(theirs()))))
    best = [math.inf, math.inf]
    for _ in range(ROUNDS):
        for side, call in enumerate((ours, theirs)):
            end = time.perf_counter() + 0.02
            while (start := time.perf_counter()) < end:
                call()
                best[side] = min(best[side], 1e6 * (time.perf_counter() - start) / count)
    return [case, figure(best[0]), peer, figure(best[1]), f"**{figure(best[1] / best[0])}**"]
