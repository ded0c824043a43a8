"""RowDualNet's jump: the features, the network and the soft Min-Trick, in one launch by rows."""

import torch
import triton.language as tl
from torch import Tensor
from triton.language import tensor

from warmlap.neural.device import jump as in_torch
from warmlap.neural.device.kernels import launching, sweeps
from warmlap.neural.device.kernels.launching import inlined, kernel
from warmlap.neural.device.kernels.sweeps import (
    NEAREST,
    ROWS,
    add_the_far,
    nearest,
    own_lines,
)
from warmlap.neural.device.rung import TINY, Rung
from warmlap.neural.row_network import RowDualNet

_WIDTH, _FEATURES, _TERMS = tl.constexpr(32), tl.constexpr(13), tl.constexpr(3)
_TINY = tl.constexpr(TINY)
_LARGEST_FEATURE = tl.constexpr(float(in_torch.LARGEST_FEATURE))
_LONGEST_JUMP = tl.constexpr(float(in_torch.LONGEST_JUMP))


def jump(network: RowDualNet, rung: Rung, history: in_torch.History) -> Tensor:
    if network.architecture.width != _WIDTH.value:
        return in_torch.jump(network, rung, history)
    still, (before, after) = torch.zeros_like(rung.share), sweeps.zero_sums(rung, 2)
    sweeps.scale_the_groups(rung, still, before)
    terms = torch.stack(
        [in_torch.moves_to_balance(sweeps.spread(rung, still, before)[1]), *history], 2
    )
    totals = terms.new_zeros(len(terms), rung.far.shape[2], terms.shape[2])
    totals.scatter_add_(1, rung.groups[:, :, None].expand_as(terms), terms)
    weights = torch.cat([each.flatten() for each in network.parameters()])
    given = *rung[:3], rung.groups, *sweeps.sizes_of(rung), terms, totals, before.size, weights
    launching.launch(
        _jump, sweeps.by_rows(rung), *given, len(network.blocks), after.near, after.far, ROWS=ROWS
    )
    return in_torch.moves_to_balance(sweeps.mass_of(rung, still, after))


@inlined
def _linear(inputs: tensor, weights: tensor, USED: tl.constexpr) -> tuple[tensor, tensor]:
    """On the first USED inputs. It also gives where the next layer's weights begin."""
    into, out = tl.arange(0, inputs.shape[1])[:, None], tl.arange(0, _WIDTH)[None, :]
    matrix, biases = tl.load(weights + out * USED + into, into < USED, 0.0), weights + _WIDTH * USED
    return tl.dot(inputs, matrix, input_precision="ieee") + tl.load(biases + out), biases + _WIDTH


@inlined
def _to_one(hidden: tensor, weights: tensor) -> tuple[tensor, tensor]:
    total = tl.sum(hidden * tl.load(weights + tl.arange(0, _WIDTH))[None, :], 1)
    return total + tl.load(weights + _WIDTH), weights + _WIDTH + 1


@inlined
def _with_three(features: tensor, first: tensor, mean: tensor, values: tensor) -> tensor:
    """A mean, and the values of the two nearest columns."""
    place = tl.arange(0, NEAREST)[None, :]
    features = tl.where(place == first, mean[:, None], features)
    for k in tl.static_range(2):
        own = tl.sum(tl.where(place == k, values, 0.0), 1)
        features = tl.where(place == first + 1 + k, own[:, None], features)
    return features


@kernel
def _jump(
    near: tensor, cols: tensor, far: tensor, groups: tensor,
    height: tensor, width: tensor, count: tensor,
    terms: tensor, totals: tensor, sizes: tensor, weights: tensor, blocks: tensor,
    near_sums: tensor, far_sums: tensor, ROWS: tl.constexpr,
) -> None:  # fmt: skip
    at, exists = own_lines(height, ROWS)
    own, col = nearest(near, cols, at, exists, width)
    total, group = tl.sum(own, 1), tl.program_id(1) * count + tl.load(groups + col)
    shares = own / tl.maximum(total, _TINY)[:, None]
    entropy = -tl.sum(shares * tl.log(tl.maximum(shares, _TINY)), 1)
    features = tl.where(tl.arange(0, NEAREST)[None, :] == 3, total[:, None], 0.0)
    features = _with_three(features, 0, entropy / 2, own)
    for k in tl.static_range(_TERMS):
        mean = tl.load(totals + _TERMS * group + k) / tl.maximum(tl.load(sizes + group), 1.0)
        seen = tl.load(terms + _TERMS * col + k) - mean
        features = _with_three(features, 4 + 3 * k, tl.sum(shares * seen, 1), seen)
    features = tl.minimum(tl.maximum(features, -_LARGEST_FEATURE), _LARGEST_FEATURE)

    hidden, weights = _linear(features, weights, _FEATURES)
    for _ in range(blocks):
        inner, weights = _linear(hidden, weights, _WIDTH)
        outer, weights = _linear(inner * tl.sigmoid(inner), weights, _WIDTH)
        hidden += outer
    first, weights = _to_one(hidden, weights)
    kept = tl.maximum(own, _TINY)
    reduced = (tl.log(tl.max(kept, 1)[:, None] / kept) - first[:, None]) / 4
    refined, weights = _linear(reduced / (1 + tl.abs(reduced)), weights, NEAREST)
    correction, weights = _to_one(tl.maximum(hidden + refined, 0.0), weights)

    row_scale = tl.exp(tl.minimum(tl.maximum(first + correction, -_LONGEST_JUMP), _LONGEST_JUMP))
    tl.atomic_add(near_sums + col, own * row_scale[:, None], own > 0, "relaxed")
    add_the_far(far, at, exists, count, row_scale, far_sums)
