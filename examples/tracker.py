"""Links a MOTChallenge detection file into tracks, with one stream to a warmlap server."""

import argparse
from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np
from numpy.typing import NDArray

import warmlap

MIN_SCORE = 0.3
COST_LIMIT = 0.8  # Boxes that overlap by a fifth or less are never the same person.
PATIENCE = 5  # Frames that a track may go unseen.


def track(detections: NDArray[np.float64], client: warmlap.Client) -> NDArray[np.float64]:
    """Fills in the second column of frame, id, left, top, width, height, score."""
    tracked = detections[detections[:, 6] >= MIN_SCORE]
    tracked = tracked[np.argsort(tracked[:, 0], kind="stable")]
    boxes = np.hstack([tracked[:, 2:4], tracked[:, 2:4] + tracked[:, 4:6]])
    latest = np.empty(0, int)  # Each live track's last detection.
    tracks_so_far = 0
    with client.stream() as stream:
        for frame in np.unique(tracked[:, 0]):
            seen = np.flatnonzero(tracked[:, 0] == frame)
            latest = latest[tracked[latest, 0] >= frame - PATIENCE]
            result = stream.solve(warmlap.Boxes(boxes[latest], boxes[seen]), cost_limit=COST_LIMIT)
            tracked[seen[result.cols], 1] = tracked[latest[result.rows], 1]
            newcomers = seen[result.unmatched_cols]
            tracked[newcomers, 1] = tracks_so_far + 1 + np.arange(len(newcomers))
            tracks_so_far += len(newcomers)
            latest = np.concatenate([latest[result.unmatched_rows], seen])
    return tracked


def draw(tracked: NDArray[np.float64], path: Path) -> None:
    _, axes = plt.subplots(figsize=(9, 5), layout="constrained")
    for number in np.unique(tracked[:, 1]):
        left, top, width, height = tracked[tracked[:, 1] == number, 2:6].T
        axes.plot(left + width / 2, top + height, linewidth=1)
    axes.invert_yaxis()
    axes.set(title="Where each track's feet went", xlabel="x, pixels", ylabel="y", aspect="equal")
    plt.savefig(path)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("detections", type=Path)
    parser.add_argument("tracks", type=Path, help="The picture goes beside it, as a .png.")
    parser.add_argument("--server", default="127.0.0.1:50051")
    arguments = parser.parse_args()
    detections = np.loadtxt(arguments.detections, delimiter=",", usecols=range(7), ndmin=2)
    with warmlap.Client(arguments.server) as client:
        tracked = track(detections, client)
    np.savetxt(arguments.tracks, tracked, "%d,%d,%g,%g,%g,%g,%g,-1,-1,-1")
    draw(tracked, arguments.tracks.with_suffix(".png"))
    print(f"{len(np.unique(tracked[:, 1]))} tracks from {len(tracked)} detections")
