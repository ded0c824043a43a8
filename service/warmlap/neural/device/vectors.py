"""Bounds on all the costs between two sets of vectors, from one matrix product on the device.

Why they are bounds. Let a and b have d coordinates, less a common centre, which changes no
distance. With e = 2^-24, rounding them to float32 moves |a - b|^2 by at most 4 e (|a|^2 + |b|^2),
and in whatever order a.b is summed, twice its error is at most (d + 2) e (|a|^2 + |b|^2). Twice
their sum is allowed for, which covers the steps in float64, here and in the true cost. No
coordinate is above 1, so nothing overflows, and underflow has a term of its own. The last step of a
cost, a root or a halving, keeps the order.
"""

from collections.abc import Callable

import torch
from torch import Tensor

from warmlap import _core
from warmlap.neural.features import row_blocks
from warmlap.neural.staging import upload
from warmlap.neural.view import View
from warmlap.solver.embedding import Embedded
from warmlap.solver.geometry import Points, embedded

_ROUNDING, _UNDERFLOW = 2.0**-23, 2.0**-120
# Below this, the true cost's own squares could underflow.
_SMALLEST_UNIT = 1e-100
_ALL_DIGITS = 1 - 2.0**-24
_CENTRING_SAMPLE = 64


def multiply(
    points: Points,
    view: View,
    device: torch.device,
    write: Callable[[Tensor, Tensor], None],
    cancel: _core.CancelFlag | None,
) -> Tensor:
    """Oriented. The bounds are from below, or when maximising from above."""
    sides = [_widened(side, device) for side in embedded(points)]
    a, b = reversed(sides) if view.transposed else sides
    sample = b[:: len(b) // _CENTRING_SAMPLE + 1]
    centre = sample.sort(0).values[len(sample) // 2]
    unit = torch.maximum(a.sub_(centre).abs().max(), b.sub_(centre).abs().max())
    unit = unit.clamp(min=_SMALLEST_UNIT)
    a, b = (side.div_(unit).float() for side in (a, b))
    witness = a.new_zeros(1, a.shape[1])
    witness[0, 0] = _ALL_DIGITS
    with_witness = torch.cat([b, witness.sign()])
    margin = view.sign * (a.shape[1] + 8)
    own, other = (
        side.double().square().sum(1) * (1 - margin * _ROUNDING) - margin * _UNDERFLOW
        for side in (a, b)
    )
    matrix = a.new_empty((len(a), len(b)), dtype=torch.float32)
    for span in row_blocks(len(a), len(b)):
        if cancel:
            cancel.check()
        # Float32 may be multiplied with fewer digits whatever torch's settings say, which would
        # void the proof. So each product has one entry that shows it.
        products = torch.cat([a[span], witness]) @ with_witness.T
        products = (
            products[:-1, :-1]
            if products[-1, -1].item() == _ALL_DIGITS
            else a[span].double() @ b.double().T
        )
        squares = torch.add(other, products, alpha=-2).add_(own[span, None]).clamp_(min=0)
        squares *= unit.square() / (2 if points.metric == "cosine" else 1)
        write(squares.sqrt_() if points.metric == "euclidean" else squares, matrix[span])
    return matrix


def _widened(side: Embedded, device: torch.device) -> Tensor:
    vectors = upload(
        side.coordinates, device, lambda block, place: place.copy_(block), None, torch.float64
    )
    if side.scales is not None:
        vectors *= torch.from_numpy(side.scales).to(device)[:, None]
    return vectors
