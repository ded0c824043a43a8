"""What RowDualNet learns its jumps from: a temperature, and where endless sweeps would end."""

from typing import NamedTuple

import numpy as np
import torch
from torch import Tensor

from warmlap.neural.device.jump import History, jump
from warmlap.neural.device.operations import IN_TORCH
from warmlap.neural.device.refinement import SWEEPS, Method, refine
from warmlap.neural.device.resident import can_reside, make_resident
from warmlap.neural.device.rung import Rung
from warmlap.neural.device.sweeps import spread_at, sweep
from warmlap.neural.row_network import RowDualNet
from warmlap.solver.problem import Problem

# A problem gives this many examples, from among its coldest temperatures, which decide the most.
_EXAMPLES, _COLDEST = 4, 9
# With no network to help them, the sweeps that make the examples need a few more.
_SWEEPS_TO_COOL = SWEEPS + 2
_SWEEPS_TO_THE_END = 60
# Nothing nearer than these is worth having, for each column.
_SMALLEST_SHORTFALL, _SMALLEST_ERROR = 1e-5, 1e-2


class JumpExample(NamedTuple):
    rung: Rung
    history: History
    moves: Tensor
    objective: Tensor


@torch.no_grad()
def jump_examples(problem: Problem) -> list[JumpExample]:
    """None, if it is too small, too easy or too tied for the device."""
    if not can_reside(problem):
        return []
    seen: list[tuple[Rung, History]] = []
    resident = make_resident(problem, torch.device("cpu"), IN_TORCH)
    refine([resident], Method(None, sweeps=_SWEEPS_TO_COOL), watch=lambda *both: seen.append(both))
    coldest, examples = seen[-_COLDEST:], []
    # The choice follows from the problem, so that a resumed training makes the same.
    rng = np.random.default_rng(abs(hash(resident.view.scale)))
    for chosen in rng.permutation(len(coldest))[:_EXAMPLES]:
        rung, history = coldest[chosen]
        moves, _ = sweep(rung, 0 * rung.share, _SWEEPS_TO_THE_END)
        examples.append(JumpExample(rung, history, moves, spread_at(rung, moves).objective))
    return examples


def jump_loss(network: RowDualNet, example: JumpExample) -> Tensor:
    """How far short the sweeps stop after its jump, in the objective and in the prices."""
    rung = example.rung
    moves, _ = sweep(rung, jump(network, rung, example.history), SWEEPS)
    shortfall = (example.objective - spread_at(rung, moves).objective).relu().sum() / moves.numel()
    errors = moves - example.moves
    error = (errors - errors.mean()).abs().mean()
    return (_SMALLEST_SHORTFALL + shortfall).log() / 2 + (_SMALLEST_ERROR + error).log()
