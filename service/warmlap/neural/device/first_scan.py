"""The engine's first scan of vectors, on the device: each row's candidates, and a floor.

Why the floors hold. Let c be a normalised cost, x its entry on the device, p a price, and r the
float32 value of x - p. Then c >= x - e |x| and x - p >= r - e |r|, with e = 2^-23, which is twice
the rounding of float32 and so covers the steps in float64 too. As |x| <= (1 + e) |r| + |p|,

    c - p >= r - 3 e |r| - e |p|,

but for underflow. The right side grows with r, so it holds with the lowest r that is left out.
"""

import numpy as np
import torch
from torch import Tensor

from warmlap.neural.device.operations import Operations
from warmlap.neural.device.resident import Resident
from warmlap.solver.problem import FirstScan

_ROUNDING = 2.0**-23
_UNDERFLOW = 2.0**-120


def first_scan(resident: Resident, prices: Tensor, width: int, operations: Operations) -> FirstScan:
    (reduced,), (cols,) = operations.lowest([resident.matrix], prices[None], width + 1)
    cheapest = operations.lowest([resident.matrix], torch.zeros_like(prices)[None], 1)[1][0, :, 0]
    price, left_out = (each.cpu().numpy().astype(np.float64) for each in (prices, reduced[:, -1]))
    floors = left_out - _ROUNDING * (3 * abs(left_out) + abs(price).max()) - _UNDERFLOW
    view = resident.view
    floors *= view.scale
    floors += view.centre - 2**-51 * (abs(floors) + abs(view.centre))
    columns = (each.int().cpu().numpy() for each in (cheapest, cols[:, :-1]))
    return FirstScan(view.transposed, view.scale * price, floors, *columns)
