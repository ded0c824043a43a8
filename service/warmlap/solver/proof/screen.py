"""Finds the low reduced costs between vectors, by matrix products in float64."""

from collections.abc import Iterator

import numpy as np

from warmlap.solver.arrays import Floats, Indices
from warmlap.solver.entries import Block
from warmlap.solver.geometry import Points, embedded
from warmlap.solver.metrics import distances, finish

_TILE_ROWS, _TILE_COLS = 512, 512
_CENTRING_SAMPLE = 32
_UNDERFLOW = 1e-300


class Screen:
    def __init__(self, points: Points, sign: float, prices: Floats, cutoff: float) -> None:
        self._a, self._b = embedded(points)
        self._metric, self._sign, self._prices, self._cutoff = points.metric, sign, prices, cutoff
        others = self._b.widened(slice(None))
        sample = others[:: len(others) // _CENTRING_SAMPLE + 1]
        self._centre = 0 if points.metric == "dot" else np.median(sample, axis=0)
        self._others, self._other_terms = self._centred(others)

    def pairs_below(self, rows: Indices, reach: Floats) -> Iterator[Block]:
        """At least those whose reduced cost is below their row's reach."""
        for first in range(0, len(rows), _TILE_ROWS):
            own = slice(first, first + _TILE_ROWS)
            vectors = self._centred(self._a.widened(rows[own]))
            for start in range(0, len(self._others), _TILE_COLS):
                others = slice(start, start + _TILE_COLS)
                bounds = self._bounds(*vectors, others)
                is_low = bounds - self._prices[others] < reach[own, None]
                if self._cutoff < np.inf:
                    is_low &= bounds <= self._cutoff
                at, col = np.divmod(np.flatnonzero(is_low), is_low.shape[1])
                row, col = rows[own][at], col + start
                yield row, col, distances(self._a, self._b, self._metric, row, col)

    def bounds(self, rows: Indices) -> Floats:
        """No sign * cost of these whole rows is lower."""
        return self._bounds(*self._centred(self._a.widened(rows)), slice(None))

    def _bounds(self, vectors: Floats, terms: Floats, others: slice) -> Floats:
        squares = (vectors if self._metric == "dot" else -2 * vectors) @ self._others[others].T
        squares += terms[:, None]
        squares += self._other_terms[others]
        if self._metric != "dot":
            np.maximum(squares, 0, out=squares)
        return self._sign * finish(squares, self._metric)

    def _centred(self, vectors: Floats) -> tuple[Floats, Floats]:
        """Also their squares, moved by more than a sum in any order can round."""
        centred = vectors - self._centre
        squares = np.einsum("ij,ij->i", centred, centred)
        error = 4 * (vectors.shape[1] + 8) * np.finfo(float).eps * squares + _UNDERFLOW
        return centred, squares * (self._metric != "dot") - self._sign * error
