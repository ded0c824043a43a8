"""A tracker's two stages, by a cascade and by NumPy with another solver.

Confident detections go first, by overlap and score, or by appearance where the boxes are near.
Active tracks then try the rest, by overlap alone. Classes never mix.
"""

from collections.abc import Callable
from itertools import pairwise
from typing import Any, NamedTuple

import lap
import numpy as np
from numpy.typing import NDArray

import warmlap
from benchmarks.families import Matrix, detections, one_minus_iou

CONFIDENT, FIRST_LIMIT, SECOND_LIMIT, NEAR, ALIKE = 0.6, 0.8, 0.5, 0.5, 0.25
DIMENSIONS = 128

Indices = NDArray[np.int64]
Pairs = tuple[Indices, Indices]


class Seen(NamedTuple):
    """The detections of one frame, which are the tracks of the next."""

    boxes: Matrix
    scores: Matrix
    looks: NDArray[np.float32]
    classes: Indices
    is_active: NDArray[np.bool_]


def frames_of(boxes: list[Matrix]) -> list[tuple[Seen, Seen]]:
    """All but the boxes is made up. It follows a box from frame to frame, with noise."""
    rng, seen = np.random.default_rng(0), list[Seen]()
    for own in boxes:
        looks, classes = rng.normal(size=(len(own), DIMENSIONS)), rng.integers(3, size=len(own))
        if seen:
            same = warmlap.solve(warmlap.Boxes(seen[-1].boxes, own), cost_limit=FIRST_LIMIT)
            looks[same.cols] = seen[-1].looks[same.rows] + 0.04 * looks[same.cols]
            classes[same.cols] = seen[-1].classes[same.rows]
        looks /= np.linalg.norm(looks, axis=1, keepdims=True)
        scores, is_active = rng.beta(5, 1.5, len(own)), rng.random(len(own)) < 0.85
        seen.append(Seen(own, scores, looks.astype(np.float32), classes, is_active))
    return list(pairwise(seen))


def video(name: str) -> list[tuple[Seen, Seen]]:
    return frames_of(detections(name))


def made_up_video(people: int, length: int) -> list[tuple[Seen, Seen]]:
    rng = np.random.default_rng(0)
    walks = rng.random((people, 2)) * [1920, 1080] + rng.normal(0, 4, (length, people, 2)).cumsum(0)
    boxes = np.concatenate([walks, walks + np.array([50, 120])], axis=2)
    return frames_of([rng.permutation(own[rng.random(people) < 0.95]) for own in boxes])


def stages_of(tracks: Seen, found: Seen) -> list[warmlap.Stage]:
    overlap = warmlap.Boxes(tracks.boxes, found.boxes)
    same_class = warmlap.Classes(tracks.classes, found.classes)
    looks = (warmlap.Points(tracks.looks, found.looks, "cosine") / 2).within(ALIKE)
    fused: Any = np.minimum(1 - (1 - overlap) * found.scores, looks + 0 * overlap.within(NEAR))
    return [
        warmlap.Stage(fused + same_class, cols=found.scores >= CONFIDENT, cost_limit=FIRST_LIMIT),
        warmlap.Stage(overlap + same_class, rows=tracks.is_active, cost_limit=SECOND_LIMIT),
    ]


def by_lapx(cost: Matrix, limit: float) -> Pairs:
    if not cost.size:
        return np.zeros(0, int), np.zeros(0, int)
    partners = lap.lapjv(cost, extend_cost=True, cost_limit=limit)[1]
    return np.flatnonzero(partners >= 0), partners[partners >= 0]


def by_numpy(
    tracks: Seen, found: Seen, solve: Callable[[Matrix, float], Pairs] = by_lapx
) -> list[Pairs]:
    """Each stage computes only its own rows and columns, as trackers do."""
    first = np.flatnonzero(found.scores >= CONFIDENT)
    overlap = one_minus_iou(tracks.boxes, found.boxes[first])
    looks = (1 - tracks.looks @ found.looks[first].T) / 2
    looks[(looks > ALIKE) | (overlap > NEAR)] = 1
    cost = np.minimum(1 - (1 - overlap) * found.scores[first], looks)
    cost[tracks.classes[:, None] != found.classes[first]] = 1
    rows, cols = solve(cost, FIRST_LIMIT)

    is_waiting, is_left = tracks.is_active.copy(), np.ones(len(found.boxes), bool)
    is_waiting[rows] = is_left[first[cols]] = False
    waiting, left = np.flatnonzero(is_waiting), np.flatnonzero(is_left)
    cost = one_minus_iou(tracks.boxes[waiting], found.boxes[left])
    cost[tracks.classes[waiting, None] != found.classes[left]] = 1
    later_rows, later_cols = solve(cost, SECOND_LIMIT)
    return [(rows, first[cols]), (waiting[later_rows], left[later_cols])]
