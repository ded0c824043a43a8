"""A delivery firm's loop: orders come and age, traffic changes, and couriers drive on."""

from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

import warmlap

ROUND_SECONDS, LONGEST_TRIP_SECONDS = 30, 420
# An order gains this many seconds of priority for each second that it has waited.
PATIENCE = 2
# Keeping a courier is worth this many seconds, so that plans do not flicker.
LOYALTY = 20
# Whether a scooter, a car and a van can take a small, a medium and a large parcel.
CARRIES = np.tril(np.ones((3, 3), bool))

Positions = NDArray[np.float64]


class Fleet:
    def __init__(self, roads: warmlap.Roads, couriers: int, rng: np.random.Generator) -> None:
        self.free_flow, self.roads, self._rng = roads, roads, rng
        self.couriers, self._vehicles = self._somewhere(couriers), rng.integers(3, size=couriers)
        self.orders: Positions = np.zeros((0, 2))
        self._parcels, self.waited = np.zeros(0, int), np.zeros(0)
        self._courier_of = np.zeros(0, int)  # Of each order in the last plan, or -1.
        self.delivered = 0
        self._take_orders(couriers)

    def plan(self, solve: Callable[..., warmlap.Result]) -> warmlap.Result:
        """The whole round is this one call. `solve` is warmlap's own, or a client's."""
        eta = warmlap.Routes(self.couriers, self.orders, self.roads)
        kept = np.flatnonzero(self._courier_of >= 0)
        self.cost = (
            eta.within(LONGEST_TRIP_SECONDS)
            - (LONGEST_TRIP_SECONDS + PATIENCE * self.waited)
            + warmlap.Classes(self._vehicles, self._parcels, CARRIES)
            - warmlap.Pairs(self._courier_of[kept], kept, LOYALTY)
        )
        # An order that is on no road waits, and does not fail the round.
        return solve(self.cost, cost_limit=0, paths=True, nan_policy="forbid")

    def advance(self, plan: warmlap.Result) -> None:
        is_open = np.ones(len(self.orders), bool)
        self._courier_of[:], self._courier_of[plan.cols] = -1, plan.rows
        for courier, order, path in zip(plan.rows, plan.cols, plan.paths or (), strict=True):
            assert path.coordinates is not None
            is_open[order] = path.length > ROUND_SECONDS
            share = ROUND_SECONDS / max(path.length, ROUND_SECONDS)
            self.couriers[courier] = _part_way(path.coordinates, share)
        self.delivered += int(np.count_nonzero(~is_open))
        self.orders, self._parcels = self.orders[is_open], self._parcels[is_open]
        self.waited, self._courier_of = (
            self.waited[is_open] + ROUND_SECONDS,
            self._courier_of[is_open],
        )
        self._take_orders(self._rng.poisson(len(self.couriers) / 3))
        self._change_the_traffic()

    def _take_orders(self, count: int) -> None:
        self.orders = np.concatenate([self.orders, self._somewhere(count)])
        self._parcels = np.r_[self._parcels, self._rng.choice(3, count, p=[0.6, 0.3, 0.1])]
        self.waited = np.r_[self.waited, np.zeros(count)]
        self._courier_of = np.r_[self._courier_of, np.full(count, -1)]

    def _change_the_traffic(self) -> None:
        seconds = self.free_flow.length
        jammed = self._rng.choice(len(seconds), len(seconds) // 20, replace=False)
        slower = seconds[jammed] * self._rng.uniform(1.5, 4, len(jammed))
        slower[: len(slower) // 50] = np.inf
        self.roads = self.free_flow.with_lengths(slower, jammed)

    def _somewhere(self, count: int) -> Positions:
        """Within some ten metres of a node, as a phone would report it."""
        nodes = self.free_flow.coordinates
        assert nodes is not None
        return self._rng.normal(self._rng.choice(nodes, count), 1e-4)


def _part_way(points: Positions, share: float) -> list[float]:
    covered = np.r_[0, np.hypot(*np.diff(points, axis=0).T).cumsum()]
    return [float(np.interp(share * covered[-1], covered, axis)) for axis in points.T]
