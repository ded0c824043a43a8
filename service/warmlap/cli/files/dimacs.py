"""DIMACS files: an assignment problem with an arc for each allowed pair, or a road network."""

import re

from warmlap.cli.files.grid import JOIN, Grid, Line
from warmlap.cli.files.labels import column_labels
from warmlap.cli.files.limits import SPARSE_SIDE, check
from warmlap.cli.files.numbers import read_numbers
from warmlap.cli.files.reading import Labelled, Reading, listed_pairs
from warmlap.cli.files.spelling import is_whole

PROBLEM_LINE = re.compile(r"^p[ \t]+([a-z]+)[ \t]+(\d{1,18})[ \t]+(\d{1,18})[ \t]*$", re.MULTILINE)


def read(lines: list[str], problem: re.Match[str], reading: Reading) -> Grid | Labelled:
    if problem[1] != ("sp" if reading.purpose == "edges" else "asn"):
        raise ValueError(f"it is a DIMACS {problem[1]} problem; costs need asn, and --roads sp")
    sources: dict[int, None] = {}
    arcs = []
    for number, text in enumerate(lines, 1):
        kind, *fields = text.split() or ["c"]
        are_nodes = all(is_whole(k) and 0 < int(k) <= int(problem[2]) for k in fields[:2])
        if kind == "n" and len(fields) == 1 and are_nodes:
            sources[int(fields[0])] = None
        elif kind == "a" and len(fields) == 3 and are_nodes:
            arcs.append(Line.of(number, JOIN.join([*map(str, map(int, fields[:2])), fields[2]])))
        elif kind != "p" and not kind.startswith("c"):
            raise ValueError(f"line {number} is no node or arc of this DIMACS problem")
    if len(arcs) != int(problem[3]):
        raise ValueError(f"its problem line gives {problem[3]} arcs, but it has {len(arcs)}")
    grid = Grid(arcs, " ", Reading())
    if problem[1] == "sp":
        return grid
    tails, heads = (column_labels(grid, [column]) for column in (0, 1))
    sources = sources or dict.fromkeys(map(int, tails))
    for line, tail, head in zip(arcs, tails, heads, strict=True):
        if tail not in sources or head in sources:
            raise ValueError(f"line {line.number}: an arc must lead from a listed node to another")
    check(int(problem[2]), max(SPARSE_SIDE, 2 * len(arcs)), "its number of nodes")
    others = [node for node in range(1, int(problem[2]) + 1) if node not in sources]
    reading.shape = f"a DIMACS problem of {len(arcs):,} pairs"
    return listed_pairs(
        tails, heads, read_numbers(grid, [2], reading)[:, 0], (list(sources), others)
    )
