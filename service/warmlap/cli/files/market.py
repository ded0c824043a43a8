"""Matrix Market. In its coordinate form, the stored entries are the allowed pairs."""

import re

import numpy as np

from warmlap.cli.files.grid import JOIN, Grid, Line
from warmlap.cli.files.numbers import read_numbers
from warmlap.cli.files.reading import Labelled, Reading, sparse_of
from warmlap.cli.files.spelling import is_whole

_BANNER = re.compile(
    r"%%matrixmarket\s+matrix\s+(coordinate|array)\s+"
    r"(?:real|double|(?:unsigned-)?integer)\s+(general|symmetric|skew-symmetric)"
)


def read(text: list[str], reading: Reading) -> Labelled:
    banner = _BANNER.match(next(filter(str.strip, text)).lstrip()[:200].lower())
    if not banner:
        raise ValueError(
            "line 1: only real or integer, general or (skew-)symmetric matrices are costs"
        )
    is_sparse, is_symmetric = banner[1] == "coordinate", banner[2] != "general"
    is_skew, sign = (True, -1) if banner[2] == "skew-symmetric" else (False, 1)
    numbered = enumerate(map(str.split, text), 1)
    lines = [Line.of(k, JOIN.join(cells)) for k, cells in numbered if cells and cells[0][0] != "%"]
    if not lines or lines[0].width != 2 + is_sparse or not all(map(is_whole, lines[0].cells)):
        raise ValueError("the line that gives its size is missing")
    height, width, *listed = map(int, lines[0].cells)
    triangle = height * (height + sign) // 2
    expected = listed[0] if is_sparse else triangle if is_symmetric else height * width
    if len(lines) - 1 != expected or (is_symmetric and height != width):
        raise ValueError(f"line {lines[0].number}: its size does not fit {len(lines) - 1} entries")

    width_of_an_entry = 3 if is_sparse else 1
    if odd := [line.number for line in lines[1:] if line.width != width_of_an_entry]:
        raise ValueError(f"line {odd[0]} should have {width_of_an_entry} number(s)")
    entries = read_numbers(Grid(lines[1:], " ", Reading()), range(width_of_an_entry), reading)
    if is_sparse:
        rows, cols, values = entries[:, 0] - 1, entries[:, 1] - 1, entries[:, 2]
        mirrored = (rows != cols) & is_symmetric
        rows, cols = np.r_[rows, cols[mirrored]], np.r_[cols, rows[mirrored]]
        return Labelled(
            sparse_of((height, width), rows, cols, np.r_[values, sign * values[mirrored]])
        )
    if not is_symmetric:
        return Labelled(entries.reshape(width, height).T)
    matrix, upper = np.zeros((height, height)), np.triu_indices(height, is_skew)
    matrix[upper], matrix.T[upper] = sign * entries[:, 0], entries[:, 0]
    return Labelled(matrix)
