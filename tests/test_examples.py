import os
import subprocess
import sys
from pathlib import Path

import numpy as np

ROOT = Path(__file__).parents[1]


def run(*command):
    path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    return subprocess.check_output(
        list(map(str, command)), cwd=ROOT, text=True, env=os.environ | {"PATH": path}
    )


def test_the_demo():
    printed = run("python", "-m", "examples.demo")
    assert printed.count("Every answer is verified") == 3
    assert 'warmlap_solves_total{warm_start="neural"} 4.0' in printed


def test_the_tracker_follows_each_person_through_missed_and_doubtful_detections(server, tmp_path):
    rows = [
        [
            frame,
            -1,
            100 * person + 2 * frame,
            50 * person,
            40,
            90,
            0.3 if frame % 7 == 5 - person else 0.9,
            person % 2,
            -1,
            -1,
            *np.eye(16)[person],
        ]
        for frame in range(1, 40)
        for person in np.random.default_rng(frame).permutation(6)
        if (frame + person) % 7
    ]
    np.savetxt(tmp_path / "seen.txt", rows, delimiter=",")
    run(
        "python",
        "examples/tracker.py",
        tmp_path / "seen.txt",
        tmp_path / "tracks.txt",
        "--server",
        server.address,
    )
    tracks = np.loadtxt(tmp_path / "tracks.txt", delimiter=",")
    assert len(set(zip(tracks[:, 1], tracks[:, 3], strict=True))) == len(set(tracks[:, 1])) == 6
    assert (tmp_path / "tracks.png").stat().st_size


def test_the_dispatcher(server, tmp_path):
    command = "python", "-m", "examples.dispatcher", tmp_path / "map.png"
    assert run(*command, "--server", server.address).count("orders have a courier") == 8
    assert (tmp_path / "map.png").stat().st_size


def test_detr_matches_every_target():
    lines = run("python", "-m", "examples.detr").splitlines()
    assert [line.split()[2] == line.split()[4] for line in lines] == [True] * 8
