"""Sparse graphs against the peers."""

from functools import partial

import numpy as np
from scipy.sparse import csr_array

from benchmarks.families import DATA
from benchmarks.graphs import Graph, nearest, neighbours, scattered, thin
from benchmarks.peers import PARTIAL, SPARSE
from benchmarks.race import HEADER, race, row_of
from benchmarks.report import publish, table

FULL = [(scattered, 100_000), (neighbours, 20_000), (neighbours, 100_000)]
WITH_ROWS_LEFT_OUT = [(thin, 16_000), (nearest, 20_000)]


def publish_table() -> None:
    rows = [row_of(make.__name__, race(partial(make, size), SPARSE)) for make, size in FULL]
    if DATA.exists():
        rows.append(row_of("orlib-assignp5000", race(lambda _: _published(), SPARSE)))
    rows += [
        row_of(make.__name__, race(partial(make, size), PARTIAL, is_partial=True))
        for make, size in WITH_ROWS_LEFT_OUT
    ]
    publish("benchmarks.md", "sparse", table(HEADER, rows))


def _published() -> Graph:
    with np.load(DATA / "published" / "orlib-assignp5000.npz") as stored:
        entries = stored["cost"].astype(np.float64), (stored["rows"], stored["cols"])
        return csr_array(entries, shape=tuple(stored["shape"]))
