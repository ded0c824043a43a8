"""Compares each fused operation with its form in torch, on the device that is to run it."""

import os
from collections.abc import Callable, Iterator, Sequence
from importlib.util import find_spec
from typing import Any, NamedTuple

import numpy as np
import torch
from torch import Tensor

from warmlap.neural.device.cooling import Cooling
from warmlap.neural.device.operations import IN_TORCH, Operations
from warmlap.neural.device.refinement import SWEEPS, read_a_rung
from warmlap.neural.device.resident import make_resident
from warmlap.neural.devices import one_line
from warmlap.neural.row_network import RowDualNet
from warmlap.neural.view import CLAMP
from warmlap.solver.options import Options
from warmlap.solver.problem import Problem

# No side is a multiple of a tile. The longer form has rows that span several.
SHORT_SHAPES = ((131, 131), (129, 300))
LONG_SHAPES = ((1031, 1031), (700, 8300), (130, 257))
# Of a whole tensor, beside its mean size. Sums differ by their order, and sweeps enlarge that.
_TOLERANCES = {"normalise": 0.0, "lowest": 0.0, "min_tricks": 0.0, "sweep": 0.02}
_USUAL_TOLERANCE = 1e-3

Use = Callable[[Operations], Sequence[Tensor]]


class Check(NamedTuple):
    name: str
    fault: str = ""  # Empty if it holds.


def can_fuse(device: torch.device) -> bool:
    has_a_target = device.type == "cuda" or os.environ.get("TRITON_INTERPRET") == "1"
    return has_a_target and find_spec("triton") is not None


def those_that_pass(checks: Sequence[Check]) -> Operations:
    if not (names := [check.name for check in checks if not check.fault]):
        return IN_TORCH
    from warmlap.neural.device.kernels import FUSED

    return IN_TORCH._replace(**{name: getattr(FUSED, name) for name in names})


def check_the_kernels(
    device: torch.device,
    network: RowDualNet | None,
    shapes: Sequence[tuple[int, int]] = SHORT_SHAPES,
) -> Iterator[Check]:
    with torch.inference_mode():
        uses = uses_of(device, network, shapes)
    for name, use in uses.items():
        try:
            from warmlap.neural.device.kernels import FUSED

            with torch.inference_mode(), np.errstate(all="ignore"):
                fault = _difference(
                    use(FUSED), use(IN_TORCH), _TOLERANCES.get(name, _USUAL_TOLERANCE)
                )
        except Exception as error:
            fault = f"{type(error).__name__}: {one_line(error)}"
        yield Check(name, fault)


def uses_of(
    device: torch.device, network: RowDualNet | None, shapes: Sequence[tuple[int, int]]
) -> dict[str, Use]:
    """On one batch of distances, with forbidden pairs, NaN, spare columns and a limit."""
    rng, problems = np.random.default_rng(0), []
    for position, shape in enumerate(shapes):
        a, b = (rng.random(count) + 1j * rng.random(count) for count in shape)
        costs: Any = abs(a[:, None] - b).astype(np.float32 if position % 2 else np.float64)
        costs[rng.random(shape) < 0.05], costs[rng.random(shape) < 0.05] = np.inf, np.nan
        options = Options(cost_limit=0.1 if position % 2 else None, nan_policy="forbid")
        problems.append(Problem(costs, options, "neural"))
    residents = [make_resident(problem, device, IN_TORCH) for problem in problems]
    matrices, coolings = [k.matrix for k in residents], [Cooling(k, IN_TORCH) for k in residents]
    rung, history = read_a_rung(coolings, IN_TORCH)
    prices, u = (rung.share.new_tensor(0.1 * rng.random(k.shape)) for k in (rung.share, rung.exit))
    history = history._replace(drift=prices, moves=-3 * prices)
    settings = prices.new_tensor([[0.02, 0.3 if k % 2 else np.inf] for k in range(len(shapes))])

    def normalise(operations: Operations) -> list[Tensor]:
        turned = [
            Problem(np.asarray(k.costs).T.copy(), Options(maximize=True), "neural")
            for k in problems
        ]
        return [
            make_resident(k, device, operations).matrix.clamp(-CLAMP) for k in problems + turned
        ]

    def statistics(operations: Operations) -> list[Tensor]:
        view = residents[0].view._replace(ceiling=CLAMP)
        each = [operations.statistics(k, view, 16) for k in (*matrices, matrices[0][:3, :5])]
        return [part for own in each for part in (*own.summary.T, own.lowest)]

    def lowest(operations: Operations) -> list[Tensor]:
        # Columns may tie, so they are judged by their costs.
        values, cols = operations.lowest(matrices, prices, 21)
        own = cols[0, : len(matrices[0])]
        return [values, matrices[0].gather(1, own) - prices[0][own]]

    def weigh(operations: Operations) -> list[Tensor]:
        near, cols, *rest = operations.weigh(
            matrices, prices, settings, rung.groups, rung.far.shape[2]
        )
        return [
            near,
            torch.zeros_like(prices).scatter_add(1, cols.flatten(1), near.flatten(1)),
            *rest,
        ]

    uses: dict[str, Use] = {
        "normalise": normalise,
        "statistics": statistics,
        "lowest": lowest,
        "min_tricks": lambda operations: operations.min_tricks(matrices, u),
        "weigh": weigh,
        "sweep": lambda operations: operations.sweep(rung, torch.zeros_like(prices), SWEEPS),
    }
    if network:
        uses["jump"] = lambda operations: [operations.jump(network, rung, history)]
    return uses


def _difference(found: Sequence[Any], expected: Sequence[Any], tolerance: float) -> str:
    for position, (own, other) in enumerate(zip(found, expected, strict=True)):
        error, size = (own - other).abs().double().mean(), other.abs().double().mean()
        if not error <= tolerance * size:
            return f"result {position} is off by {float(error):.3g} in {float(size):.3g}"
    return ""
