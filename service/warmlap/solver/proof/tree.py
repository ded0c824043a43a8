"""Finds the low reduced costs between points or boxes, in a k-d tree of the columns.

No price in a node is above its highest, nor above a fitted plane. Many rows go down at once, and
each leaves out the nodes that either bound rules out.
"""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from warmlap.solver.arrays import Floats, Indices
from warmlap.solver.entries import Block, cost_lookup
from warmlap.solver.geometry import Boxes, Metric, Points, embedded
from warmlap.solver.metrics import EARTH_RADIUS_METRES, finish

_LARGEST_LEAF = 8
_FAN_OUT = 4
# Small enough that a step's temporaries stay in the cache.
_VISITS_IN_A_STEP = 4096
# A direction with less than this share of a node's scatter takes its slope from the parent.
_RIDGE = 0.005
_ROOT_FITS = 8
# Bounds are lowered by this share of their terms, and by this much for underflow.
_SLACK, _UNDERFLOW = 2.0**-46, 1e-150
_STEEPEST = dict.fromkeys(("euclidean", "cityblock", "chebyshev"), 1.0)
_STEEPEST["haversine"] = 10 * EARTH_RADIUS_METRES
_LONGEST_TANGENT_CHORD = 1.99


class _Nodes(NamedTuple):
    """Each is by coordinate, if it has one, then by child, then by parent."""

    low: Floats
    high: Floats
    slope: Floats
    offset: Floats  # Of the plane, at `low`.
    highest: Floats


class Tree:
    def __init__(self, costs: Points | Boxes, prices: Floats, cutoff: float) -> None:
        if isinstance(costs, Points):
            a, b = (side.widened(slice(None)) for side in embedded(costs))
        else:
            a, b = (side[:, :4] for side in costs._computed_from())
        self._are_hulls = isinstance(costs, Boxes) and costs._is_turned
        self._metric = costs.metric if isinstance(costs, Points) else None
        self._rows, self._cutoff, self._look_up = a.T.copy(), cutoff, cost_lookup(costs)
        depth = max(math.ceil(math.log(len(b) / _LARGEST_LEAF, _FAN_OUT)), 1)
        self._leaves, points = _arrange(b, _FAN_OUT**depth)
        prices = prices[self._leaves.ravel()]
        slope = np.zeros((len(points), 1))
        for _ in range(_ROOT_FITS):
            slope = self._fit(points[:, None], prices[None], slope)
        self._levels = []
        for level in range(1, depth + 1):
            members = points.reshape(len(points), _FAN_OUT**level, -1)
            theirs = prices.reshape(members.shape[1:])
            slope = self._fit(members, theirs, slope.repeat(_FAN_OUT, axis=1))
            self._levels.append(self._bound_prices(members, theirs, slope))

    def pairs_below(self, rows: Indices, reach: Floats) -> Iterator[Block]:
        """At least those whose reduced cost is below their row's reach."""
        waiting = [(0, np.arange(len(rows)), np.zeros(len(rows), np.int64))]
        while waiting:
            level, at, parents = waiting.pop()
            if len(at) > _VISITS_IN_A_STEP:
                half = len(at) // 2
                waiting += [(level, at[half:], parents[half:]), (level, at[:half], parents[:half])]
            elif level == len(self._levels):
                row, col = rows[at, None], self._leaves[parents]
                yield row, col, self._look_up(row, col)
            elif len(at):
                nodes = _Nodes(*(field.take(parents, axis=-1) for field in self._levels[level]))
                bounds = self._bounds(self._rows.take(rows[at], axis=1)[:, None], nodes)
                child, visit = np.nonzero(bounds < reach[at])
                waiting.append((level + 1, at[visit], _FAN_OUT * parents[visit] + child))

    def _fit(self, members: Floats, prices: Floats, slope: Floats) -> Floats:
        """One step of least squares from `slope`. Any slope at all gives true bounds."""
        if self._metric is None or not prices.any():
            return slope
        centred = members - members.mean(axis=2, keepdims=True)
        misfit = prices - prices[:, :1] - np.einsum("dn,dnm->nm", slope, centred)
        scatter = np.einsum("cnm,dnm->ncd", centred, centred)
        ridge = _RIDGE * np.einsum("ndd->n", scatter) + _UNDERFLOW
        scatter += ridge[:, None, None] * np.eye(len(members))
        step = np.linalg.solve(scatter, np.einsum("dnm,nm->nd", centred, misfit)[..., None])
        steepest = _STEEPEST.get(self._metric, 1 / _UNDERFLOW)
        fitted: Floats = np.nan_to_num(slope + step[..., 0].T).clip(-steepest, steepest)
        return fitted

    def _bound_prices(self, members: Floats, prices: Floats, slope: Floats) -> _Nodes:
        low, high = members.min(axis=2), members.max(axis=2)
        offset = (prices - np.einsum("dn,dnm->nm", slope, members - low[..., None])).max(axis=1)
        steepest = _STEEPEST.get(self._metric or "", abs(slope))
        terms = steepest * (high - low + _UNDERFLOW / _SLACK) + slope**2 * self._is_squared
        offset += _SLACK * (abs(offset) + terms.sum(axis=0))
        fields = low, high, slope, offset, prices.max(axis=1)
        by_parent = (each.reshape(*each.shape[:-1], -1, _FAN_OUT) for each in fields)
        return _Nodes(*(each.swapaxes(-1, -2).copy() for each in by_parent))

    @property
    def _is_squared(self) -> bool:
        return self._metric in ("sqeuclidean", "cosine")

    def _bounds(self, point: Floats, nodes: _Nodes) -> Floats:
        if self._metric is None:
            nearest = _least_cost_of_boxes(point, nodes, self._are_hulls)
            bounds = nearest - nodes.highest
        else:
            low, high = nodes.low - point, nodes.high - point
            nearest, sloped = _least_costs(low, high, nodes.slope, self._metric)
            bounds = np.fmax(nearest - nodes.highest, sloped - nodes.offset)
        return np.where(nearest > self._cutoff, np.inf, bounds)


def _arrange(points: Floats, leaves: int) -> tuple[Indices, Floats]:
    """The columns of each leaf, and their coordinates. Some are repeated, to fill the leaves."""
    size = -(-len(points) // leaves) * leaves
    order = np.arange(size) * len(points) // size
    by_axis = points.T.take(order, axis=1)
    for cells in 2 ** np.arange(leaves.bit_length() - 1):
        members = by_axis.reshape(len(by_axis), cells, -1)
        sample = members[..., :: size // cells // 32 + 1]
        keys = members[np.ptp(sample, axis=2).argmax(axis=0), np.arange(cells)]
        moves = keys.argpartition(size // cells // 2) + np.arange(0, size, size // cells)[:, None]
        order, by_axis = order[moves.ravel()], by_axis.take(moves.ravel(), axis=1)
    return order.reshape(leaves, -1), by_axis


def _least_costs(low: Floats, high: Floats, slope: Floats, metric: Metric) -> tuple[Floats, Floats]:
    """From the origin to a box: the least cost, and the least of cost - slope . (point - low)."""
    gap = np.minimum(np.maximum(low, 0), high)
    if metric == "chebyshev":
        # The largest difference is no less than any one of them.
        alone, sizes = np.minimum(-slope * (high - low), 0), (1 - _SLACK) * abs(gap)
        gain = sizes - slope * (gap - low) - alone
        return sizes.max(axis=0), alone.sum(axis=0) + gain.max(axis=0)
    nearest = finish((abs(gap) if metric == "cityblock" else gap * gap).sum(axis=0), metric)
    nearest *= 1 - _SLACK
    if metric == "cityblock":
        return nearest, nearest - (slope * (gap - low)).sum(axis=0)
    if metric in ("sqeuclidean", "cosine"):
        weight = 0.5 if metric == "cosine" else 1
        best = np.minimum(np.maximum(low, slope / (2 * weight)), high)
        return nearest, ((1 - _SLACK) * weight * best * best - slope * (best - low)).sum(axis=0)
    # These costs are convex, so they lie above their tangent at the middle of the box.
    middle = (low + high) / 2
    distance = np.sqrt((middle * middle).sum(axis=0))
    steepness, base = np.ones(()), -_SLACK * distance
    if metric == "haversine":
        chord = np.minimum(distance, _LONGEST_TANGENT_CHORD)
        steepness = EARTH_RADIUS_METRES / np.sqrt(1 - chord * chord / 4)
        base = finish(chord * chord, metric) + steepness * (base - chord)
    tangent = middle * (steepness / (distance + _UNDERFLOW))
    corner = tangent * low + np.minimum((tangent - slope) * (high - low), 0)
    return nearest, base + corner.sum(axis=0)


def _least_cost_of_boxes(box: Floats, nodes: _Nodes, are_hulls: bool) -> Floats:
    """No box in a node shares more than their hull does, and no union is below the row's box."""
    sides = np.minimum(box[2:], nodes.high[2:]) - np.maximum(box[:2], nodes.low[:2])
    if are_hulls:
        return np.where((sides > 0).all(axis=0), 0.0, 1.0)
    shared, area = sides.clip(0).prod(axis=0), (1 - _SLACK) * (box[2:] - box[:2]).prod(axis=0)
    cost: Floats = 1 - np.divide(shared, area, out=np.zeros_like(shared), where=shared > 0)
    return cost
