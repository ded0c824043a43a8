"""Links a MOTChallenge detection file into tracks, in two stages and one call a frame."""

import argparse
from collections.abc import Callable
from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np
from numpy.typing import NDArray

import warmlap

Table = NDArray[np.float64]
Cascade = Callable[[list[warmlap.Stage]], list[warmlap.Result]]

# The columns of a line. Any from LOOKS on are an appearance vector, as DeepSORT's files have.
FRAME, TRACK, BOX, SCORE, CLASS, LOOKS = 0, 1, slice(2, 6), 6, 7, 10
LEAST_SCORE, CONFIDENT = 0.1, 0.5
PATIENCE = 5  # Frames that a track may go unseen.


def stages(tracks: Table, seen: Table, frame: int) -> list[warmlap.Stage]:
    """Confident detections go first. Tracks that were just seen then try the others."""
    overlap = warmlap.Boxes(tracks[:, BOX], seen[:, BOX], format="xywh")
    same_class = warmlap.Classes(tracks[:, CLASS], seen[:, CLASS])
    fused = overlap.within(0.9)
    if seen.shape[1] > LOOKS:
        fused = 0.5 * fused + 0.5 * warmlap.Points(tracks[:, LOOKS:], seen[:, LOOKS:], "cosine")
    return [
        warmlap.Stage(fused + same_class, cols=seen[:, SCORE] >= CONFIDENT, cost_limit=0.8),
        warmlap.Stage(overlap + same_class, rows=tracks[:, FRAME] == frame - 1, cost_limit=0.5),
    ]


def track(detections: Table, cascade: Cascade) -> Table:
    """The detections that belong to a track, with its number."""
    lines = detections[detections[:, SCORE] >= LEAST_SCORE]
    lines = lines[np.argsort(lines[:, FRAME], kind="stable")]
    lines[:, TRACK] = tracks_so_far = 0
    latest = np.empty(0, int)  # Each live track's last detection.
    for frame in np.unique(lines[:, FRAME]):
        seen = np.flatnonzero(lines[:, FRAME] == frame)
        latest = latest[lines[latest, FRAME] >= frame - PATIENCE]
        results = cascade(stages(lines[latest], lines[seen], frame))
        for result in results:
            lines[seen[result.cols], TRACK] = lines[latest[result.rows], TRACK]
        left = seen[results[-1].unmatched_cols]
        newcomers = left[lines[left, SCORE] >= CONFIDENT]
        lines[newcomers, TRACK] = tracks_so_far + 1 + np.arange(len(newcomers))
        tracks_so_far += len(newcomers)
        latest = np.r_[latest[results[-1].unmatched_rows], seen[lines[seen, TRACK] > 0]]
    return np.asarray(lines[lines[:, TRACK] > 0])


def draw(tracked: Table, path: Path) -> None:
    _, axes = plt.subplots(figsize=(9, 5), layout="constrained")
    for number in np.unique(tracked[:, TRACK]):
        left, top, width, height = tracked[tracked[:, TRACK] == number, BOX].T
        axes.plot(left + width / 2, top + height, linewidth=1)
    axes.invert_yaxis()
    axes.set(title="Where each track's feet went", xlabel="x, pixels", ylabel="y", aspect="equal")
    plt.savefig(path)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("detections", type=Path)
    parser.add_argument("tracks", type=Path, help="The picture goes beside it, as a .png.")
    parser.add_argument("--server", help="host:port. With none, it solves in process.")
    arguments = parser.parse_args()
    detections = np.loadtxt(arguments.detections, delimiter=",", ndmin=2)
    detections = np.pad(detections, [(0, 0), (0, max(LOOKS - detections.shape[1], 0))])
    if arguments.server:
        with warmlap.Client(arguments.server) as client, client.stream() as stream:
            tracked = track(detections, stream.cascade)
    else:
        tracked = track(detections, warmlap.cascade)
    np.savetxt(arguments.tracks, tracked[:, :CLASS], "%d,%d,%g,%g,%g,%g,%g,-1,-1,-1")
    draw(tracked, arguments.tracks.with_suffix(".png"))
    print(f"{len(np.unique(tracked[:, TRACK]))} tracks from {len(tracked)} detections")
