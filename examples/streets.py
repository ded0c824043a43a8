"""A made-up town for the examples."""

from pathlib import Path

import numpy as np
from numpy.typing import NDArray

import warmlap

BLOCK = 100  # Metres.
CORNER = 41.14, -8.63  # The latitude and longitude of the town's south-west corner.
_METRES_PER_DEGREE = np.array([111_195, 111_195 * np.cos(np.radians(CORNER[0]))])
_FIRST_ID = 10_000_000_000


def street_grid(side: int, rng: np.random.Generator) -> tuple[NDArray[np.float64], warmlap.Roads]:
    """The places of side x side crossings, and the streets between. One in three is one-way."""
    places = BLOCK * (np.indices((side, side)).reshape(2, -1).T + rng.normal(0, 0.15, (side**2, 2)))
    crossings = np.arange(side**2).reshape(side, side)
    streets = np.concatenate([crossings, crossings.T[:, ::-1]])
    two_way = streets[np.isin(np.arange(2 * side) % side, range(1, side - 1, 3), invert=True)]
    drives = np.concatenate([streets, two_way[:, ::-1]])
    tail, head = drives[:, :-1].ravel(), drives[:, 1:].ravel()
    return places, warmlap.Roads(tail, head, np.hypot(*(places[tail] - places[head]).T))


def write_a_town(path: Path, side: int, rng: np.random.Generator) -> None:
    """As an OpenStreetMap file, with avenues, one-way streets, and a river that has few bridges."""
    metres = BLOCK * (np.indices((side, side)).reshape(2, -1).T + rng.normal(0, 0.15, (side**2, 2)))
    lines = ['<?xml version="1.0" encoding="UTF-8"?>', '<osm version="0.6">']
    for node, (lat, lon) in enumerate(CORNER + metres / _METRES_PER_DEGREE, _FIRST_ID):
        lines.append(f'<node id="{node}" lat="{lat:.7f}" lon="{lon:.7f}"/>')
    crossings = _FIRST_ID + np.arange(side**2).reshape(side, side)
    for number, street in enumerate([*crossings, *crossings.T]):
        tags = {"highway": "residential", "oneway": ("no", "yes", "no", "-1")[number % side % 4]}
        parts = np.split(street, [side // 3]) if number >= side else [street]
        if number % side % 8 == 0:
            tags, parts = {"highway": "secondary", "maxspeed": "50"}, [street]
        for part in parts:
            members = [f'<nd ref="{node}"/>' for node in part]
            members += [f'<tag k="{key}" v="{value}"/>' for key, value in tags.items()]
            lines.append(f'<way id="{len(lines)}">{"".join(members)}</way>')
    path.write_text("\n".join([*lines, "</osm>\n"]))
