"""A made-up town for the examples."""

import numpy as np
from numpy.typing import NDArray

import warmlap

BLOCK = 100  # Metres.


def street_grid(side: int, rng: np.random.Generator) -> tuple[NDArray[np.float64], warmlap.Roads]:
    """The places of side x side crossings, and the streets between. One in three is one-way."""
    places = BLOCK * (np.indices((side, side)).reshape(2, -1).T + rng.normal(0, 0.15, (side**2, 2)))
    crossings = np.arange(side**2).reshape(side, side)
    streets = np.concatenate([crossings, crossings.T[:, ::-1]])
    two_way = streets[np.isin(np.arange(2 * side) % side, range(1, side - 1, 3), invert=True)]
    drives = np.concatenate([streets, two_way[:, ::-1]])
    tail, head = drives[:, :-1].ravel(), drives[:, 1:].ravel()
    return places, warmlap.Roads(tail, head, np.hypot(*(places[tail] - places[head]).T))
