"""The sweeps. Each takes four launches, since a sum over the whole grid ends one."""

import math
from typing import NamedTuple

import torch
import triton.language as tl
from torch import Tensor
from triton.language import tensor

from warmlap.neural.device import sweeps
from warmlap.neural.device.kernels import launching
from warmlap.neural.device.kernels.launching import TALLER, inlined, kernel, tiles
from warmlap.neural.device.rung import NEAR, Rung

ROWS, COLS = 32 * TALLER, 256 * TALLER
NEAREST, NEGLIGIBLE = tl.constexpr(NEAR), tl.constexpr(sweeps.NEGLIGIBLE)

_GROUPS = tl.constexpr(64)
_MOMENTUM, _RETREAT = tl.constexpr(sweeps.MOMENTUM), tl.constexpr(sweeps.RETREAT)
_OWN_STEP, _OWN_DAMPING = tl.constexpr(sweeps.OWN_STEP), tl.constexpr(sweeps.OWN_DAMPING)
_LONGEST_OWN_STEP, _NOISE = tl.constexpr(sweeps.LONGEST_OWN_STEP), tl.constexpr(sweeps.NOISE)
_FURTHEST, _INFINITY = tl.constexpr(float(sweeps.FURTHEST)), tl.constexpr(math.inf)


class Sums(NamedTuple):
    """What one sweep adds up."""

    near: Tensor  # By column, like the next.
    squares: Tensor
    group_scale: Tensor  # By group, like the next three.
    far: Tensor
    lack: Tensor
    size: Tensor
    objective: Tensor


def zero_sums(rung: Rung, count: int) -> list[Sums]:
    """One launch clears them all."""
    (batch, cols), groups = rung.share.shape, rung.far.shape[2]
    sizes = [batch * each for each in (cols, cols, groups, groups, groups, groups, 1)]
    zeros = rung.share.new_zeros(count, sum(sizes))
    return [Sums(*(part.view(batch, -1) for part in own.split(sizes))) for own in zeros]


def sizes_of(rung: Rung) -> tuple[int, int, int]:
    return rung.far.shape[1], rung.share.shape[1], rung.far.shape[2]


def by_rows(rung: Rung) -> tuple[int, int]:
    return tiles(rung.far.shape[1], ROWS), len(rung.far)


def by_columns(rung: Rung) -> tuple[int, int]:
    return tiles(rung.share.shape[1], COLS), len(rung.far)


def sweep(rung: Rung, moves: Tensor, count: int) -> tuple[Tensor, Tensor]:
    sums, moves = zero_sums(rung, count + 1), moves.contiguous()
    # The best moves so far, what the columns lacked there, and the last step.
    state, to_beat = moves.new_zeros(3, *moves.shape), sweeps.objective_with_no_move(rung)
    state[1] = 1
    scale_the_groups(rung, moves, sums[0])
    for turn, own in enumerate(sums[:-1]):
        row_scale, mass = spread(rung, moves, own)
        if turn % sweeps.REFRESH == 0:
            inverse = _group_inverse(rung, moves, row_scale, own)
        given = moves, mass, own.squares, own.objective, to_beat, own.lack[:, None] @ inverse, state
        moves, to_beat, state = (torch.empty_like(each) for each in (moves, to_beat, state))
        later = sums[turn + 1].group_scale, sums[turn + 1].objective
        launching.launch(
            _step,
            by_columns(rung),
            *rung[4:],
            *sizes_of(rung)[1:],
            *given,
            moves,
            to_beat,
            state,
            *later,
            COLS=COLS,
        )
    return moves, state[1].abs().sum(1)


def scale_the_groups(rung: Rung, moves: Tensor, sums: Sums) -> None:
    given = *rung[4:], *sizes_of(rung)[1:], moves, sums.group_scale, sums.objective
    launching.launch(_scale_the_groups, by_columns(rung), *given, COLS=COLS)


def spread(rung: Rung, moves: Tensor, sums: Sums) -> tuple[Tensor, Tensor]:
    """Each row's scale and each column's mass, once the groups are scaled."""
    row_scale = torch.empty_like(rung.exit)
    made = row_scale, sums.near, sums.squares, sums.far, sums.objective
    launching.launch(
        _spread,
        by_rows(rung),
        *rung[:4],
        *sizes_of(rung),
        moves,
        sums.group_scale,
        *made,
        ROWS=ROWS,
    )
    return row_scale, mass_of(rung, moves, sums)


def mass_of(rung: Rung, moves: Tensor, sums: Sums) -> Tensor:
    mass = torch.empty_like(moves)
    given = *rung[4:], *sizes_of(rung)[1:], moves, sums.near, sums.far
    launching.launch(_mass, by_columns(rung), *given, mass, sums.lack, sums.size, COLS=COLS)
    return mass


def _group_inverse(rung: Rung, moves: Tensor, row_scale: Tensor, sums: Sums) -> Tensor:
    weights = torch.empty_like(rung.far)
    given = *rung[:3], rung.groups, *sizes_of(rung), moves, row_scale, sums.group_scale
    launching.launch(_weights_by_group, by_rows(rung), *given, weights, ROWS=ROWS)
    return sweeps.damped_inverse(weights, sums.size - sums.lack, sums.size)


@inlined
def own_lines(length: tensor, STEP: tl.constexpr) -> tuple[tensor, tensor]:
    """Where this program's rows or columns are among the batch's, and which of them exist."""
    line = tl.program_id(0) * STEP + tl.arange(0, STEP)
    return (tl.program_id(1) * length + line).to(tl.int64), line < length


@inlined
def nearest(
    near: tensor, cols: tensor, at: tensor, exists: tensor, width: tensor
) -> tuple[tensor, tensor]:
    """The rows' near weights, and where their columns are among the batch's."""
    place = at[:, None] * NEAREST + tl.arange(0, NEAREST)[None, :]
    return tl.load(near + place, exists[:, None], 0.0), tl.program_id(1) * width + tl.load(
        cols + place, exists[:, None], 0
    )


@inlined
def _far(far: tensor, at: tensor, exists: tensor, group: tensor, count: tensor) -> tensor:
    return tl.load(
        far + at[:, None] * count + group[None, :], exists[:, None] & (group[None, :] < count), 0.0
    )


@inlined
def add_the_far(
    far: tensor, at: tensor, exists: tensor, count: tensor, row_scale: tensor, sums: tensor
) -> None:
    for first in range(0, count, _GROUPS):
        group = first + tl.arange(0, _GROUPS)
        total = tl.sum(_far(far, at, exists, group, count) * row_scale[:, None], 0)
        tl.atomic_add(sums + tl.program_id(1) * count + group, total, group < count, "relaxed")


@inlined
def _add_the_columns(
    moves: tensor, at: tensor, exists: tensor, group: tensor, share: tensor, slack: tensor,
    group_scale: tensor, objective: tensor,
) -> None:  # fmt: skip
    scale = tl.exp(moves)
    tl.atomic_add(group_scale + group, tl.load(share + at, exists, 0.0) * scale, exists, "relaxed")
    own = tl.where(exists, moves - tl.load(slack + at, exists, 0.0) * scale, 0.0)
    tl.atomic_add(objective + tl.program_id(1), tl.sum(own, 0), sem="relaxed")


@kernel
def _scale_the_groups(
    groups: tensor, share: tensor, slack: tensor, width: tensor, count: tensor, moves: tensor,
    group_scale: tensor, objective: tensor, COLS: tl.constexpr,
) -> None:  # fmt: skip
    at, exists = own_lines(width, COLS)
    group = tl.program_id(1) * count + tl.load(groups + at, exists, 0)
    _add_the_columns(
        tl.load(moves + at, exists, 0.0), at, exists, group, share, slack, group_scale, objective
    )


@kernel
def _spread(
    near: tensor, cols: tensor, far: tensor, exit: tensor,
    height: tensor, width: tensor, count: tensor, moves: tensor, group_scale: tensor,
    row_scale: tensor, near_sums: tensor, squares: tensor, far_sums: tensor, objective: tensor,
    ROWS: tl.constexpr,
) -> None:  # fmt: skip
    at, exists = own_lines(height, ROWS)
    weights, col = nearest(near, cols, at, exists, width)
    weights *= tl.exp(tl.load(moves + col))
    total = tl.sum(weights, 1) + tl.load(exit + at, exists, 1.0)
    for first in range(0, count, _GROUPS):
        group = first + tl.arange(0, _GROUPS)
        scales = tl.load(group_scale + tl.program_id(1) * count + group, group < count, 0.0)
        total += tl.sum(_far(far, at, exists, group, count) * scales[None, :], 1)
    weights /= total[:, None]
    tl.store(row_scale + at, 1 / total, exists)
    tl.atomic_add(near_sums + col, weights, weights > 0, "relaxed")
    tl.atomic_add(squares + col, weights * weights, weights > 0, "relaxed")
    add_the_far(far, at, exists, count, 1 / total, far_sums)
    tl.atomic_add(objective + tl.program_id(1), -tl.sum(tl.log(total), 0), sem="relaxed")


@kernel
def _mass(
    groups: tensor, share: tensor, slack: tensor, width: tensor, count: tensor,
    moves: tensor, near_sums: tensor, far_sums: tensor,
    mass: tensor, lack: tensor, size: tensor, COLS: tl.constexpr,
) -> None:  # fmt: skip
    at, exists = own_lines(width, COLS)
    group = tl.program_id(1) * count + tl.load(groups + at, exists, 0)
    rest = tl.load(slack + at, exists, 0.0) + tl.load(share + at, exists, 0.0) * tl.load(
        far_sums + group
    )
    own = tl.load(near_sums + at, exists, 0.0) + tl.exp(tl.load(moves + at, exists, 0.0)) * rest
    tl.store(mass + at, own, exists)
    tl.atomic_add(lack + group, 1 - own, exists, "relaxed")
    tl.atomic_add(size + group, tl.full(own.shape, 1.0, tl.float32), exists, "relaxed")


@kernel
def _weights_by_group(
    near: tensor, cols: tensor, far: tensor, groups: tensor,
    height: tensor, width: tensor, count: tensor,
    moves: tensor, row_scale: tensor, group_scale: tensor, out: tensor, ROWS: tl.constexpr,
) -> None:  # fmt: skip
    at, exists = own_lines(height, ROWS)
    for first in range(0, count, _GROUPS):
        group = first + tl.arange(0, _GROUPS)
        scales = tl.load(group_scale + tl.program_id(1) * count + group, group < count, 0.0)
        weights = _far(far, at, exists, group, count) * scales[None, :]
        for k in range(NEAREST):
            col = tl.program_id(1) * width + tl.load(cols + at * NEAREST + k, exists, 0)
            own = tl.load(near + at * NEAREST + k, exists, 0.0) * tl.exp(tl.load(moves + col))
            weights += tl.where(tl.load(groups + col)[:, None] == group[None, :], own[:, None], 0.0)
        weights *= tl.load(row_scale + at, exists, 0.0)[:, None]
        is_there = exists[:, None] & (group[None, :] < count)
        tl.store(
            out + at[:, None] * count + group[None, :],
            tl.where(weights > NEGLIGIBLE, weights, 0.0),
            is_there,
        )


@kernel
def _step(
    groups: tensor, share: tensor, slack: tensor, width: tensor, count: tensor,
    moves: tensor, masses: tensor, squares: tensor, objective: tensor, to_beat: tensor,
    by_groups: tensor, state: tensor,
    next_moves: tensor, next_to_beat: tensor, next_state: tensor,
    group_scale: tensor, next_objective: tensor, COLS: tl.constexpr,
) -> None:  # fmt: skip
    at, exists = own_lines(width, COLS)
    problem, plane = tl.program_id(1), tl.num_programs(1) * width
    group = problem * count + tl.load(groups + at, exists, 0)
    reached, bar = tl.load(objective + problem), tl.load(to_beat + problem)
    is_better, mass = reached > bar, tl.load(masses + at, exists, 1.0)
    best = tl.where(is_better, tl.load(moves + at, exists, 0.0), tl.load(state + at, exists, 0.0))
    lack = tl.where(is_better, 1 - mass, tl.load(state + plane + at, exists, 0.0))
    last = tl.load(state + 2 * plane + at, exists, 0.0)

    mass = tl.maximum(mass, NEGLIGIBLE)
    own = (
        _OWN_STEP * tl.log(mass) / (tl.load(squares + at, exists, 0.0) / mass - (1 + _OWN_DAMPING))
    )
    onward = tl.minimum(tl.maximum(own, -_LONGEST_OWN_STEP), _LONGEST_OWN_STEP)
    onward += tl.load(by_groups + group) + _MOMENTUM * last
    step = tl.where(is_better, tl.where(tl.abs(onward) < _INFINITY, onward, 0.0), _RETREAT * last)
    moved = tl.minimum(tl.maximum(best + step, -_FURTHEST), _FURTHEST)

    tl.store(next_moves + at, moved, exists)
    tl.store(next_state + at, best, exists)
    tl.store(next_state + plane + at, lack, exists)
    tl.store(next_state + 2 * plane + at, moved - best, exists)
    tl.store(
        next_to_beat + problem,
        tl.where(is_better, reached - _NOISE * width, bar),
        tl.program_id(0) == 0,
    )
    _add_the_columns(moved, at, exists, group, share, slack, group_scale, next_objective)
