"""`warmlap solve` on a real terminal."""

import os
import pty
import re
import signal
import subprocess
import sys

import numpy as np


def test_a_long_solve_shows_its_rows_and_stops_at_ctrl_c(tmp_path):
    a, b = np.random.default_rng(0).random((2, 100_000, 2))
    files = [tmp_path / "a.npy", tmp_path / "b.npy"]
    np.save(files[0], a)
    np.save(files[1], b + 0.5)
    ours, theirs = pty.openpty()
    command = [sys.executable, "-m", "warmlap", "solve", *files]
    environment = os.environ | {"TERM": "xterm", "COLUMNS": "100"}
    with subprocess.Popen(command, stderr=theirs, stdout=subprocess.PIPE, env=environment) as child:
        os.close(theirs)
        shown = b""
        while not re.search(rb"Round \d+, bidding.*[\d,]+ of [\d,]+ rows", shown):
            shown += os.read(ours, 4096)
        child.send_signal(signal.SIGINT)
        printed, _ = child.communicate()
    os.close(ours)
    assert child.returncode == 130
    assert printed == b""
